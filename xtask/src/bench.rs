//! Prints the table of Ouro's cost beside its peers'.

use crate::{cargo, packages};

/// The peers, and the compiler for STK's driver.
const PEERS: &[&str] = &["csound", "fluid-soundfont-gm", "fluidsynth", "g++", "libstk-dev", "faust"];

/// `arguments` name the sections to run; none runs all.
pub fn run(arguments: &[String]) -> anyhow::Result<()> {
    packages::ensure_player()?;
    packages::ensure(PEERS)?;
    cargo::execute(cargo::command(&["bench", "--bench", "table", "--"]).args(arguments))
}

//! Builds the `ouro` program.

use std::path::PathBuf;

use anyhow::Result;

use crate::{cargo, packages};

/// Builds it in the release profile, and returns its path. `options` go to cargo.
pub fn build(options: &[&str]) -> Result<PathBuf> {
    packages::ensure_player()?;
    cargo::execute(cargo::command(&["build", "--release", "--bin", "ouro"]).args(options))?;
    Ok(cargo::target_directory()?.join("release").join(format!("ouro{}", std::env::consts::EXE_SUFFIX)))
}

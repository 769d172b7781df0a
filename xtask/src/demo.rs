//! From a fresh checkout to sound.

use std::process::Command;

use anyhow::Result;

use crate::{bundle, cargo};

pub fn run() -> Result<()> {
    let ouro = cargo::build_program()?;
    let bundled = bundle::run(&[])?;
    let piece = cargo::target_directory()?.join("demo.wav");
    cargo::execute(cargo::tidied(Command::new(&ouro)).args(["render", "-o"]).arg(&piece))?;
    println!("The plugins are in {}; `cargo xtask install` installs them.", bundled.display());
    println!("The piece is in {}.", piece.display());
    // The player has said what is wrong, and a machine with no audio device still has the rest.
    if cargo::execute(cargo::tidied(Command::new(&ouro)).args(["play", "--demo"])).is_err() {
        println!("It could not be played here; open the file in any audio player.");
    }
    Ok(())
}

//! From a fresh checkout to sound, and then to the plugins.

use std::process::Command;

use anyhow::Result;

use crate::{bundle, cargo, program};

/// Playing needs neither the editor nor the plugin formats, which are half of the crates to build.
const PLAYER: [&str; 3] = ["--no-default-features", "--features", "play"];

pub fn run() -> Result<()> {
    let ouro = program::build(&PLAYER)?;
    let piece = cargo::target_directory()?.join("demo.wav");
    cargo::execute(cargo::tidied(Command::new(&ouro)).args(["render", "-o"]).arg(&piece))?;
    println!("The piece is in {}.", piece.display());
    // The player has said what is wrong, and a machine with no audio device still has the rest.
    if cargo::execute(cargo::tidied(Command::new(&ouro)).args(["play", "--demo"])).is_err() {
        println!("It could not be played here; open the file in any audio player.");
    }
    println!("The plugins are next. If you do not want them, stop with Ctrl-C.");
    let bundled = bundle::run(&[])?;
    println!("The plugins are in {}; `cargo xtask install` installs them.", bundled.display());
    println!("`cargo run --release -- gui` builds and opens the instrument in its own window.");
    Ok(())
}

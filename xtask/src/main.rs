//! The project's chores: `cargo xtask COMMAND`.

mod bench;
mod bundle;
mod cargo;
mod demo;
mod dist;
mod files;
mod install;
mod packages;
mod test;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  demo      Build everything, render the built-in piece and play it
  test      Check formatting and lints, and run every test
  bundle    Build target/bundled/Ouro.vst3 and Ouro.clap; takes --target TRIPLE
  install   Bundle, and copy to your plugin folders
  dist      Make a release archive in target/dist
  bench     Compare speeds with other synthesis libraries";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (command, rest) = arguments.split_first().map_or(("", &[][..]), |(first, rest)| (first, rest));
    let chore: &dyn Fn() -> Result<()> = match (command, rest) {
        ("bundle", _) => &|| bundle::run(rest).map(drop),
        ("bench", _) => &|| bench::run(rest),
        ("demo", []) => &demo::run,
        ("test", []) => &test::run,
        ("install", []) => &install::run,
        ("dist", []) => &dist::run,
        ("help" | "--help" | "-h", _) => {
            println!("{USAGE}");
            return ExitCode::SUCCESS;
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match enter_workspace().and_then(|()| chore()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn enter_workspace() -> Result<()> {
    let xtask = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    std::env::set_current_dir(PathBuf::from(xtask).join("..")).context("cannot enter the workspace")
}

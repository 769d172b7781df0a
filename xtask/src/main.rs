//! The project's tasks: `cargo xtask COMMAND`.

mod bench;
mod bundle;
mod cargo;
mod demo;
mod dist;
mod files;
mod glibc;
mod imports;
mod install;
mod macos;
mod manual;
mod packages;
mod profile;
mod program;
mod test;
mod web;
mod windows;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  demo      Build the player, render and play the built-in piece, and then bundle
  test      Check formatting and lints, and run every test
  imports   Check only that imports run one way
  bundle    Build target/bundled/Ouro.vst3 and Ouro.clap; takes --target TRIPLE or --universal
  install   Bundle, and copy to your plugin and preset folders
  dist      Make a release archive in target/dist; takes --target TRIPLE and --glibc VERSION
  windows   From Linux: build for Windows, test under Wine, and make the archive
  web       Build the site for browsers in target/web; takes --serve, --test or --bench
  bench     Compare speeds with other synthesis libraries
  profile   On Linux: run ouro with the arguments that follow, and list where its time goes";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (command, rest) = arguments.split_first().map_or(("", &[][..]), |(first, rest)| (first, rest));
    let task: &dyn Fn() -> Result<()> = match (command, rest) {
        ("bundle", _) => &|| bundle::run(rest).map(drop),
        ("bench", _) => &|| bench::run(rest),
        ("profile", [_, ..]) => &|| profile::run(rest),
        ("imports", []) => &imports::check,
        ("demo", []) => &demo::run,
        ("test", []) => &test::run,
        ("install", []) => &install::run,
        ("dist", _) => &|| dist::run(rest),
        ("windows", []) => &windows::run,
        ("web", []) => &|| web::build().map(drop),
        ("web", [flag]) if flag == "--serve" => &web::serve,
        ("web", [flag]) if flag == "--test" || flag == "--bench" => &|| web::drive(&flag[2..]),
        ("help" | "--help" | "-h", _) => {
            println!("{USAGE}");
            return ExitCode::SUCCESS;
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match enter_workspace().and_then(|()| task()) {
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

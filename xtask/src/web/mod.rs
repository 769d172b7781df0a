//! The site for browsers: building, serving, linting and testing it.

mod toolchain;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use self::toolchain::{TARGET, Toolchain};
use crate::cargo::{self, execute};
use crate::{files, manual, packages, program};

/// Where links open, unless a build names a site: see `src/files/link.rs`.
const PORT: &str = "8484";

/// It keeps the download within its budget, for about a sixth more time on a dense chord.
const LESS_INLINING: [&str; 2] = ["-C", "llvm-args=-inline-threshold=50"];

/// The compiler and its work.
fn workshop() -> Result<PathBuf> {
    Ok(cargo::target_directory()?.join("wasm"))
}

fn site_tool(subcommand: &str) -> Command {
    cargo::command(&["run", "--quiet", "--release", "--locked", "--package", "xtask-site", "--", subcommand])
}

/// Returns the site's folder.
pub fn build() -> Result<PathBuf> {
    let (workshop, site) = (workshop()?, cargo::target_directory()?.join("web"));
    let toolchain = Toolchain::prepare(&workshop)?;
    let module = |name: &str, flags: &[&str]| {
        let folder = workshop.join(name);
        execute(toolchain.cargo("rustc", &folder).args(["--crate-type", "cdylib", "--"]).args(flags))?;
        anyhow::Ok(folder.join(TARGET).join("web/ouro.wasm"))
    };
    // Each is linked on one core, so they are built side by side.
    let (ouro, matcher) = std::thread::scope(|scope| {
        let matcher = scope.spawn(|| module("matcher", &["--cfg", "matcher"]));
        (module("ouro", &LESS_INLINING), matcher.join().expect("running cargo does not panic"))
    });
    let modules = [ouro?, matcher?];
    files::remove(&site)?;
    execute(site_tool("assemble").args(modules).arg(&site))?;
    manual::write(&site.join("manual"), Some("../"))?;
    println!("The site is in {}.", site.display());
    Ok(site)
}

pub fn serve() -> Result<()> {
    execute(site_tool("serve").arg(build()?).arg(PORT))
}

/// Runs clippy on the browser's Rust, and the linter and the type checker on its scripts.
pub fn lint() -> Result<()> {
    let workshop = workshop()?;
    execute(
        Toolchain::prepare(&workshop)?
            .cargo("clippy", &workshop.join("ouro"))
            .args(["--", "--deny", "warnings"]),
    )?;
    execute(npm()?.args(["run", "--silent", "lint"]))
}

/// Runs one of the scripts in `web/package.json` that play the site in headless Chromium, beside the native program.
pub fn drive(script: &str) -> Result<()> {
    if std::env::var_os("OURO_CHROMIUM").is_none() && !packages::has_program("google-chrome") {
        packages::ensure(&["chromium"])?;
    }
    let (site, ouro) = (build()?, program::build(&[])?);
    let server = cargo::target_directory()?.join("release/xtask-site");
    let mut run = npm()?;
    execute(run.args(["run", "--silent", script]).envs([
        ("OURO_WEB", site),
        ("OURO", ouro),
        ("OURO_SERVER", server),
    ]))
}

/// npm in `web`, with the packages that it lists installed.
fn npm() -> Result<Command> {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    if !packages::has_program(program) {
        packages::ensure(&["npm"])?;
        ensure!(packages::has_program(program), "this needs Node.js 20 or later, with npm");
    }
    let npm = || {
        let mut command = cargo::tidied(Command::new(program));
        command.current_dir("web");
        command
    };
    let modified = |path: &str| Path::new(path).metadata().and_then(|found| found.modified()).ok();
    if modified("web/node_modules/.package-lock.json") < modified("web/package-lock.json") {
        execute(npm().args(["ci", "--no-audit", "--no-fund"]))?;
    }
    Ok(npm())
}

//! Every check, quickest first. Ouro's are all in the release profile, so that they share their builds.

use std::process::Command;

use anyhow::Result;

use crate::{bundle, cargo, imports, packages, web};

/// A JACK server to play into, and an X server with software OpenGL to open the window on,
/// encoders of audio files, and a font with Chinese in it.
const TEST_PACKAGES: &[&str] = &[
    "jackd2",
    "xvfb",
    "xdotool",
    "libgl1",
    "libglx-mesa0",
    "libgl1-mesa-dri",
    "libegl1",
    "libx11-xcb1",
    "libxcursor1",
    "libxkbcommon-x11-0",
    "libx11-data",
    "x11-xkb-utils",
    "sox",
    "lame",
    "ffmpeg",
    "fonts-wqy-microhei",
];

/// For Ouro's own code alone, so that its dependencies are built once for tests and releases.
const OVERFLOW_CHECKS: &str = "--config=profile.release.package.ouro.overflow-checks=true";

const DENY_WARNINGS: [&str; 3] = ["--", "--deny", "warnings"];

pub fn run() -> Result<()> {
    install_tools()?;
    check_format()?;
    imports::check()?;
    lint_other_languages()?;
    check_tasks()?;
    lint()?;
    let bundled = bundle::run(&["--locked", OVERFLOW_CHECKS].map(str::to_owned))?;
    let tests = ["test", "--release", "--locked", OVERFLOW_CHECKS, "--no-fail-fast"];
    cargo::execute(cargo::command(&tests).env("OURO_BUNDLES", bundled))
}

fn install_tools() -> Result<()> {
    packages::ensure_player()?;
    packages::ensure(TEST_PACKAGES)?;
    // Newer releases keep JACK's clients in a package of their own.
    if !packages::has_program("jack_rec") {
        packages::ensure(&["jack-example-tools"])?;
    }
    for (subcommand, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if cargo::output(&mut cargo::command(&[subcommand, "--version"])).is_none() {
            eprintln!("Installing the missing Rust component {component}");
            cargo::execute(Command::new("rustup").args(["component", "add", component]))?;
        }
    }
    Ok(())
}

fn check_format() -> Result<()> {
    cargo::run(&["fmt", "--all", "--check"])?;
    cargo::run(&["fmt", "--manifest-path", "fuzz/Cargo.toml", "--check"])
}

fn lint_other_languages() -> Result<()> {
    const CPP: &str = "benches/table/stk.cpp";
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    packages::ensure(&["g++", "libstk-dev", "cppcheck", "shellcheck"])?;
    cargo::execute(Command::new("c++").args(["-fsyntax-only", "-Wall", "-Wextra", "-Werror", CPP]))?;
    let checks = "--enable=warning,style,performance,portability";
    cargo::execute(Command::new("cppcheck").args(["--quiet", checks, "--error-exitcode=1", CPP]))?;
    cargo::execute(Command::new("shellcheck").arg(".ci/run"))?;
    web::lint()
}

/// Lints and tests xtask apart from Ouro. Together, its dependencies would be optimised too, and the features
/// that they ask for would have some of Ouro's built again.
fn check_tasks() -> Result<()> {
    let tasks = ["--locked", "--profile", "xtask", "--workspace", "--exclude", "ouro"];
    cargo::execute(cargo::command(&["clippy", "--all-targets"]).args(tasks).args(DENY_WARNINGS))?;
    cargo::execute(cargo::command(&["test"]).args(tasks))
}

fn lint() -> Result<()> {
    let clippy = |options: &[&str]| {
        let mut command = cargo::command(&["clippy", "--release"]);
        command.args(options).args(DENY_WARNINGS);
        command
    };
    cargo::execute(&mut clippy(&["--locked", "--all-targets"]))?;
    cargo::execute(&mut clippy(&["--locked", "--all-targets", "--no-default-features"]))?;
    // The fuzzing module, and then the targets that call it.
    cargo::execute(clippy(&["--locked", "--lib"]).args(["--cfg", "fuzzing"]))?;
    // They are a workspace of their own, which starts from the versions that were tested.
    std::fs::copy("Cargo.lock", "fuzz/Cargo.lock")?;
    let fuzz = ["--manifest-path", "fuzz/Cargo.toml", "--no-default-features"];
    cargo::execute(clippy(&fuzz).env("RUSTFLAGS", "--cfg fuzzing"))
}

//! Builds for Windows from Linux, tests the result under Wine, and makes its archive.

mod renders;
mod toolchain;
mod wine;

use std::process::Command;

use anyhow::{Result, ensure};

use self::toolchain::TARGET;
use self::wine::Wine;
use crate::cargo::{self, execute};
use crate::{packages, program};

const TESTS: [&str; 8] =
    ["test", "--release", "--locked", "--no-fail-fast", "--target", TARGET, "--test", "host"];

pub fn run() -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "this needs x86-64 Linux; on Windows use `test` and `dist`"
    );
    // The compiler may not be the usual one, so its builds are kept apart.
    let folder = cargo::target_directory()?.join("windows");
    std::fs::create_dir_all(&folder)?;
    let rustc = toolchain::prepare(&folder)?;
    let wine = Wine::prepare(&folder)?;
    packages::ensure(&["zip"])?;
    let master = folder.join("master.dll");
    let cross = |mut command: Command| {
        wine.configure(&mut command);
        command.env("RUSTC", &rustc).env("CARGO_TARGET_DIR", &folder);
        command.env("OURO_BUNDLES", folder.join("bundled")).env("OURO_TEST_MTS_MASTER", &master);
        command
    };

    execute(cross(Command::new(std::env::current_exe()?)).args(["dist", "--target", TARGET]))?;
    // The tests build the command again, with their own features, so the released one is checked first.
    let windows = folder.join(TARGET).join("release/ouro.exe");
    let linux = program::build(&[])?;
    wine.start()?;
    renders::compare(&linux, &windows, &wine, &folder)?;

    let library =
        ["--edition=2024", "--crate-type=cdylib", "--target", TARGET, "tests/host/mts_library/lib.rs"];
    execute(Command::new(&rustc).args(library).arg("-o").arg(&master))?;
    let tests = || {
        let mut command = cross(cargo::command(&TESTS));
        command.args(["--lib", "--test", "engine", "--test", "cli"]);
        command
    };
    execute(tests().arg("--no-run"))?;
    wine.start()?;
    execute(&mut tests())?;
    wine.stop()?;
    let mut on_screen = cross(cargo::tidied(Command::new("xvfb-run")));
    on_screen.args(["--auto-servernum", "--server-args=-screen 0 1920x1200x24"]).arg(cargo::program());
    execute(on_screen.args(TESTS).args(["--", "--ignored", "windows::"]))?;
    println!("The archive is in {}.", folder.join("dist").display());
    Ok(())
}

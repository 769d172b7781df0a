//! A compiler for Windows: rustup's if it has the target, and otherwise Debian's, in a folder of ours.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::cargo::{self, execute, output};
use crate::{files, packages};

pub const TARGET: &str = "x86_64-pc-windows-gnu";

/// They conflict with Debian's rustup, so they are unpacked and not installed.
const RUST_PACKAGES: [&str; 3] = ["rustc-web", "rust-web-src", "libstd-rust-web-dev"];

/// Runs the compiler from where it was unpacked.
const LAUNCHER: &str = r#"#!/bin/sh
usr="$(dirname "$0")/usr"
LD_LIBRARY_PATH="$usr/lib/x86_64-linux-gnu" exec "$usr/bin/rustc" --sysroot "$usr" "$@"
"#;

/// Returns the `rustc` to build with.
pub fn prepare(folder: &Path) -> Result<PathBuf> {
    packages::ensure(&["gcc-mingw-w64-x86-64-win32"])?;
    let own = PathBuf::from(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    if has_target(&own) {
        return Ok(own);
    }
    let root = folder.join("rust");
    let rustc = root.join("rustc");
    if !has_target(&rustc) {
        eprintln!("Your Rust has no {TARGET}, so Debian's is unpacked into {}", root.display());
        unpack(&root)?;
        build_standard_library(&root, &rustc)?;
    }
    Ok(rustc)
}

fn library_folder(rustc: &Path) -> Option<PathBuf> {
    output(Command::new(rustc).args(["--print", "target-libdir", "--target", TARGET]))
        .map(|path| path.trim().into())
}

fn has_target(rustc: &Path) -> bool {
    library_folder(rustc).is_some_and(|folder| folder.join("rsend.o").exists())
}

fn unpack(root: &Path) -> Result<()> {
    files::remove(root)?;
    fs::create_dir_all(root)?;
    packages::update_lists();
    let libraries = packages::dependencies("libstd-rust-web-dev")?;
    let needs =
        libraries.iter().map(|library| packages::dependencies(library)).collect::<Result<Vec<_>>>()?.concat();
    packages::ensure(&needs.iter().map(String::as_str).collect::<Vec<_>>())?;
    execute(
        Command::new("apt-get")
            .args(["download", "-qq"])
            .args(RUST_PACKAGES)
            .args(libraries)
            .current_dir(root),
    )
    .context("this needs Debian 12, or `rustup target add x86_64-pc-windows-gnu`")?;
    for package in files::with_extension(root, "deb")? {
        execute(Command::new("dpkg-deb").arg("--extract").arg(&package).arg(root))?;
        files::remove(&package)?;
    }
    fs::write(root.join("rustc"), LAUNCHER)?;
    execute(Command::new("chmod").arg("+x").arg(root.join("rustc")))
}

/// Builds it once and puts it in the compiler's sysroot, so that other builds need no unstable flags.
fn build_standard_library(root: &Path, rustc: &Path) -> Result<()> {
    let libraries = library_folder(rustc).context("Debian's rustc does not run")?;
    let (sources, project) = (root.join("usr/lib/rustlib/src/rust/library"), root.join("empty"));
    fs::create_dir_all(project.join("src"))?;
    fs::write(project.join("src/lib.rs"), "")?;
    fs::write(project.join("Cargo.toml"), "[package]\nname = 'empty'\nedition = '2024'\n[workspace]\n")?;
    let mut build =
        cargo::command(&["build", "--release", "--target", TARGET, "-Zbuild-std=std,panic_unwind,test"]);
    build
        .args(["--target-dir", "target"])
        .current_dir(&project)
        .env("RUSTC", rustc)
        .env("RUSTC_BOOTSTRAP", "1");
    execute(&mut build)?;

    fs::create_dir_all(&libraries)?;
    let built = project.join("target").join(TARGET).join("release/deps");
    for library in files::with_extension(&built, "rlib")? {
        files::copy(&library, &libraries.join(library.file_name().unwrap_or_default()))?;
    }
    // `rsend.o` comes last, as it marks the work as done.
    for name in ["rsbegin", "rsend"] {
        let mut compile = Command::new(rustc);
        compile.env("RUSTC_BOOTSTRAP", "1").args(["--target", TARGET, "--emit=obj", "-o"]);
        execute(
            compile
                .arg(libraries.join(format!("{name}.o")))
                .arg(sources.join(format!("rtstartup/{name}.rs"))),
        )?;
    }
    files::remove(&project)
}

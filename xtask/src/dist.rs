//! Makes a release archive for this system.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{bundle, cargo, files};

const DOCUMENTS: [&str; 4] = ["LICENSE-APACHE", "LICENSE-MIT", "README.md", "docs"];

pub fn run() -> Result<()> {
    let ouro = cargo::build_program()?;
    let bundled = bundle::run(&[])?;
    let version = cargo::output(Command::new(&ouro).arg("--version")).context("`ouro --version` failed")?;
    let name = format!("{}-{ARCH}-{OS}", version.trim().replace(' ', "-"));

    let dist = cargo::target_directory()?.join("dist");
    let folder = dist.join(&name);
    files::remove(&folder)?;
    fs::create_dir_all(&folder)?;
    files::copy(&ouro, &folder.join(format!("ouro{EXE_SUFFIX}")))?;
    for plugin in [bundle::VST3, bundle::CLAP] {
        files::copy(&bundled.join(plugin), &folder.join(plugin))?;
    }
    for document in DOCUMENTS {
        files::copy(Path::new(document), &folder.join(document))?;
    }
    copy_font_licences(&folder)?;

    // Windows's own tar picks the format from the name; the one that comes with Git cannot zip.
    let (tar, flags, archive) = match std::env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(root) => (Path::new(&root).join("System32").join("tar.exe"), "-acf", format!("{name}.zip")),
        None => ("tar".into(), "-czf", format!("{name}.tar.gz")),
    };
    cargo::execute(Command::new(tar).args([flags, &archive, &name]).current_dir(&dist))?;
    files::remove(&folder)?;
    println!("{}", dist.join(archive).display());
    Ok(())
}

/// The fonts are embedded, so their terms travel with every binary.
fn copy_font_licences(folder: &Path) -> Result<()> {
    for entry in fs::read_dir("assets/fonts").context("cannot list assets/fonts")? {
        let entry = entry?;
        if entry.path().extension().is_none_or(|extension| extension != "ttf" && extension != "otf") {
            let name = format!("LICENSE-FONT-{}", entry.file_name().to_string_lossy());
            files::copy(&entry.path(), &folder.join(name))?;
        }
    }
    Ok(())
}

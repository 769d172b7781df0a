//! Makes a release archive for this system, or for a `--target`. On macOS it is universal.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{bundle, cargo, files, packages};

const DOCUMENTS: [&str; 4] = ["LICENSE-APACHE", "LICENSE-MIT", "README.md", "docs"];

pub fn run(target: Option<&str>) -> Result<()> {
    let (arch, system) = match target {
        Some(triple) => platform(triple),
        None => (if cfg!(target_os = "macos") { "universal" } else { ARCH }, OS),
    };
    let is_universal = arch == "universal";
    let name = format!("ouro-{}-{arch}-{system}", cargo::version()?);
    let dist = cargo::target_directory()?.join("dist");
    let folder = dist.join(&name);
    files::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    if system == "linux" {
        packages::ensure_player()?;
    }
    let targets = if is_universal { bundle::MACS.map(Some).to_vec() } else { vec![target] };
    add_programs(&folder, &targets, system)?;
    let own = if is_universal { Some(bundle::MACS[usize::from(ARCH == "aarch64")]) } else { target };
    let mut presets = cargo::command(&["run", "--release", "--locked", "--bin", "ouro"]);
    presets.args(flag(own)).args(["--", "vst-presets", "--factory"]);
    cargo::execute(presets.arg(folder.join("VST3 Presets").join("Ouro").join("Ouro")))?;

    let options = flag(target).or(is_universal.then(|| "--universal".to_owned()));
    let bundled = bundle::run(&["--locked".to_owned()].into_iter().chain(options).collect::<Vec<_>>())?;
    for plugin in [bundle::VST3, bundle::CLAP] {
        files::copy(&bundled.join(plugin), &folder.join(plugin))?;
    }
    for document in DOCUMENTS {
        files::copy(Path::new(document), &folder.join(document))?;
    }
    copy_font_licences(&folder)?;

    let archive = pack(&dist, &name, system)?;
    files::remove(&folder)?;
    println!("{}", dist.join(archive).display());
    Ok(())
}

/// A triple's processor and system, as Rust's constants name them.
fn platform(triple: &str) -> (&str, &str) {
    let system = ["windows", "linux"].into_iter().find(|system| triple.contains(system));
    (triple.split('-').next().unwrap_or(triple), system.unwrap_or("macos"))
}

fn flag(target: Option<&str>) -> Option<String> {
    target.map(|triple| format!("--target={triple}"))
}

/// Builds the programs for each target, and puts them in `folder`, joined if there are two.
fn add_programs(folder: &Path, targets: &[Option<&str>], system: &str) -> Result<()> {
    for &target in targets {
        cargo::execute(cargo::command(&["build", "--release", "--locked", "--bins"]).args(flag(target)))?;
    }
    // Elsewhere `ouro gui` opens no console either.
    let programs: &[&str] = if system == "windows" { &["ouro.exe", "ouro-gui.exe"] } else { &["ouro"] };
    let root = cargo::target_directory()?;
    for program in programs {
        let built: Vec<_> = targets
            .iter()
            .map(|target| root.join(target.unwrap_or("")).join("release").join(program))
            .collect();
        match &built[..] {
            [only] => files::copy(only, &folder.join(program))?,
            _ => cargo::execute(
                Command::new("lipo").arg("-create").args(built).arg("-output").arg(folder.join(program)),
            )?,
        }
    }
    Ok(())
}

/// Archives the folder `name` in `dist`, and returns the archive's name.
fn pack(dist: &Path, name: &str, system: &str) -> Result<String> {
    let archive = format!("{name}.{}", if system == "windows" { "zip" } else { "tar.gz" });
    files::remove(&dist.join(&archive))?;
    // Windows's own tar picks the format from the name; the one that comes with Git cannot zip.
    let (program, flags) = match std::env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(root) => (Path::new(&root).join("System32").join("tar.exe"), "-acf"),
        None if system == "windows" => ("zip".into(), "-qr"),
        None => ("tar".into(), "-czf"),
    };
    cargo::execute(Command::new(program).args([flags, &archive, name]).current_dir(dist))?;
    Ok(archive)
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

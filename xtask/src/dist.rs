//! Makes a release archive for this system, or for a `--target`. On macOS it is universal.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::{bundle, cargo, files, glibc, macos, manual, packages};

const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

/// Leads to the manual's front page, which is the README.
const README: &str = "<!doctype html>\n<title>Ouro</title>\n\
    <meta http-equiv=\"refresh\" content=\"0; url=manual/index.html\">\n\
    <a href=\"manual/index.html\">The manual</a>\n";

#[derive(Debug, Default, PartialEq)]
struct Options<'a> {
    target: Option<&'a str>,
    /// The oldest glibc that the binaries must run on.
    glibc: Option<glibc::Version>,
}

impl<'a> Options<'a> {
    fn parse(arguments: &'a [String]) -> Result<Self> {
        let mut options = Self::default();
        for pair in arguments.chunks(2) {
            match pair {
                [flag, triple] if flag == "--target" => options.target = Some(triple),
                [flag, version] if flag == "--glibc" => {
                    options.glibc =
                        Some(glibc::parse(version).context("--glibc takes a version such as 2.28")?);
                }
                _ => bail!("dist takes --target TRIPLE and --glibc VERSION"),
            }
        }
        Ok(options)
    }
}

pub fn run(arguments: &[String]) -> Result<()> {
    let Options { target, glibc: oldest_glibc } = Options::parse(arguments)?;
    let (arch, system) = match target {
        Some(triple) => platform(triple),
        None => (if cfg!(target_os = "macos") { "universal" } else { ARCH }, OS),
    };
    ensure!(oldest_glibc.is_none() || system == "linux", "--glibc is only for Linux");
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
    if system == "linux" {
        // The VST3 holds the same library as the CLAP.
        glibc::check(&["ouro", bundle::CLAP].map(|name| folder.join(name)), oldest_glibc.as_ref())?;
    }
    manual::write(&folder.join("manual"), manual::public_site().as_deref())?;
    fs::write(folder.join("README.html"), README)?;
    for licence in LICENCES {
        files::copy(Path::new(licence), &folder.join(licence))?;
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
        if system == "macos" {
            macos::sign(&folder.join(program))?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_come_in_any_order_and_a_bad_one_is_refused() {
        let words = |line: &str| line.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
        let both = Options { target: Some("x-y"), glibc: Some(vec![2, 28]) };
        assert_eq!(Options::parse(&words("--glibc 2.28 --target x-y")).unwrap(), both);
        for line in ["--glibc", "--glibc old", "--universal yes"] {
            assert!(Options::parse(&words(line)).is_err(), "{line}");
        }
    }
}

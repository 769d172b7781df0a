//! System packages, by their Debian names. macOS and Windows need none.

use std::process::Command;

use anyhow::{Context, Result};

use crate::cargo::{execute, output};

/// What `ouro play` and `ouro gui` need to build.
pub fn ensure_player() -> Result<()> {
    // Any package may supply a library: JACK's has several, which conflict.
    let is_missing = |library| output(Command::new("pkg-config").args(["--exists", library])).is_none();
    let needs = [("pkg-config", "pkg-config"), ("alsa", "libasound2-dev"), ("jack", "libjack-jackd2-dev")];
    let missing: Vec<_> = needs.into_iter().filter(|need| is_missing(need.0)).map(|need| need.1).collect();
    ensure(&missing)
}

/// Installs the missing ones on Debian and Ubuntu, and names them all on another Linux.
pub fn ensure(packages: &[&str]) -> Result<()> {
    if packages.is_empty() || !cfg!(target_os = "linux") {
        return Ok(());
    }
    let listing =
        output(Command::new("dpkg-query").args(["-W", "-f", "${db:Status-Status} ${Package} ${Provides}\n"]));
    let Some(listing) = listing.filter(|_| has_program("apt-get")) else {
        eprintln!("If the next step fails, install your system's equivalents of: {}", packages.join(" "));
        return Ok(());
    };
    let missing = missing_from(&listing, packages);
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(" ");
    eprintln!("Installing missing system packages: {names}");
    update_lists();
    execute(
        apt_get().args(["install", "-qq", "--yes", "--no-remove", "--no-install-recommends"]).args(missing),
    )
    .with_context(|| format!("install these and try again: {names}"))
}

pub fn update_lists() {
    // One unreachable source fails the update but need not fail what follows.
    if let Err(error) = execute(apt_get().args(["update", "-qq"])) {
        eprintln!("warning: {error:#}");
    }
}

/// The packages that this one cannot do without.
pub fn dependencies(package: &str) -> Result<Vec<String>> {
    let listing =
        output(Command::new("apt-cache").args(["depends", "--important", package]).env("LC_ALL", "C"));
    let listing = listing.with_context(|| format!("apt knows no package {package}"))?;
    Ok(listing.lines().filter_map(|line| line.strip_prefix("  Depends: ")).map(str::to_owned).collect())
}

pub fn has_program(name: &str) -> bool {
    std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|folder| folder.join(name).exists()))
}

fn apt_get() -> Command {
    let is_root = output(Command::new("id").arg("-u")).is_some_and(|id| id.trim() == "0");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    command
}

/// `listing` has a line for each package: its status, its name and the names that it provides.
fn missing_from<'a>(listing: &str, packages: &[&'a str]) -> Vec<&'a str> {
    let installed = listing.lines().filter_map(|line| line.strip_prefix("installed "));
    let names: Vec<_> = installed.flat_map(|line| line.split([' ', ','])).collect();
    packages.iter().copied().filter(|package| !names.contains(package)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_package_counts_if_it_or_a_provider_is_installed() {
        let listing =
            "installed pkgconf pkg-config (= 1.8), other\nconfig-files xvfb \ninstalled xdotool-extra \n";
        let missing = super::missing_from(listing, &["pkg-config", "pkgconf", "xvfb", "xdotool"]);
        assert_eq!(missing, ["xvfb", "xdotool"]);
    }
}

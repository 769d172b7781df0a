//! The oldest glibc that Linux binaries run on. That of the system that linked them decides it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use goblin::elf::Elf;

/// A version's numbers, which compare in the right order.
pub type Version = Vec<u32>;

pub fn parse(version: &str) -> Option<Version> {
    version.split('.').map(|number| number.parse().ok()).collect()
}

/// Says which glibc each binary needs, and fails if that is newer than `oldest`.
pub fn check(binaries: &[PathBuf], oldest: Option<&Version>) -> Result<()> {
    for binary in binaries {
        let needed = needed_by(binary).with_context(|| format!("cannot read {}", binary.display()))?;
        let Some(needed) = needed else { continue };
        let need = format!("{} needs glibc {}", binary.display(), shown(&needed));
        if let Some(oldest) = oldest {
            ensure!(needed <= *oldest, "{need}; build it on a system with {} or older", shown(oldest));
        }
        eprintln!("{need}");
    }
    Ok(())
}

/// The newest version that the binary asks the loader for, unless it does not use glibc.
fn needed_by(binary: &Path) -> Result<Option<Version>> {
    let bytes = fs::read(binary)?;
    let elf = Elf::parse(&bytes)?;
    let mut names = Vec::new();
    for library in elf.verneed.iter().flatten() {
        names.extend(library.iter().filter_map(|need| elf.dynstrtab.get_at(need.vna_name)));
    }
    Ok(newest(&names))
}

fn newest(names: &[&str]) -> Option<Version> {
    names.iter().filter_map(|name| parse(name.strip_prefix("GLIBC_")?)).max()
}

fn shown(version: &Version) -> String {
    version.iter().map(u32::to_string).collect::<Vec<_>>().join(".")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_compare_as_numbers() {
        let names = ["GLIBC_2.3.4", "GLIBC_2.28", "GLIBC_2.9", "GCC_4.2.0", "GLIBC_PRIVATE"];
        assert_eq!(newest(&names), Some(vec![2, 28]));
    }

    #[test]
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn a_running_program_needs_no_more_than_this_systems_glibc_and_more_than_the_first() {
        let mut getconf = std::process::Command::new("getconf");
        let answer = crate::cargo::output(getconf.arg("GNU_LIBC_VERSION")).unwrap();
        let here = parse(answer.trim().trim_start_matches("glibc ")).unwrap();
        let program = [std::env::current_exe().unwrap()];
        check(&program, Some(&here)).unwrap();
        let error = check(&program, Some(&vec![2, 0])).unwrap_err().to_string();
        assert!(error.ends_with("with 2.0 or older"), "{error}");
    }
}

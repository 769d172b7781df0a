//! What the bundler leaves undone for macOS: a bundle's identity, and a signature that is known to be good.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{cargo, packages};

/// What the bundler writes in every `Info.plist`.
const BUNDLERS_IDENTIFIER: &str = "<string>com.nice-plug.ouro</string>";
const BUNDLERS_VERSION: &str = "<string>1.0.0</string>";

/// Gives a bundle Ouro's identifier and version, and signs it. Other systems' bundles are left alone.
pub fn finish(bundle: &Path) -> Result<()> {
    if !bundle.join("Contents/MacOS").exists() {
        return Ok(());
    }
    identify(bundle, &cargo::version()?)?;
    sign(bundle)
}

fn identify(bundle: &Path, version: &str) -> Result<()> {
    let list = bundle.join("Contents/Info.plist");
    let text = fs::read_to_string(&list).with_context(|| format!("cannot read {}", list.display()))?;
    ensure!(
        text.contains(BUNDLERS_IDENTIFIER) && text.contains(BUNDLERS_VERSION),
        "{} is not as the bundler used to write it",
        list.display()
    );
    let format = bundle.extension().unwrap_or_default().display();
    // Apple's versions are numbers alone, with no `-beta` or `+build`.
    let numbers = version.split(['-', '+']).next().unwrap_or(version);
    let text = text
        .replace(BUNDLERS_IDENTIFIER, &format!("<string>ouro.synth.{format}</string>"))
        .replace(BUNDLERS_VERSION, &format!("<string>{numbers}</string>"));
    fs::write(&list, text).with_context(|| format!("cannot write {}", list.display()))
}

/// Gives a bundle or a program an ad-hoc signature, and fails unless that verifies.
pub fn sign(path: &Path) -> Result<()> {
    if !cfg!(target_os = "macos") && !packages::has_program("codesign") {
        eprintln!("warning: there is no `codesign` here, so sign {} on a Mac", path.display());
        return Ok(());
    }
    cargo::execute(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))?;
    cargo::execute(Command::new("codesign").args(["--verify", "--strict"]).arg(path))
}

#[cfg(test)]
mod tests {
    use nice_plug_xtask::{BundleType, CompilationTarget, maybe_create_macos_bundle_metadata};

    use super::*;

    #[test]
    fn the_bundlers_list_gets_our_identifier_and_version() -> Result<()> {
        let bundle = std::env::temp_dir().join(format!("ouro-xtask-{}.vst3", std::process::id()));
        fs::create_dir_all(bundle.join("Contents"))?;
        let target = CompilationTarget::MacOSUniversal;
        maybe_create_macos_bundle_metadata("ouro", "Ouro", &bundle, target, BundleType::Plugin)?;
        identify(&bundle, "2.13.4-beta.1")?;

        let text: String =
            fs::read_to_string(bundle.join("Contents/Info.plist"))?.split_whitespace().collect();
        for (key, value) in [
            ("CFBundleIdentifier", "ouro.synth.vst3"),
            ("CFBundleShortVersionString", "2.13.4"),
            ("CFBundleVersion", "2.13.4"),
            ("CFBundleExecutable", "Ouro"),
        ] {
            assert!(text.contains(&format!("<key>{key}</key><string>{value}</string>")), "{key} in {text}");
        }
        assert!(identify(&bundle, "2.13.4").is_err(), "a list that is not the bundler's is refused");
        crate::files::remove(&bundle)
    }
}

//! Builds the VST3 and CLAP bundles.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::{cargo, files, macos};

pub const VST3: &str = "Ouro.vst3";
pub const CLAP: &str = "Ouro.clap";
const STAGE: &str = "bundling";

/// Leaves out the player, so that the plugin links neither ALSA nor JACK.
pub const FEATURES: [&str; 3] = ["--no-default-features", "--features", "editor"];

/// What a universal macOS binary holds.
pub const MACS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

/// Returns the folder that holds the bundles.
pub fn run(arguments: &[String]) -> Result<PathBuf> {
    let (target, options) = (cargo::target_directory()?, cargo_options(arguments));
    let is_universal = arguments.iter().any(|word| word == "--universal");
    let builds = match is_universal {
        true => MACS.map(|triple| [&options[..], &[format!("--target={triple}")]].concat()).to_vec(),
        false => vec![options.clone()],
    };
    let stages = builds.iter().map(|options| build(&target, options)).collect::<Result<Vec<_>>>()?;
    let mut staged = vec![format!("--profile={STAGE}")];
    staged.extend(value_of("--target", &options).map(|triple| format!("--target={triple}")));
    // The bundler adds to a bundle that is there, which may be another system's.
    let bundled = target.join("bundled");
    [VST3, CLAP].into_iter().try_for_each(|name| files::remove(&bundled.join(name)))?;
    nice_plug_xtask::bundle(&target, "ouro", &staged, is_universal)?;
    stages.iter().try_for_each(|stage| files::remove(stage))?;
    [VST3, CLAP].into_iter().try_for_each(|name| macos::finish(&bundled.join(name)))?;
    Ok(bundled)
}

/// Builds the library, and returns the folder that the bundler is to find it in.
fn build(target: &Path, options: &[String]) -> Result<PathBuf> {
    let build = ["rustc", "--package", "ouro", "--lib", "--crate-type", "cdylib"];
    cargo::execute(cargo::command(&build).args(FEATURES).args(options))?;

    // The bundler would also wrap any `ouro` that it found, however old, so it is shown the library
    // alone, in the folder of a profile that does not exist.
    let built = target.join(output_folder(options));
    let stage = built.with_file_name(STAGE);
    files::remove(&stage)?;
    fs::create_dir_all(&stage)?;
    for library in ["libouro.so", "libouro.dylib", "ouro.dll"] {
        if built.join(library).exists() {
            files::copy(&built.join(library), &stage.join(library))?;
        }
    }
    Ok(stage)
}

/// The package and `--release` may be given, as other plugins' bundlers want them, but are implied.
fn cargo_options(arguments: &[String]) -> Vec<String> {
    let is_implied = |word: &&String| ["ouro", "-p", "--release", "--universal"].contains(&word.as_str());
    let mut options: Vec<_> = arguments.iter().filter(|word| !is_implied(word)).cloned().collect();
    if value_of("--profile", &options).is_none() {
        options.push("--release".to_owned());
    }
    options
}

/// Where cargo puts the library, within its target folder.
fn output_folder(options: &[String]) -> PathBuf {
    Path::new(value_of("--target", options).unwrap_or(""))
        .join(value_of("--profile", options).unwrap_or("release"))
}

fn value_of<'a>(flag: &str, options: &'a [String]) -> Option<&'a str> {
    let mut words = options.iter().flat_map(|word| word.splitn(2, '='));
    words.find(|&word| word == flag).and_then(|_| words.next())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn options(line: &str) -> Vec<String> {
        cargo_options(&line.split_whitespace().map(str::to_owned).collect::<Vec<_>>())
    }

    #[test]
    fn the_package_and_release_are_optional() {
        for line in ["", "ouro", "ouro --release", "-p ouro --release"] {
            assert_eq!(options(line), ["--release"]);
        }
    }

    #[test]
    fn a_target_or_profile_moves_the_library() {
        assert_eq!(output_folder(&options("--target x-y")), Path::new("x-y/release"));
        assert_eq!(output_folder(&options("--profile=fast")), Path::new("fast"));
    }
}

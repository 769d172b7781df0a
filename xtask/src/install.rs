//! Puts the bundles and the VST3 presets where this user's hosts look for them.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::{bundle, cargo, files};

pub fn run() -> Result<()> {
    let bundled = bundle::run(&[])?;
    for (name, format) in [(bundle::VST3, "VST3"), (bundle::CLAP, "CLAP")] {
        let folder = plugin_folder(format).context("cannot find your home folder")?;
        std::fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        files::replace(&bundled.join(name), &folder.join(name))?;
        println!("Installed {}", folder.join(name).display());
    }
    // The plugin's own features, so that no system package is needed.
    cargo::execute(
        cargo::command(&["run", "--release", "--bin", "ouro"])
            .args(bundle::FEATURES)
            .args(["--", "vst-presets"]),
    )?;
    println!("Rescan plugins in your DAW to find Ouro.");
    Ok(())
}

fn plugin_folder(format: &str) -> Option<PathBuf> {
    Some(if cfg!(windows) {
        dirs::data_local_dir()?.join("Programs").join("Common").join(format)
    } else if cfg!(target_os = "macos") {
        dirs::home_dir()?.join("Library/Audio/Plug-Ins").join(format)
    } else {
        dirs::home_dir()?.join(format!(".{}", format.to_lowercase()))
    })
}

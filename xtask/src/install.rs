//! Puts the bundles where this user's hosts look for them.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::{bundle, files};

pub fn run() -> Result<()> {
    let bundled = bundle::run(&[])?;
    for (name, format) in [(bundle::VST3, "VST3"), (bundle::CLAP, "CLAP")] {
        let folder = plugin_folder(format).context("cannot find your home folder")?;
        std::fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        files::replace(&bundled.join(name), &folder.join(name))?;
        println!("Installed {}", folder.join(name).display());
    }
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

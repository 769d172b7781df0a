//! Writes the manual into the archive or the site.

#[path = "../../build/manual.rs"]
mod html;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

pub use self::html::public_site;

/// `site` is where its links to sounds are to open.
pub fn write(folder: &Path, site: Option<&str>) -> Result<()> {
    for file in html::files(".", site).context("cannot read the docs")? {
        let path = folder.join(&file.name);
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, &file.bytes))
            .with_context(|| format!("cannot make {} from {}", path.display(), file.source))?;
    }
    Ok(())
}

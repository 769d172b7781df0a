//! The factory presets as files, for a host's browser to index.
//!
//! CLAP also lets a plugin list them from within itself, but clap-validator 0.4.1 deadlocks on the
//! second preset of such a list. That way is kept for when the files cannot be written.

use std::fs;
use std::path::{Path, PathBuf};

use crate::files::catalog;
use crate::{Error, Patch};

fn folder() -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("ouro").join("factory"))
}

/// Brings the copies up to date, and returns their folder. One that is right is left alone, as hosts
/// index again what changes.
pub(super) fn refresh() -> Option<PathBuf> {
    let folder = folder()?;
    fs::create_dir_all(&folder).ok()?;
    for preset in catalog::factory() {
        let (path, text) = (folder.join(preset.name + ".toml"), preset.patch.to_toml());
        if fs::read(&path).ok().as_deref() != Some(text.as_bytes()) {
            fs::write(path, text).ok()?;
        }
    }
    Some(folder)
}

/// Reads any preset file. A copy may be gone, or an older release's, so its original is used.
pub(super) fn read(path: &Path) -> Result<Patch, Error> {
    let name = path.file_stem().filter(|_| path.parent() == folder().as_deref());
    name.and_then(|name| Patch::preset(name.to_str()?).ok())
        .map_or_else(|| Ok(catalog::open(path)?.patch), Ok)
}

//! The factory presets as files, for a host's browser to index.
//!
//! CLAP also lets a plugin list them from within itself, but clap-validator 0.4.1 deadlocks on the
//! second preset of such a list. Ouro falls back on that list only if the files cannot be written.

use std::fs;
use std::path::{Path, PathBuf};

use crate::files::catalog;
use crate::{Error, Patch};

fn folder() -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("ouro").join("factory"))
}

/// Brings the copies up to date, and returns their folder. An unchanged copy is not rewritten, as hosts
/// would index it again.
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

/// Reads a preset file. For a factory copy, which may be missing or out of date, the built-in preset is used.
pub(super) fn read(path: &Path) -> Result<Patch, Error> {
    let name = path.file_stem().filter(|_| path.parent() == folder().as_deref());
    name.and_then(|name| Patch::preset(name.to_str()?).ok())
        .map_or_else(|| Ok(catalog::open(path)?.patch), Ok)
}

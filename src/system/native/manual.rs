//! The manual, which the plugin carries with it.

use std::path::PathBuf;

use super::atomic;
use crate::Error;

macro_rules! pages {
    ($($name:literal)*) => {
        [$((concat!($name, ".md"), include_str!(concat!("../../../docs/", $name, ".md")))),*]
    };
}

/// The first is the one to open.
const PAGES: &[(&str, &str)] = &pages!("editor" "guide" "layers" "acoustics" "winds" "drums" "band" "match" "playing" "performing" "tutorial" "parameters" "language" "programs" "files" "plugin" "cli" "systems" "web");

/// Writes the pages where another program can show them, and returns the first.
pub(crate) fn manual() -> Result<PathBuf, Error> {
    let cache =
        dirs::cache_dir().ok_or_else(|| Error::new("there is no home folder to put the manual in"))?;
    let folder = cache.join("ouro").join("manual");
    std::fs::create_dir_all(&folder).map_err(|why| Error::new(why).within(folder.display()))?;
    PAGES.iter().try_for_each(|(name, text)| atomic::write(&folder.join(name), text.as_bytes()))?;
    Ok(folder.join(PAGES[0].0))
}

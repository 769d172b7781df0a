//! The manual, which the editor carries with it, so that a plugin needs no other file and no network.

use std::fs;
use std::path::{Path, PathBuf};

use miniz_oxide::inflate::decompress_to_vec;

use super::atomic;
use crate::error::{Error, failure};

/// Each page and picture, deflated, by its path in the manual's folder. `build.rs` makes the table.
static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/manual.rs"));

const FIRST_PAGE: &str = "editor.html";

/// Writes the manual where a browser can show it, and returns the page to open.
pub(crate) fn manual() -> Result<PathBuf, Error> {
    let cache =
        dirs::cache_dir().ok_or_else(|| Error::new("there is no home folder to put the manual in"))?;
    unpack(&cache.join("ouro").join("manual"))
}

fn unpack(folder: &Path) -> Result<PathBuf, Error> {
    for &(name, deflated) in FILES {
        let bytes = decompress_to_vec(deflated).map_err(|why| Error::new(why).within(name))?;
        let path = folder.join(name);
        // Replacing a file waits for the disk, so those from the last time are kept.
        if fs::read(&path).is_ok_and(|old| old == bytes) {
            continue;
        }
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(|why| failure("create", parent, &why))?;
        atomic::write(&path, &bytes)?;
    }
    Ok(folder.join(FIRST_PAGE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_unpacks_with_its_pictures_over_an_older_one() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(FIRST_PAGE), "older").unwrap();
        let page = fs::read_to_string(unpack(folder.path()).unwrap()).unwrap();
        let pictures: Vec<_> =
            page.split("<img src=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert!(!pictures.is_empty());
        for picture in pictures {
            let original = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(picture);
            assert!(fs::read(folder.path().join(picture)).unwrap() == fs::read(original).unwrap());
        }
    }
}

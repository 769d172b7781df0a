//! Looking after the user's folder: favourites, renaming, importing and the trash.
//!
//! Several instances share the folder. Each change touches only its own files and none replaces a
//! file unasked, so they need no lock and lose nothing of each other's.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Preset, file_stem, path_in, read, save_in, stem, user_in};
use crate::files::{atomic, failure};
use crate::{Error, Patch};

/// Holds a file for each favourite, named by [`Preset::mark`].
const FAVOURITES: &str = ".favourites";
const MARK: &[u8] = b"version = 1\n";
const TRASH: &str = ".trash";

/// Numbers that are tried after a name that is taken.
const MOST_NAMESAKES: usize = 1000;

impl Preset {
    /// What the favourites know it by.
    pub fn mark(&self) -> String {
        format!("{}-{}", if self.path.is_some() { "user" } else { "factory" }, self.name)
    }
}

pub(crate) fn favourites(folder: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(folder.join(FAVOURITES)).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect()
}

pub(crate) fn set_favourite(folder: &Path, mark: &str, is_favourite: bool) -> Result<(), Error> {
    let path = folder.join(FAVOURITES).join(mark);
    let outcome = match is_favourite {
        true => fs::create_dir_all(folder.join(FAVOURITES)).and_then(|()| fs::write(&path, MARK)),
        false => fs::remove_file(&path)
            .or_else(|why| if why.kind() == ErrorKind::NotFound { Ok(()) } else { Err(why) }),
    };
    outcome.map_err(|why| failure("write", &path, &why))
}

/// Saves under the patch's name or, if that is taken, with a number after it.
pub(crate) fn save_beside(folder: &Path, patch: &Patch) -> Result<Preset, Error> {
    // A file's name is cut short, and the number must not be.
    let short: String = patch
        .name
        .chars()
        .take(if file_stem(&patch.name).chars().count() > 54 { 40 } else { usize::MAX })
        .collect();
    for number in 1..MOST_NAMESAKES {
        let name = if number == 1 { patch.name.clone() } else { format!("{short} {number}") };
        let patch = Patch { name, ..patch.clone() };
        match save_in(folder, &patch, false) {
            Ok(path) => return Ok(Preset { name: stem(&path), path: Some(path), patch }),
            Err(_) if path_in(folder, &patch.name).is_ok_and(|path| path.exists()) => {}
            Err(why) => return Err(why),
        }
    }
    Err(Error::new(format!("there are too many presets called “{short}”")))
}

/// Copies a preset file into the folder, unless the folder has the very same sound.
pub(crate) fn import(folder: &Path, file: &Path) -> Result<Preset, Error> {
    let mut patch = read(file)?;
    if file_stem(&patch.name).is_empty() {
        patch.name = format!("Imported {}", patch.name);
    }
    let is_copy = |known: &Preset| {
        known.patch.name.starts_with(&patch.name)
            && Patch { name: patch.name.clone(), ..known.patch.clone() } == patch
    };
    user_in(folder).0.into_iter().find(is_copy).map_or_else(|| save_beside(folder, &patch), Ok)
}

/// Writes a preset anywhere.
pub(crate) fn export(path: &Path, patch: &Patch) -> Result<(), Error> {
    atomic::write(path, patch.to_toml().as_bytes())
}

/// Gives the preset in `file`, as it now stands there, a name that no other file has. It stays a favourite.
pub(crate) fn rename(folder: &Path, file: &Path, name: &str) -> Result<PathBuf, Error> {
    let patch = Patch { name: name.to_owned(), ..read(file)? };
    let stays = same_file::is_same_file(path_in(folder, name)?, file).unwrap_or(false);
    let path = save_in(folder, &patch, stays)?;
    if !stays {
        fs::remove_file(file).map_err(|why| failure("remove", file, &why))?;
        let [old, new] =
            [file, &path].map(|path| folder.join(FAVOURITES).join(format!("user-{}", stem(path))));
        // It may have been no favourite.
        let _ = fs::rename(old, new);
    }
    Ok(path)
}

/// The presets that have been deleted.
pub(crate) fn trash(folder: &Path) -> Vec<Preset> {
    user_in(&folder.join(TRASH)).0
}

pub(crate) fn delete(folder: &Path, file: &Path) -> Result<(), Error> {
    move_into(&folder.join(TRASH), file)?;
    set_favourite(folder, &format!("user-{}", stem(file)), false)
}

/// Brings a file of the [`trash`] back.
pub(crate) fn restore(folder: &Path, file: &Path) -> Result<PathBuf, Error> {
    move_into(folder, file)
}

/// Moves a file as it is, under a number if its name is taken.
fn move_into(folder: &Path, file: &Path) -> Result<PathBuf, Error> {
    fs::create_dir_all(folder).map_err(|why| failure("create", folder, &why))?;
    let (name, extension) = (stem(file), "toml");
    for number in 1..MOST_NAMESAKES {
        let path = folder.join(if number == 1 {
            format!("{name}.{extension}")
        } else {
            format!("{name}-{number}.{extension}")
        });
        // Claiming the name first keeps another instance from taking it meanwhile.
        match fs::File::create_new(&path).map(drop) {
            Err(why) if why.kind() == ErrorKind::AlreadyExists => continue,
            claimed => claimed.map_err(|why| failure("write", &path, &why))?,
        }
        return fs::rename(file, &path).map(|()| path.clone()).map_err(|why| {
            let _ = fs::remove_file(&path);
            failure("move", file, &why)
        });
    }
    Err(Error::new(format!("{} has too many files called {name}", folder.display())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(name: &str, program: &str) -> Patch {
        Patch { name: name.into(), ..Patch::from_program(program) }
    }

    #[test]
    fn instances_that_save_and_mark_at_once_lose_nothing() {
        let home = tempfile::tempdir().unwrap();
        std::thread::scope(|scope| {
            for instance in 0..4 {
                let folder = home.path();
                scope.spawn(move || {
                    for turn in 0..8 {
                        let saved =
                            save_beside(folder, &named("Pad", &format!("{instance}.{turn}"))).unwrap();
                        set_favourite(folder, &saved.mark(), true).unwrap();
                    }
                });
            }
        });
        let programs: BTreeSet<_> =
            user_in(home.path()).0.into_iter().map(|preset| preset.patch.program).collect();
        assert_eq!((programs.len(), favourites(home.path()).len()), (32, 32));
    }

    #[test]
    fn renaming_deleting_and_restoring_replace_nothing() {
        let home = tempfile::tempdir().unwrap();
        let folder = home.path();
        let [first, second] =
            [named("One", "1"), named("Two", "2")].map(|patch| save_in(folder, &patch, false).unwrap());
        assert!(rename(folder, &first, "two").unwrap_err().to_string().contains("already exists"));
        assert_eq!(rename(folder, &first, "ONE"), Ok(first.clone()));

        delete(folder, &second).unwrap();
        delete(folder, &rename(folder, &first, "Two").unwrap()).unwrap();
        assert!(user_in(folder).0.is_empty() && delete(folder, &second).is_err());
        trash(folder).iter().for_each(|preset| _ = restore(folder, preset.path.as_ref().unwrap()).unwrap());
        let programs: BTreeSet<_> =
            user_in(folder).0.into_iter().map(|preset| preset.patch.program).collect();
        assert_eq!((programs, trash(folder).len()), (["1".into(), "2".into()].into(), 0));
    }

    #[test]
    fn a_namesake_is_imported_once_and_under_a_number() {
        let (home, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let file = elsewhere.path().join("gift.toml");
        for name in ["Pad".to_owned(), "long ".repeat(30)] {
            save_in(home.path(), &named(&name, "1"), false).unwrap();
            export(&file, &named(&name, "2")).unwrap();
            assert!(import(home.path(), &file).unwrap().patch.name.ends_with(" 2"));
        }
        export(&file, &named("Pad", "2")).unwrap();
        assert_eq!((&*import(home.path(), &file).unwrap().name, user_in(home.path()).0.len()), ("pad-2", 4));
    }
}

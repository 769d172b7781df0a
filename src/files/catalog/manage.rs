//! Looking after the user's folder: saving, favourites, renaming, importing and the trash.
//!
//! Several instances share the folder. Each change touches only its own files and none replaces a
//! file unasked, so they need no lock and lose nothing of each other's.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Preset, factory, file_called, file_stem, files_in, open, stem, user_in};
use crate::error::failure;
use crate::files::{check_size, preset};
use crate::system::{atomic, disk};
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
    let entries = disk::list(&folder.join(FAVOURITES)).unwrap_or_default();
    entries.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy().into_owned()).collect()
}

pub(crate) fn set_favourite(folder: &Path, mark: &str, is_favourite: bool) -> Result<(), Error> {
    let path = folder.join(FAVOURITES).join(mark);
    let outcome = match is_favourite {
        true => disk::create_dir_all(folder.join(FAVOURITES)).and_then(|()| disk::write(&path, MARK)),
        false => disk::remove_file(&path)
            .or_else(|why| if why.kind() == ErrorKind::NotFound { Ok(()) } else { Err(why) }),
    };
    outcome.map_err(|why| failure("write", &path, &why))
}

/// Whether the folder has a preset of this name, in any letter case.
pub(crate) fn is_taken(folder: &Path, name: &str) -> bool {
    files_in(folder).is_ok_and(|files| file_called(&files, name).is_some())
}

/// Saves a patch whole. Its name must be free unless `replace` is set, and what it replaces goes to the trash.
pub(crate) fn save(folder: &Path, patch: &Patch, replace: bool) -> Result<PathBuf, Error> {
    let (plain, text) = (file_stem(&patch.name), patch.to_toml());
    if plain.is_empty() {
        return Err(Error::new("a preset's name needs a letter or a digit"));
    }
    check_size(text.len(), preset::MAX_BYTES).map_err(|error| error.within(&patch.name))?;
    let files = files_in(folder)?;
    match file_called(&files, &patch.name) {
        None => add(folder, &plain, text.as_bytes()),
        Some(path) if replace => {
            let old = disk::read(path).map_err(|why| failure("read", path, &why))?;
            if old != text.as_bytes() {
                add(&folder.join(TRASH), &stem(path), &old)?;
                atomic::write(path, text.as_bytes())?;
            }
            Ok(path.clone())
        }
        Some(path) => Err(Error::new(format!("{} already exists", path.display()))),
    }
}

fn add(folder: &Path, name: &str, bytes: &[u8]) -> Result<PathBuf, Error> {
    place(folder, name, |path| atomic::write_new(path, bytes))
}

/// Has `make` put a new file in the folder, with a number after its name if another has that.
fn place(folder: &Path, name: &str, make: impl Fn(&Path) -> Result<(), Error>) -> Result<PathBuf, Error> {
    disk::create_dir_all(folder).map_err(|why| failure("create", folder, &why))?;
    let is_free = |path: &Path| !disk::exists(path);
    let mut number = 1;
    loop {
        let path =
            folder.join(if number == 1 { format!("{name}.toml") } else { format!("{name}-{number}.toml") });
        // Another instance may take the name between the look and the write.
        match is_free(&path).then(|| make(&path)) {
            Some(Ok(())) => return Ok(path),
            Some(Err(why)) if is_free(&path) => return Err(why),
            _ => number += 1,
        }
    }
}

/// Saves under the patch's name or, if that is taken, with a number after it.
pub(crate) fn save_beside(folder: &Path, patch: &Patch) -> Result<Preset, Error> {
    for number in 1..MOST_NAMESAKES {
        let name = if number == 1 { patch.name.clone() } else { format!("{} {number}", patch.name) };
        let patch = Patch { name, ..patch.clone() };
        match save(folder, &patch, false) {
            Ok(path) => {
                return Ok(Preset { name: stem(&path), path: Some(path), patch, warnings: Vec::new() });
            }
            Err(_) if is_taken(folder, &patch.name) => {}
            Err(why) => return Err(why),
        }
    }
    Err(Error::new(format!("there are too many presets called “{}”", patch.name)))
}

/// Puts a sound that is about to be lost in the trash, and gives its name there, unless a preset holds it.
pub(crate) fn rescue(folder: &Path, patch: &Patch) -> Result<Option<String>, Error> {
    let name = if patch.name.is_empty() { "Untitled" } else { &patch.name };
    let unsaved = Patch { name: format!("{name} (unsaved)"), ..patch.clone() };
    let mut known = [user_in(folder).0, trash(folder), factory()].into_iter().flatten();
    if known.any(|known| known.patch == *patch || known.patch == unsaved) {
        return Ok(None);
    }
    add(&folder.join(TRASH), &file_stem(&unsaved.name), unsaved.to_toml().as_bytes())
        .map(|_| Some(unsaved.name))
}

/// Copies a preset file into the folder, unless the folder has the very same sound.
pub(crate) fn import(folder: &Path, file: &Path) -> Result<Preset, Error> {
    let Preset { mut patch, warnings, .. } = open(file)?;
    if file_stem(&patch.name).is_empty() {
        patch.name = format!("Imported {}", patch.name);
    }
    let is_copy = |known: &Preset| {
        known.patch.name.starts_with(&patch.name)
            && Patch { name: patch.name.clone(), ..known.patch.clone() } == patch
    };
    let kept = user_in(folder).0.into_iter().find(is_copy).map_or_else(|| save_beside(folder, &patch), Ok)?;
    Ok(Preset { warnings, ..kept })
}

/// Writes a preset anywhere.
pub(crate) fn export(path: &Path, patch: &Patch) -> Result<(), Error> {
    atomic::write(path, patch.to_toml().as_bytes())
}

/// Gives the preset in `file`, as it now stands there, a name that no other file has. It stays a favourite.
pub(crate) fn rename(folder: &Path, file: &Path, name: &str) -> Result<PathBuf, Error> {
    let old = open(file)?;
    let is_this_file = |path: &PathBuf| disk::is_same_file(path, file);
    let stays = file_called(&files_in(folder)?, name).is_some_and(is_this_file);
    let path = save(folder, &Patch { name: name.to_owned(), ..old.patch }, stays)?;
    if !stays {
        // The new file lacks whatever could not be read in the old one.
        match old.warnings.is_empty() {
            true => disk::remove_file(file).map_err(|why| failure("remove", file, &why))?,
            false => _ = move_into(&folder.join(TRASH), file)?,
        }
        let [old, new] =
            [file, &path].map(|path| folder.join(FAVOURITES).join(format!("user-{}", stem(path))));
        // It may have been no favourite.
        let _ = disk::rename(old, new);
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

/// Removes the deleted presets for good.
pub(crate) fn empty_trash(folder: &Path) -> Result<(), Error> {
    let remove =
        |(_, path): (_, PathBuf)| disk::remove_file(&path).map_err(|why| failure("remove", &path, &why));
    files_in(&folder.join(TRASH))?.into_iter().try_for_each(remove)
}

/// Brings a file of the [`trash`] back.
pub(crate) fn restore(folder: &Path, file: &Path) -> Result<PathBuf, Error> {
    move_into(folder, file)
}

/// Moves a file as it is, under a number if its name is taken.
fn move_into(folder: &Path, file: &Path) -> Result<PathBuf, Error> {
    place(folder, &stem(file), |path| atomic::move_new(file, path))
}

#[cfg(test)]
mod tests {
    use std::fs;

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
            [named("One", "1"), named("Two", "2")].map(|patch| save(folder, &patch, false).unwrap());
        assert!(rename(folder, &first, "two").unwrap_err().to_string().contains("already exists"));
        assert_eq!(rename(folder, &first, "ONE"), Ok(first.clone()));
        fs::remove_dir_all(folder.join(TRASH)).unwrap();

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
            save(home.path(), &named(&name, "1"), false).unwrap();
            export(&file, &named(&name, "2")).unwrap();
            assert!(import(home.path(), &file).unwrap().patch.name.ends_with(" 2"));
        }
        export(&file, &named("Pad", "2")).unwrap();
        assert_eq!((&*import(home.path(), &file).unwrap().name, user_in(home.path()).0.len()), ("pad-2", 4));
    }

    #[test]
    fn different_names_get_different_files_and_what_is_replaced_is_in_the_trash() {
        let home = tempfile::tempdir().unwrap();
        let folder = &home.path().join("new/presets");
        let long = "long ".repeat(30);
        let names = ["Bass -1", "Bass +1", "Bass 1-2", "bass/1", &format!("{long}a"), &format!("{long}b")];
        let paths = names.map(|name| save(folder, &named(name, "1"), true).unwrap());
        assert_eq!((BTreeSet::from(paths.clone()).len(), &paths[0]), (6, &folder.join("bass-1.toml")));

        fs::remove_file(&paths[0]).unwrap();
        assert!(!is_taken(folder, "Bass -1") && save(folder, &named("BASS +1", "2"), false).is_err());
        assert_eq!(save(folder, &named("BASS +1", "2"), true).as_ref(), Ok(&paths[1]));
        assert_eq!(open(&paths[1]).unwrap().patch, named("BASS +1", "2"));
        assert!(matches!(&trash(folder)[..], [old] if old.patch == named("Bass +1", "1")));
    }
}

//! What `ouro gui` and the browser keep from one run to the next. It is written as it changes, so it outlasts a crash.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::patch::Shared;
use crate::files::catalog::manage;
use crate::files::set_list::SetList;
use crate::system::{atomic, disk};
use crate::{Error, Patch};

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Memory {
    pub version: u32,
    /// The output's ID, if the user has picked one.
    pub device: Option<String>,
    pub block_size: Option<u32>,
    pub tempo: Option<f64>,
    /// The window's size, zoom and page.
    pub view: String,
    /// The sound, as a preset.
    pub patch: Option<String>,
    pub set_list: Option<String>,
    /// The MIDI inputs that the user has switched on or off.
    pub inputs: BTreeMap<String, bool>,
}

impl Memory {
    /// The sound, the set list and the view of `shared`.
    pub fn of(shared: &Shared) -> Self {
        let (view, patch, set_list) =
            (shared.editor_state(), Some(shared.patch().to_toml()), shared.set_list().kept());
        Self { version: VERSION, view, patch, set_list, ..Self::default() }
    }
}

/// A memory, with its texts read.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Found {
    pub memory: Memory,
    pub patch: Option<Patch>,
    pub set_list: SetList,
}

impl Found {
    pub fn tempo(&self) -> f64 {
        self.memory.tempo.filter(|tempo| (1.0..=1000.0).contains(tempo)).unwrap_or(120.0)
    }
}

/// The file, and what it was last known to hold.
pub(crate) struct Store {
    path: Option<PathBuf>,
    kept: Memory,
    /// The folder in whose trash an unsaved sound is put, where it would else be written over.
    presets: Option<PathBuf>,
    /// Whether this window started from the sound that was kept, and so may write over it.
    pub has_sound: bool,
}

impl Store {
    pub fn usual_path() -> Option<PathBuf> {
        Some(disk::data_folder()?.join("ouro").join("standalone.toml"))
    }

    /// A file that does not open is set aside, never written over, and the error says where.
    pub fn open(
        path: Option<PathBuf>,
        presets: Option<PathBuf>,
        has_sound: bool,
    ) -> (Self, Result<Found, Error>) {
        let mut store = Self { path, kept: Memory::default(), presets, has_sound };
        let Some(path) = store.path.clone() else { return (store, Ok(Default::default())) };
        let found: Result<Found, _> = match disk::read_to_string(&path) {
            Err(why) if why.kind() == ErrorKind::NotFound => Ok(Default::default()),
            text => text.map_err(Error::new).and_then(|text| read(&text)),
        };
        let found = found.map_err(|why| {
            let mut names =
                (1..).map(|number| path.with_file_name(format!("standalone-unread-{number}.toml")));
            let aside =
                names.find(|name| !disk::exists(name)).filter(|aside| disk::rename(&path, aside).is_ok());
            store.path.take_if(|_| aside.is_none());
            Error::new(format!(
                "the last session did not open: {why}. It is kept as {}",
                aside.unwrap_or(path).display()
            ))
        });
        store.kept = found.as_ref().map(|found| found.memory.clone()).unwrap_or_default();
        (store, found)
    }

    /// Writes `memory` if it has changed. What fails to be written is not tried again until it does.
    /// Returns the name of an unsaved sound, of an earlier run or another window, that went to the trash.
    pub fn keep(&mut self, memory: Memory) -> Result<Option<String>, Error> {
        let memory = Memory { version: VERSION, ..memory };
        let Some(path) = self.path.as_ref().filter(|_| memory != self.kept) else { return Ok(None) };
        let own = std::mem::replace(&mut self.kept, memory).patch.filter(|_| self.has_sound);
        let found =
            disk::read_to_string(path).ok().and_then(|text| toml::from_str::<Memory>(&text).ok()?.patch);
        let mut rescued = None;
        if let (Some(text), Some(presets)) = (&found, &self.presets)
            && ![&own, &self.kept.patch].contains(&&found)
            && let Ok(patch) = Patch::from_toml(text)
        {
            rescued = manage::rescue(presets, &patch)?;
        }
        self.has_sound = true;
        if let Some(folder) = path.parent() {
            // If it cannot be made, the writing says so.
            let _ = disk::create_dir_all(folder);
        }
        atomic::write(path, toml::to_string(&self.kept).map_err(Error::new)?.as_bytes()).map(|()| rescued)
    }
}

pub(crate) fn read(text: &str) -> Result<Found, Error> {
    let memory: Memory = toml::from_str(text).map_err(|why| Error::new(why.message()))?;
    if memory.version > VERSION {
        return Err(Error::new(format!("it is of version {}, from a newer Ouro", memory.version)));
    }
    let patch = memory.patch.as_deref().map(Patch::from_toml).transpose()?;
    Ok(Found { set_list: SetList::from_kept(memory.set_list.as_ref())?, memory, patch })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_comes_back_whole_with_a_half_typed_program() {
        let home = tempfile::tempdir().unwrap();
        let path = Some(home.path().join("ouro/standalone.toml"));
        let patch = Patch::from_program("noise * ('''\"\"\"\n");
        let inputs = [("Keys: 1.0".to_owned(), false)].into();
        let memory = Memory {
            version: 1,
            block_size: Some(64),
            patch: Some(patch.to_toml()),
            inputs,
            ..Memory::default()
        };
        Store::open(path.clone(), None, true).0.keep(memory.clone()).unwrap();
        assert_eq!(
            Store::open(path, None, true).1,
            Ok(Found { memory, patch: Some(patch), ..Found::default() })
        );
    }

    #[test]
    fn a_file_that_does_not_open_is_set_aside() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join("standalone.toml");
        for (number, text) in (1..).zip(["version = 2", "patch = 'version = 99'", "not toml"]) {
            std::fs::write(&path, text).unwrap();
            let (mut store, found) = Store::open(Some(path.clone()), None, true);
            store.keep(Memory::default()).unwrap();
            let aside = home.path().join(format!("standalone-unread-{number}.toml"));
            assert!(found.unwrap_err().to_string().ends_with(&aside.display().to_string()));
            assert_eq!(std::fs::read_to_string(aside).unwrap(), text);
        }
    }

    #[test]
    fn an_unsaved_sound_outlasts_another_preset_and_another_window() {
        let home = tempfile::tempdir().unwrap();
        let window = |has_sound| {
            Store::open(Some(home.path().join("standalone.toml")), Some(home.path().into()), has_sound).0
        };
        let playing = |patch: Patch| Memory { patch: Some(patch.to_toml()), ..Memory::default() };
        let typed = |program: &str| playing(Patch::from_program(program));
        let trash =
            || manage::trash(home.path()).into_iter().map(|preset| preset.patch.program).collect::<Vec<_>>();

        // A window's own edits, and those that it makes to the last run's sound, replace each other.
        for programs in [["1", "2"], ["3", "4"]] {
            let mut store = window(true);
            assert_eq!(programs.map(|program| store.keep(typed(program))), [Ok(None), Ok(None)]);
        }
        assert!(window(false).keep(playing(Patch::preset("koto").unwrap())).unwrap().is_some());
        assert_eq!(window(false).keep(typed("5")), Ok(None), "a factory preset needs no rescue");
        assert_eq!(trash(), ["4"]);

        let [mut first, mut second] = [true, true].map(window);
        first.keep(typed("6")).unwrap();
        second.keep(typed("7")).unwrap();
        assert_eq!(trash(), ["4", "6"]);
    }
}

//! What `ouro gui` keeps from one run to the next. It is written as it changes, so it outlasts a crash.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::files::atomic;
use crate::{Error, Patch};

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Memory {
    pub version: u32,
    /// The output's ID, if the user has picked one.
    pub device: Option<String>,
    pub block_size: Option<u32>,
    pub tempo: Option<f64>,
    /// The window's size, zoom and page.
    pub view: String,
    /// The sound, as a preset.
    pub patch: Option<String>,
    /// The MIDI inputs that the user has switched on or off.
    pub inputs: BTreeMap<String, bool>,
}

/// The file, and what it was last known to hold.
pub(super) struct Store {
    path: Option<PathBuf>,
    kept: Memory,
}

impl Store {
    pub fn usual_path() -> Option<PathBuf> {
        Some(dirs::data_dir()?.join("ouro").join("standalone.toml"))
    }

    /// A file that does not open is set aside, never written over, and the error says where.
    pub fn open(path: Option<PathBuf>) -> (Self, Result<(Memory, Option<Patch>), Error>) {
        let mut store = Self { path, kept: Memory::default() };
        let Some(path) = store.path.clone() else { return (store, Ok(Default::default())) };
        let found = match std::fs::read_to_string(&path) {
            Err(why) if why.kind() == ErrorKind::NotFound => Ok(Default::default()),
            text => text.map_err(Error::new).and_then(|text| read(&text)),
        };
        let found = found.map_err(|why| {
            let mut names =
                (1..).map(|number| path.with_file_name(format!("standalone-unread-{number}.toml")));
            let aside =
                names.find(|name| !name.exists()).filter(|aside| std::fs::rename(&path, aside).is_ok());
            store.path.take_if(|_| aside.is_none());
            Error::new(format!(
                "the last session did not open: {why}. It is kept as {}",
                aside.unwrap_or(path).display()
            ))
        });
        (store, found)
    }

    /// Writes `memory` if it has changed. What fails to be written is not tried again until it does.
    pub fn keep(&mut self, memory: Memory) -> Result<(), Error> {
        let memory = Memory { version: VERSION, ..memory };
        let Some(path) = self.path.as_ref().filter(|_| memory != self.kept) else { return Ok(()) };
        self.kept = memory;
        if let Some(folder) = path.parent() {
            // If it cannot be made, the writing says so.
            let _ = std::fs::create_dir_all(folder);
        }
        atomic::write(path, toml::to_string(&self.kept).map_err(Error::new)?.as_bytes())
    }
}

fn read(text: &str) -> Result<(Memory, Option<Patch>), Error> {
    let memory: Memory = toml::from_str(text).map_err(|why| Error::new(why.message()))?;
    if memory.version > VERSION {
        return Err(Error::new(format!("it is of version {}, from a newer Ouro", memory.version)));
    }
    let patch = memory.patch.as_deref().map(Patch::from_toml).transpose()?;
    Ok((memory, patch))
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
        Store::open(path.clone()).0.keep(memory.clone()).unwrap();
        assert_eq!(Store::open(path).1, Ok((memory, Some(patch))));
    }

    #[test]
    fn a_file_that_does_not_open_is_set_aside() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join("standalone.toml");
        for (number, text) in (1..).zip(["version = 2", "patch = 'version = 99'", "not toml"]) {
            std::fs::write(&path, text).unwrap();
            let (mut store, found) = Store::open(Some(path.clone()));
            store.keep(Memory::default()).unwrap();
            let aside = home.path().join(format!("standalone-unread-{number}.toml"));
            assert!(found.unwrap_err().to_string().ends_with(&aside.display().to_string()));
            assert_eq!(std::fs::read_to_string(aside).unwrap(), text);
        }
    }
}

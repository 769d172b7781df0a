//! What the page keeps: the sound, the set list and the view. Each tab has its own, and a new tab starts from the newest.

use std::path::PathBuf;

use crate::files::catalog;
use crate::files::set_list::SetList;
use crate::shared::Shared;
use crate::shared::memory::{self, Found, Memory, Store};
use crate::system::{atomic, disk};
use crate::{Error, Patch};

pub(super) struct Keeper {
    /// That of all the tabs.
    store: Store,
    /// The sound, set list, view and tempo that were last kept, which are quicker to compare than to write.
    kept: Option<(Patch, SetList, String, f64)>,
}

fn tabs_own() -> PathBuf {
    disk::temporary_folder().join("memory.toml")
}

impl Keeper {
    /// Also returns what was kept, and why anything was not opened.
    pub fn open() -> (Self, Found, Option<Error>) {
        let (mut store, newest) = Store::open(Store::usual_path(), catalog::user_folder().ok(), true);
        let (newest, fault) = newest.map_or_else(|why| (Found::default(), Some(why)), |found| (found, None));
        let own = disk::read_to_string(tabs_own()).ok().and_then(|text| memory::read(&text).ok());
        store.has_sound = own.as_ref().is_none_or(|own| own.patch == newest.patch);
        (Self { store, kept: None }, own.unwrap_or(newest), fault)
    }

    /// Has the sound that is kept put in the trash, if it is unsaved, and not written over.
    pub fn spare_the_last_sound(&mut self) {
        self.store.has_sound = false;
    }

    /// Writes what has changed. Returns the name of an unsaved sound that went to the trash.
    pub fn keep(&mut self, shared: &Shared, tempo: f64) -> Result<Option<String>, Error> {
        let now = Some((shared.patch(), shared.set_list(), shared.editor_state(), tempo));
        if self.kept == now {
            return Ok(None);
        }
        self.kept = now;
        let memory = Memory { tempo: Some(tempo), ..Memory::of(shared) };
        let own = atomic::write(&tabs_own(), toml::to_string(&memory).map_err(Error::new)?.as_bytes());
        self.store.keep(memory).and_then(|rescued| own.map(|()| rescued))
    }
}

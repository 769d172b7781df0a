//! The presets: finding, stepping through, loading and saving them.

use std::path::PathBuf;

use egui_baseview::RepaintNotifier;

use super::{Job, Session};
use crate::files::presets::{self, Preset};
use crate::{Error, Patch};

pub struct Library {
    /// By category, then by name.
    pub presets: Vec<Preset>,
    /// Why files in the user's folder did not open.
    pub faults: Vec<Error>,
    pub folder: Result<PathBuf, Error>,
    /// Whether a preset leaves the tuning as it is.
    pub keeps_tuning: bool,
    /// Tells apart presets that share a name: the file of the one last loaded.
    loaded_from: Option<PathBuf>,
    scan: Job<(Vec<Preset>, Vec<Error>)>,
    is_stale: bool,
}

impl Library {
    pub fn new(folder: Result<PathBuf, Error>, repaint: &RepaintNotifier) -> Self {
        let (presets, faults) = Default::default();
        Self {
            presets,
            faults,
            folder,
            keeps_tuning: false,
            loaded_from: None,
            scan: Job::new(repaint),
            is_stale: true,
        }
    }

    /// Has the folder read again, in the background.
    pub fn rescan(&mut self) {
        self.is_stale = true;
    }

    pub fn refresh(&mut self) {
        if let Some(found) = self.scan.take() {
            (self.presets, self.faults) = found;
        }
        if !self.scan.is_busy() && std::mem::take(&mut self.is_stale) {
            let folder = self.folder.clone();
            self.scan.start(move || {
                let (mut all, faults) = folder.map(|folder| presets::user_in(&folder)).unwrap_or_default();
                all.extend(presets::factory());
                all.sort_by_cached_key(|preset| {
                    [Self::category(preset), &preset.patch.name].map(str::to_lowercase)
                });
                (all, faults)
            });
        }
    }

    pub fn is_busy(&self) -> bool {
        self.is_stale || self.scan.is_busy()
    }

    pub fn category(preset: &Preset) -> &str {
        Some(preset.patch.category.trim()).filter(|category| !category.is_empty()).unwrap_or("Other")
    }

    /// Each category once, whatever its letter case.
    pub fn categories(&self) -> Vec<&str> {
        let mut categories: Vec<_> = self.presets.iter().map(Self::category).collect();
        categories.dedup_by_key(|category| category.to_lowercase());
        categories
    }

    /// The preset that `patch` came from. It is found by name, so a reopened project finds it too.
    pub fn origin(&self, patch: &Patch) -> Option<usize> {
        let namesakes = self.presets.iter().enumerate().filter(|(_, preset)| preset.patch.name == patch.name);
        let likeness =
            |preset: &Preset| (self.is_same(&preset.patch, patch), preset.path == self.loaded_from);
        namesakes.max_by_key(|(_, preset)| likeness(preset)).map(|(index, _)| index)
    }

    /// Whether `patch` differs from every preset of its name.
    pub fn is_unsaved(&self, patch: &Patch) -> bool {
        match self.origin(patch) {
            Some(index) => !self.is_same(&self.presets[index].patch, patch),
            None => !self.is_busy(),
        }
    }

    /// Learnt controllers, and a tuning that is kept, belong to the player and not to the sound.
    fn is_same(&self, saved: &Patch, patch: &Patch) -> bool {
        let Patch {
            name,
            category,
            description,
            macro_names,
            values,
            curves,
            program,
            tuning,
            controllers: _,
        } = saved;
        (values, name, category, description)
            == (&patch.values, &patch.name, &patch.category, &patch.description)
            && (macro_names, curves, program) == (&patch.macro_names, &patch.curves, &patch.program)
            && (self.keeps_tuning || *tuning == patch.tuning)
    }

    pub fn load(&mut self, session: &mut Session, index: usize) {
        if let Some(Preset { patch, path, .. }) = self.presets.get(index).cloned() {
            self.loaded_from = path;
            self.adopt(session, patch);
        }
    }

    /// Loads a patch around the player's controllers, which win over its own.
    pub fn adopt(&self, session: &mut Session, mut patch: Patch) {
        patch.controllers.extend(&session.patch().controllers);
        if self.keeps_tuning {
            patch.tuning = session.patch().tuning.clone();
        }
        session.load(patch);
    }

    /// Loads the next preset of `among`, or the one before, going round at the ends.
    pub fn step(&mut self, session: &mut Session, among: &[usize], forwards: bool) {
        let place =
            self.origin(session.patch()).and_then(|origin| among.iter().position(|&index| index == origin));
        let next = match (place, forwards) {
            (Some(place), true) => among.get(place + 1).or(among.first()),
            (Some(place), false) => among[..place].last().or(among.last()),
            (None, true) => among.first(),
            (None, false) => among.last(),
        };
        if let Some(&index) = next {
            self.load(session, index);
        }
    }

    pub fn is_taken(&self, name: &str) -> bool {
        let path = self.folder.as_ref().ok().and_then(|folder| presets::path_in(folder, name).ok());
        path.is_some_and(|path| path.exists())
    }

    pub fn save(&mut self, patch: &Patch, replace: bool) -> Result<PathBuf, Error> {
        let path = presets::save_in(&self.folder.clone()?, patch, replace)?;
        self.loaded_from = Some(path.clone());
        self.rescan();
        Ok(path)
    }
}

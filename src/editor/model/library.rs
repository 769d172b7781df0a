//! The presets: finding, stepping through, and loading them.

mod actions;

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use egui::Color32;

use super::job::Job;
use super::session::Session;
use crate::editor::repaint::RepaintNotifier;
use crate::editor::theme;
use crate::files::catalog::{self, Preset};
use crate::files::link;
use crate::system::desktop;
use crate::{Error, Patch};

#[derive(Default)]
struct Scan {
    presets: Vec<Preset>,
    faults: Vec<Error>,
    trash: Vec<Preset>,
    favourites: BTreeSet<String>,
}

/// What work with files has to show for itself: a preset to load, and a message or a fault.
type Outcome = (Option<Preset>, Result<String, Error>);

pub struct Library {
    /// By category, then by name.
    pub presets: Vec<Preset>,
    /// Why files in the user's folder did not open.
    pub faults: Vec<Error>,
    pub trash: Vec<Preset>,
    pub folder: Result<PathBuf, Error>,
    /// Whether a preset leaves the tuning as it is.
    pub keeps_tuning: bool,
    /// Shows a file or a folder in the system's own program.
    pub opener: fn(&Path) -> Result<(), Error>,
    /// Where the links that are copied here open.
    pub site: String,
    favourites: BTreeSet<String>,
    /// Tells apart presets that share a name: the file of the one last loaded.
    loaded_from: Option<PathBuf>,
    scan: Job<Scan>,
    is_stale: bool,
    tasks: VecDeque<Box<dyn FnOnce() -> Outcome + Send>>,
    task: Job<Outcome>,
}

impl Library {
    pub fn new(folder: Result<PathBuf, Error>, repaint: &RepaintNotifier) -> Self {
        let Scan { presets, faults, trash, favourites } = Scan::default();
        Self {
            presets,
            faults,
            trash,
            folder,
            keeps_tuning: false,
            opener: desktop::show,
            site: link::SITE.to_owned(),
            favourites,
            loaded_from: None,
            scan: Job::new(repaint),
            is_stale: true,
            tasks: VecDeque::new(),
            task: Job::new(repaint),
        }
    }

    /// Has the folder read again, in the background.
    pub fn rescan(&mut self) {
        self.is_stale = true;
    }

    /// Takes in the work that is done.
    pub fn refresh(&mut self, session: &mut Session) {
        // A scan that began before the last change would undo it for a moment.
        if let Some(scan) = self.scan.take().filter(|_| !self.is_stale || self.presets.is_empty()) {
            // The factory's are large, so they are read once and never copied.
            self.presets.retain(|preset| preset.path.is_none());
            self.presets.splice(..0, scan.presets);
            self.presets.sort_by_cached_key(|preset| {
                ([Self::category(preset), &preset.patch.name].map(str::to_lowercase), preset.path.is_none())
            });
            (self.faults, self.trash, self.favourites) = (scan.faults, scan.trash, scan.favourites);
        }
        if let Some((preset, message)) = self.task.take() {
            preset.into_iter().for_each(|preset| self.open(session, preset));
            session.report(message);
            self.rescan();
        }
    }

    /// Starts the work that is waiting.
    pub fn start_work(&mut self) {
        if !self.task.is_busy()
            && let Some(task) = self.tasks.pop_front()
        {
            self.task.start(task);
        }
        if !self.scan.is_busy() && std::mem::take(&mut self.is_stale) {
            let folder = self.folder.clone().ok();
            let lacks_factory = self.presets.is_empty();
            self.scan.start(move || {
                let mut scan = Scan::default();
                if let Some(folder) = folder {
                    (scan.presets, scan.faults) = catalog::user_in(&folder);
                    (scan.trash, scan.favourites) =
                        (catalog::manage::trash(&folder), catalog::manage::favourites(&folder));
                }
                scan.presets.extend(lacks_factory.then(catalog::factory).into_iter().flatten());
                scan
            });
        }
    }

    pub fn is_busy(&self) -> bool {
        self.is_stale || self.scan.is_busy() || self.task.is_busy() || !self.tasks.is_empty()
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

    /// Neighbouring categories differ in colour.
    pub fn colour_of(&self, category: &str) -> Color32 {
        use theme::*;
        const COLOURS: [Color32; 7] = [GOLD, TEAL, CORAL, SKY, LIME, ROSE, VIOLET];
        let place =
            self.categories().iter().position(|known| known.to_lowercase() == category.to_lowercase());
        place.map_or(SILVER, |place| COLOURS[place % COLOURS.len()])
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

    /// Learnt controllers, the settings that browsing keeps and a tuning that is kept belong
    /// to the player and not to the sound.
    fn is_same(&self, saved: &Patch, patch: &Patch) -> bool {
        let mut saved = Patch { controllers: patch.controllers.clone(), ..saved.browsed_from(patch) };
        if self.keeps_tuning {
            saved.retune(patch.tuning.as_ref());
        }
        saved == *patch
    }

    pub fn load(&mut self, session: &mut Session, index: usize) {
        if let Some(preset) = self.presets.get(index).cloned() {
            self.open(session, preset);
        }
    }

    fn open(&mut self, session: &mut Session, Preset { patch, path, warnings, .. }: Preset) {
        self.loaded_from = path;
        self.adopt(session, patch);
        warnings.into_iter().for_each(|warning| session.warn(warning));
    }

    /// Loads a patch around the player's settings and controllers, which win over its own.
    pub fn adopt(&self, session: &mut Session, patch: Patch) {
        let mut patch = patch.browsed_from(session.rack());
        if self.keeps_tuning {
            patch.retune(session.patch().tuning.as_ref());
        }
        session.load(patch);
    }

    /// Loads one sound: in a rack, as its chosen layer.
    pub fn adopt_as_layer(&self, session: &mut Session, patch: Patch) {
        if session.rack().layer_count() > 1 {
            session.replace_layer(&patch)
        } else {
            self.adopt(session, patch)
        }
    }

    /// Loads the next preset of `among`, or the one before, going round at the ends.
    pub fn step(&mut self, session: &mut Session, among: &[usize], forwards: bool) {
        let place =
            self.origin(session.rack()).and_then(|origin| among.iter().position(|&index| index == origin));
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
}

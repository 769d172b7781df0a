//! The patch that host, editor and audio thread work on together.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Player;
use super::baking::Bakery;
use super::knobs::Knobs;
use crate::engine::{Monitor, Param};
use crate::{Error, Patch};

/// One instrument's patch, whether or not an engine is playing it.
///
/// Only [`start`](Self::start), [`stop`](Self::stop) and [`restore`](Self::restore) wait for baking.
pub(crate) struct Shared {
    pub(super) knobs: Arc<Knobs>,
    bakery: Bakery,
    monitor: Mutex<Option<Monitor>>,
    sample_rate: AtomicU32,
    editor_state: Mutex<String>,
    refusal: Mutex<Option<Error>>,
}

/// Locks whether or not another thread has panicked: a panic here would take the host down.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn new(patch: &Patch) -> Arc<Self> {
        let knobs = Arc::new(Knobs::new(&patch.values));
        Arc::new(Self {
            bakery: Bakery::new(patch, knobs.clone()),
            knobs,
            monitor: Mutex::new(None),
            sample_rate: AtomicU32::new(super::baking::USUAL_RATE),
            editor_state: Mutex::default(),
            refusal: Mutex::new(None),
        })
    }

    /// Makes the audio thread's side, in place of any earlier one, with every text already baked.
    pub fn start(&self, sample_rate: u32) -> Result<Player, Error> {
        let (engine, monitor, values) = self.bakery.start(sample_rate)?;
        *lock(&self.monitor) = Some(monitor);
        self.sample_rate.store(sample_rate, Ordering::Relaxed);
        Ok(Player::new(engine, values, self.knobs.clone()))
    }

    /// Lets go of the queues to a [`Player`] that has been dropped.
    pub fn stop(&self) {
        self.bakery.stop();
        *lock(&self.monitor) = None;
    }

    /// In plain units, without the host's modulation.
    pub fn value(&self, param: Param) -> f32 {
        self.knobs.value(param)
    }

    /// Sounds from the next block. A host hears of it through [`super::Parameters::send`].
    pub fn set_value(&self, param: Param, value: f32) {
        self.knobs.set(param, value);
    }

    /// The whole patch, with its texts as they were typed.
    pub fn patch(&self) -> Patch {
        self.bakery.patch()
    }

    /// The last good texts, which sound in place of any that fail to bake.
    pub fn stand_ins(&self) -> Option<Patch> {
        self.bakery.stand_ins()
    }

    /// Replaces the whole patch in time for the next block.
    pub(super) fn restore(&self, patch: &Patch, stand_ins: &Patch) {
        *lock(&self.refusal) = None;
        self.bakery.replace(patch, stand_ins);
        self.bakery.bake_now();
    }

    /// What the editor keeps in the host's project, such as its size. Empty at first.
    pub fn editor_state(&self) -> String {
        lock(&self.editor_state).clone()
    }

    pub fn set_editor_state(&self, state: String) {
        *lock(&self.editor_state) = state;
    }

    /// Why the host's last state was not loaded, until another patch is.
    pub fn refusal(&self) -> Option<Error> {
        lock(&self.refusal).clone()
    }

    pub(super) fn refuse(&self, why: Error) {
        *lock(&self.refusal) = Some(why);
    }
}

#[cfg(feature = "editor")]
impl Shared {
    /// The rate that was last started at.
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate.load(Ordering::Relaxed)
    }

    /// The running engine's monitor. Each start brings a new one, which is not yet watched.
    pub fn monitor(&self) -> MutexGuard<'_, Option<Monitor>> {
        lock(&self.monitor)
    }

    pub fn values(&self) -> crate::engine::Values {
        self.knobs.values()
    }

    /// Changes texts, names, tuning or controllers, but not values, and bakes in the background.
    /// A text that fails leaves the last good one sounding.
    pub fn edit(&self, change: impl FnOnce(&mut Patch)) {
        self.bakery.edit(change);
    }

    /// Replaces the whole patch. Its values sound once its texts have baked, in the background.
    pub fn load(&self, patch: &Patch) {
        *lock(&self.refusal) = None;
        self.bakery.replace(patch, &Patch::default());
        self.bakery.bake_soon();
    }

    /// What was wrong with the texts that were last baked.
    #[cfg(test)]
    pub fn problems(&self) -> Vec<crate::engine::Problem> {
        self.bakery.problems()
    }

    /// Grows whenever the texts are edited or replaced.
    pub fn revision(&self) -> u64 {
        self.bakery.revision()
    }
}

#[cfg(all(test, feature = "editor"))]
mod tests;

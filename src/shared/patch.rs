//! The patch that host, editor and audio thread work on together.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::Player;
use super::baking::BakeThread;
use super::knobs::Knobs;
use super::outbox::{Notification, Outbox};
use super::safety::lock;
use crate::engine::{Address, Monitor};
use crate::files::set_list::SetList;
use crate::{Error, Patch};

/// One instrument's patch, whether or not an engine is playing it.
///
/// Only [`start`](Self::start), [`stop`](Self::stop) and [`restore`](Self::restore) wait for baking.
pub(crate) struct Shared {
    pub(crate) knobs: Arc<Knobs>,
    pub(crate) outbox: Arc<Outbox>,
    pub(crate) baker: BakeThread,
    /// Names the MTS-ESP master's scale. It is set in a host, if MTS-ESP is installed.
    pub(crate) name_mts_scale: OnceLock<Box<dyn Fn() -> Option<String> + Send + Sync>>,
    monitor: Mutex<Option<Monitor>>,
    sample_rate: AtomicU32,
    editor_state: Mutex<String>,
}

impl Shared {
    pub fn new(patch: &Patch) -> Arc<Self> {
        let (knobs, outbox) = (Arc::new(Knobs::new(patch)), Arc::<Outbox>::default());
        Arc::new(Self {
            baker: BakeThread::new(patch, knobs.clone(), outbox.clone()),
            knobs,
            outbox,
            name_mts_scale: OnceLock::new(),
            monitor: Mutex::new(None),
            sample_rate: AtomicU32::new(super::baking::USUAL_RATE),
            editor_state: Mutex::default(),
        })
    }

    /// Makes the audio thread's side, in place of any earlier one, with every text already baked.
    pub fn start(&self, sample_rate: u32) -> Result<Player, Error> {
        let (started, requests) = self.baker.start(sample_rate)?;
        self.connect(started.monitor, sample_rate);
        Ok(Player::new(started.engine, self.knobs.clone(), requests))
    }

    /// Has the editor play and watch the engine behind `monitor`.
    pub fn connect(&self, monitor: Monitor, sample_rate: u32) {
        *lock(&self.monitor) = Some(monitor);
        self.sample_rate.store(sample_rate, Ordering::Relaxed);
    }

    /// Lets go of the queues to a [`Player`] that has been dropped.
    pub fn stop(&self) {
        self.baker.stop();
        *lock(&self.monitor) = None;
    }

    /// The rate that was last started at.
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate.load(Ordering::Relaxed)
    }

    /// In plain units, without the host's modulation.
    pub fn value(&self, address: impl Into<Address>) -> f32 {
        self.knobs.value(address.into())
    }

    /// Sounds from the next block. A host is not told.
    pub fn set_value(&self, address: impl Into<Address>, value: f32) {
        let address = address.into();
        self.knobs.set(address, value);
        if address.layer > 0 {
            // In a large rack the layer may have no room yet for what this turns on.
            self.baker.check_room();
        }
    }

    /// The whole patch, with its texts as they were typed.
    pub fn patch(&self) -> Patch {
        self.baker.patch()
    }

    /// The last good texts, which sound in place of any that fail to bake.
    pub fn stand_ins(&self) -> Option<Patch> {
        self.baker.stand_ins()
    }

    /// Replaces the whole patch in time for the next block.
    pub(crate) fn restore(&self, patch: &Patch, stand_ins: &Patch) {
        self.baker.replace(patch, stand_ins);
        self.baker.bake_now();
    }

    pub fn set_list(&self) -> SetList {
        self.baker.set_list()
    }

    /// Leaves the sound as it is, and has the one after the list's place made ready.
    pub fn replace_set_list(&self, list: SetList) {
        self.baker.replace_set_list(list);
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
        self.baker.refusal()
    }

    /// The running engine's monitor. Each start brings a new one, which is not yet watched.
    pub fn monitor(&self) -> MutexGuard<'_, Option<Monitor>> {
        lock(&self.monitor)
    }

    /// A layer's own values. Only the first has those that are rack-wide.
    pub fn values(&self, layer: usize) -> crate::engine::Values {
        self.knobs.values(layer)
    }

    pub fn copy_values_to(&self, patch: &mut Patch) {
        self.knobs.copy_to(patch);
    }

    pub fn layer_count(&self) -> usize {
        self.knobs.layer_count()
    }

    /// Changes texts, names, tuning or controllers, but not values or the number of layers, and bakes in the background.
    /// A text that fails leaves the last good one sounding.
    pub fn edit(&self, change: impl FnOnce(&mut Patch)) {
        self.baker.edit(change);
    }

    /// Replaces the whole patch. Its values sound once its texts have baked, in the background.
    pub fn load(&self, patch: &Patch) {
        self.baker.replace(patch, &Patch::default());
        self.outbox.post(&[Notification::Unsaved, Notification::Values]);
        self.baker.bake_soon();
    }

    /// Tells the host that the project needs saving.
    pub fn mark_unsaved(&self) {
        self.outbox.post(&[Notification::Unsaved]);
    }

    /// Whether the engine has been sent every edit so far.
    pub fn is_baked(&self) -> bool {
        self.baker.is_baked()
    }

    /// The name of the MTS-ESP master's scale, while there is a master.
    pub fn mts_scale(&self) -> Option<String> {
        self.name_mts_scale.get()?()
    }

    /// What was wrong with the texts that were last baked.
    #[cfg(test)]
    pub fn problems(&self) -> Vec<crate::engine::Problem> {
        self.baker.problems()
    }

    /// Grows whenever the texts are edited or replaced.
    pub fn revision(&self) -> u64 {
        self.baker.revision()
    }

    /// Asks the host for a main-thread callback, in which the window's requests are passed on.
    pub fn call_host(&self) {
        self.outbox.wake_host();
    }
}

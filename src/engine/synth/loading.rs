//! Loading a layer into a synth, taking edits to it, and giving it back.

use super::{SPENT_UPDATES, Synth};
use crate::engine::Values;
use crate::engine::channels::Channels;
use crate::engine::programs::Update;

impl Synth {
    /// Loads a layer: its `values`, and the tables and programs in `parked`. The synth's empty ones are left in
    /// `parked`.
    pub fn load(&mut self, parked: &mut Update, values: &Values, has_strings: bool, seed: u64) {
        self.exchange(parked);
        self.globals.has_strings = has_strings;
        self.globals.set_all(values);
        self.restart(seed);
    }

    /// Swaps the synth's tables and programs with those in `parked`. The synth must be silent, and
    /// [`Synth::is_settled`].
    pub fn exchange(&mut self, parked: &mut Update) {
        std::mem::swap(&mut self.globals.tables, &mut parked.tables);
        self.programs.exchange(parked);
    }

    /// Whether no new tables or programs are waiting or fading in.
    pub fn is_settled(&self) -> bool {
        self.inbox.is_none() && !self.programs.is_fading()
    }

    /// Takes what the channels were sent while the layer was not listening.
    pub fn adopt_channels(&mut self, channels: &Channels) {
        self.globals.channels.adopt(channels);
        self.follow_pedals();
        self.performer.follow_settings(&self.globals, self.clock);
    }

    /// Has the voices follow the pedals as they now stand, with no sound.
    pub(super) fn follow_pedals(&mut self) {
        (0..16).for_each(|channel| self.voices.pedal(&self.globals, channel, false));
        self.voices.playing_noise.follow_pedal(&self.globals, 0, true);
    }

    /// Queues new tables and programs. Returns any older update that was still queued, to be freed.
    pub fn update(&mut self, mut update: Box<Update>) -> Option<Box<Update>> {
        let mut older = self.inbox.take();
        older.iter_mut().for_each(|older| update.inherit(older));
        self.inbox = Some(update);
        if self.is_asleep() {
            self.take_update();
        }
        older
    }

    /// Swaps in the tables and programs that have arrived, one cross-fade at a time.
    #[inline]
    pub(super) fn take_update(&mut self) {
        let is_ready = !self.programs.is_fading() && self.spent.len() < SPENT_UPDATES;
        let Some(mut update) = self.inbox.take_if(|_| is_ready) else { return };
        std::mem::swap(&mut self.globals.tables, &mut update.tables);
        self.globals.rebuild();
        self.voices.retune(&self.globals, |_| true);
        let replaced = self.programs.replace(update, self.voices() > 0);
        self.spent.extend(replaced);
    }

    /// Drops every voice and tail at once.
    pub fn silence(&mut self) {
        self.voices.reset(self.globals.seed);
        self.performer.silence(self.globals.seed);
        self.bus.reset();
        self.fall_silent();
    }

    /// Silences everything and starts afresh at sample 0. The channels keep their setup, which hosts send only once.
    pub fn restart(&mut self, seed: u64) {
        (self.globals.seed, self.clock) = (seed, 0);
        self.globals.reset();
        self.performer.rewind();
        self.silence();
        self.take_update();
        self.programs.reset();
    }
}

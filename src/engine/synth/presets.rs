//! Changing to another sound while the last one is playing.

use super::Engine;
use crate::dsp::simd::TICK;
use crate::engine::playing::PLAYERS_OWN;
use crate::engine::{Event, Param, Patch, Values};

/// The longest that a program change's preset may take to arrive, and still have its notes struck again.
const LOADING_SECONDS: f32 = 1.0;

impl Patch {
    /// This preset as it is loaded by a player whose settings are `current`.
    pub(crate) fn browsed_from(&self, current: &Values) -> Self {
        let mut patch = self.clone();
        let is_kept = |param: &Param| !current.is_on(Param::PLAYER_UNLOCK) || param.group() == "player";
        PLAYERS_OWN.iter().filter(is_kept).for_each(|param| patch.values[param] = current[param]);
        patch
    }
}

impl Engine {
    /// Takes `values`, and the tables that the loader has withheld, as one change. What sounds first
    /// fades out in its old sound, unless the values are the same. Events wait until it has.
    pub(crate) fn change_sound(&mut self, values: &Values) {
        if self.fade.next.is_none() {
            if values == self.values() {
                return self.port.stop_withholding();
            }
            self.fade.faded = 0;
        }
        self.fade.next = Some(*values);
        if self.is_asleep() {
            self.finish_change();
        }
    }

    /// Whether a sound is waiting for the last one to fade.
    pub(crate) fn is_changing(&self) -> bool {
        self.fade.next.is_some()
    }

    /// Starts any sound that waits on the next sample. That costs as much as playing the rest of the fade.
    pub(crate) fn finish_change(&mut self) {
        if !self.is_changing() {
            return;
        }
        if self.is_asleep() {
            self.catch_up();
        } else if self.fade.remaining() > 0 {
            self.make_rest_of_fade();
        }
        let Some(values) = self.fade.next.take() else { return };
        self.voices.silence();
        self.globals.set_all(&values);
        self.bus.reset();
        self.fall_silent();
        self.port.stop_withholding();
        self.take_updates();
        let patience = (LOADING_SECONDS * self.globals.sample_rate) as u64;
        let is_awaited = self.asked_at.take().is_some_and(|then| self.clock - then < patience);
        self.voices.strike_early_notes(&self.globals, is_awaited, self.left_in_tick());
        self.wake();
        let mut events = std::mem::take(&mut self.fade.events);
        events.drain(..).for_each(|event| self.handle(event));
        self.fade.events = events;
    }

    /// Keeps an event for the sound that waits, and says whether it has.
    pub(super) fn defer(&mut self, event: Event) -> bool {
        if self.fade.events.len() == self.fade.events.capacity() {
            self.finish_change();
        }
        let Some(values) = &mut self.fade.next else { return false };
        match event {
            Event::Set(param, value) => values[param] = param.info().constrain(value),
            // The song's time does not wait.
            Event::Tempo(_) | Event::Position(_) => return false,
            _ => self.fade.events.push(event),
        }
        true
    }

    fn make_rest_of_fade(&mut self) {
        let (length, clock) = (self.fade.remaining(), self.clock);
        self.fade.rewind();
        for start in (0..length).step_by(TICK) {
            let ([left, right], count) = (&mut [[0.0; TICK]; 2], TICK.min(length - start));
            let (left, right) = (&mut left[..count], &mut right[..count]);
            self.make(&[], left, right);
            self.fade.apply(left, right);
            self.fade.store(start, left, right);
        }
        self.clock = clock;
    }

    pub(super) fn ask_for_program(&mut self, channel: u8, program: u8) {
        if self.values().is_on(Param::PLAYER_PROGRAMS) {
            self.program_change =
                Some(u16::from(self.globals.channels.bank(channel)) << 7 | u16::from(program));
            self.asked_at = Some(self.clock);
            self.voices.forget_early_notes();
        }
    }

    /// The last program change since the last call, as `128 · bank + program`, if they select presets.
    pub(crate) fn take_program_change(&mut self) -> Option<u16> {
        self.program_change.take()
    }
}

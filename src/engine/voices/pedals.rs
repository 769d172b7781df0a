//! What holds a note: its key, and the sustain and sostenuto pedals.

use super::Voices;
use crate::dsp::simd::lanes_in;
use crate::engine::Param;
use crate::engine::channels::{PEDAL_DOWN, SOSTENUTO};
use crate::engine::globals::Globals;

/// The sustain pedal's depths between which the dampers touch the strings lightly.
const HALF_PEDAL: (f32, f32) = (24.0, 96.0);

/// Every note is held for this long, so that one of no length is heard.
pub(in crate::engine) const SHORTEST_SECONDS: f32 = 0.004;

impl Voices {
    /// Follows the pedals of the channel `sender`. `pressed` says that its sostenuto pedal was up until now.
    pub fn pedal(&mut self, globals: &Globals, sender: u8, pressed: bool) {
        let governs = |channel: u8| globals.channels.governs(sender, channel);
        let notes = self.keys.held.iter().map(|held| held.note).filter(|note| governs(note.channel));
        let down = if pressed { notes.fold(0, |keys, note| keys | 1 << note.key) } else { 0 };
        for channel in (0..16).filter(|&channel| governs(channel)) {
            let caught = &mut self.keys.caught[channel as usize];
            *caught = if is_sostenuto_down(globals, channel) { *caught | down } else { 0 };
        }
        self.follow_keys(globals);
    }

    /// Holds or damps each voice as the keys and pedals say.
    pub(super) fn follow_keys(&mut self, globals: &Globals) {
        self.has_short_notes = false;
        for bank in self.banks.iter_mut().filter(|_| self.may_sound) {
            for lane in lanes_in(bank.active()) {
                let voice = &mut bank.state.voices[lane];
                let is_returning = self.return_ticks > 0 && voice.serial == self.serial;
                voice.key_down = voice.key_down && (is_returning || self.keys.is_down(voice.note));
                let is_short = !voice.key_down && bank.state.modulators.age[lane] < SHORTEST_SECONDS;
                self.has_short_notes |= is_short;
                let free = voice.key_down || is_short || self.keys.is_caught(voice.note);
                let depth = globals.sustain(voice.note.channel);
                let contact = ((HALF_PEDAL.1 - depth) / (HALF_PEDAL.1 - HALF_PEDAL.0)).clamp(0.0, 1.0);
                let is_one_shot = globals.values().is_on(Param::LAYER_ONE_SHOT);
                let is_damped = !free
                    && !is_one_shot
                    && f32::from(voice.note.key) <= globals.values()[Param::STRING_TOP_DAMPER];
                let is_held = if is_one_shot { bank.rings_out(lane) } else { depth >= PEDAL_DOWN };
                bank.hold(lane, free || is_held, if is_damped { contact.powi(3) } else { 0.0 });
            }
        }
    }
}

/// Whether the sostenuto pedal of `channel` is down.
pub(in crate::engine) fn is_sostenuto_down(globals: &Globals, channel: u8) -> bool {
    globals.channels.pedal(channel, SOSTENUTO) >= PEDAL_DOWN
}

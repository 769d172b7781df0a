//! The sustain and sostenuto pedals.

use super::Voices;
use crate::engine::bank::Bank;
use crate::engine::channels::{SOSTENUTO, SUSTAIN};
use crate::engine::shared::Shared;

/// The sustain pedal's depths between which the dampers touch the strings lightly.
const HALF_PEDAL: (f32, f32) = (24.0, 96.0);

/// A pedal is down from this depth.
const PEDAL_DOWN: f32 = 64.0;

impl Voices {
    /// Follows the pedals of `channel`. `caught` says that its sostenuto pedal has just gone down.
    pub fn pedal(&mut self, shared: &Shared, channel: u8, caught: bool) {
        self.each(
            |voice| shared.channels.governs(channel, voice.note.channel),
            |bank, lane| {
                let voice = &mut bank.voices[lane];
                let down = is_sostenuto_down(shared, voice.note.channel);
                voice.sostenuto = down && (voice.sostenuto || caught && voice.key_down);
                follow_pedals(shared, bank, lane);
            },
        );
    }
}

pub(super) fn follow_pedals(shared: &Shared, bank: &mut Bank, lane: usize) {
    let voice = &bank.voices[lane];
    let (free, depth) =
        (voice.key_down || voice.sostenuto, shared.channels.pedal(voice.note.channel, SUSTAIN));
    let contact = ((HALF_PEDAL.1 - depth) / (HALF_PEDAL.1 - HALF_PEDAL.0)).clamp(0.0, 1.0);
    bank.hold(lane, free || depth >= PEDAL_DOWN, if free { 0.0 } else { contact.powi(3) });
}

/// Whether the sostenuto pedal of `channel` is down.
pub(in crate::engine) fn is_sostenuto_down(shared: &Shared, channel: u8) -> bool {
    shared.channels.pedal(channel, SOSTENUTO) >= PEDAL_DOWN
}

//! Mono and legato: one voice, which follows the last key that is down.

use super::{Place, STEAL_SECONDS, Voices};
use crate::engine::bank::Voice;
use crate::engine::shared::Shared;
use crate::engine::{Note, Param, VoiceMode};

impl Voices {
    pub(super) fn solo(&self) -> Option<Place> {
        let (bank, lane) = self.newest;
        (self.banks[bank].playing() >> lane & 1 != 0).then_some(self.newest)
    }

    pub(super) fn play_solo(&mut self, shared: &Shared, note: Note, velocity: f32, left: usize) {
        let legato = shared.values().choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Legato;
        let pitch = shared.tables.pitches[note.key as usize];
        let tied = self.solo().filter(|&place| legato && self.voice(place).key_down);
        if let (Some((bank, lane)), Some(pitch)) = (tied, pitch) {
            self.close((bank, lane));
            let bank = &mut self.banks[bank];
            let own = shared.channels.note_expression(note.channel).unwrap_or_default();
            bank.voices[lane] =
                Voice { note, own, reported: false, volume: 1.0, swell: 1.0, ..bank.voices[lane].clone() };
            bank.motion.stale_controls = !0;
            bank.motion.retarget(lane, note.key, pitch);
            return self.last_pitch = Some(pitch);
        }
        let sounding = self
            .solo()
            .map(|(bank, lane)| self.banks[bank].motion.pitch[lane] + self.banks[bank].motion.slide[lane]);
        let glides = !legato && shared.values()[Param::VOICE_GLIDE] > 0.0;
        self.each(|_| true, |bank, lane| bank.fade(lane, 2.0 * STEAL_SECONDS));
        self.start(shared, note, velocity, sounding.or(self.last_pitch).filter(|_| glides), left);
    }
}

//! Mono and legato: one voice, which follows the last key that is down.

use super::{Place, STEAL_SECONDS, Voices};
use crate::engine::bank::{Bank, Inheritance, Voice, strength};
use crate::engine::globals::Globals;
use crate::engine::{Param, VoiceMode};

/// How long a lifted key waits before the one under it sounds, in case that is being lifted too.
const RETURN_SECONDS: f32 = 0.008;

/// What a finger gives a string: a share of a stroke's strength, and a softness as of the soft pedal.
const HAMMER_ON: (f32, f32) = (0.5, 1.5);
const PULL_OFF: (f32, f32) = (0.6, 0.75);

impl Voices {
    fn solo(&self) -> Option<Place> {
        let (bank, lane) = self.newest;
        (self.banks.get(bank)?.playing() >> lane & 1 != 0).then_some(self.newest)
    }

    /// Follows the lifting of keys: the voice returns to the last that is down, if its own is not.
    pub(super) fn plan_return(&mut self, globals: &Globals) {
        let voice = self.solo().map(|place| self.voice(place));
        let is_lifted = voice.is_some_and(|voice| voice.key_down && !self.keys.is_down(voice.note));
        if !is_lifted || globals.is_poly() || self.keys.held.is_empty() {
            self.return_ticks = 0;
        } else if self.return_ticks == 0 {
            self.return_ticks = (RETURN_SECONDS / globals.tick_seconds).ceil() as u32;
        }
    }

    pub(super) fn play_solo(&mut self, globals: &Globals, mut voice: Voice, pitch: f32, left: usize) {
        let legato = globals.values().choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Legato;
        let is_tied = |old: &Voice| legato && old.key_down && !old.note.shares_key(voice.note);
        let tied = self.solo().filter(|&place| is_tied(self.voice(place)));
        let sounding = self.solo().map(|(bank, lane)| {
            self.banks[bank].state.modulators.pitch[lane] + self.banks[bank].state.modulators.slide[lane]
        });
        let (note, serial) = (voice.note, self.voice(self.newest).serial);
        let fade = |bank: &mut Bank, lane| bank.fade(lane, 2.0 * STEAL_SECONDS);
        if let Some((bank, lane)) = tied {
            // A louder ring may have stayed beside the last stroke.
            self.each(|other| other.serial != serial, fade);
            let bank = &mut self.banks[bank];
            let (share, softness) =
                if pitch > bank.state.modulators.pitch[lane] { HAMMER_ON } else { PULL_OFF };
            let finger = share * strength(voice.velocity, globals.values()[Param::AMP_VELOCITY]);
            if bank.state.is_starting(lane) || bank.state.sustains(lane) || bank.state.heard(lane) >= finger {
                bank.state.slur(lane, voice, pitch);
                return self.last_pitch = Some(pitch);
            }
            let (level, envelope) =
                (bank.state.heard(lane), Some(bank.state.modulators.envelope.place(lane)));
            voice.inheritance = Inheritance { level, envelope, ..Inheritance::default() };
            (voice.share, voice.softness) = (share, voice.softness + softness);
        } else {
            voice.inheritance = self.restrike(globals, &voice, pitch, left);
        }
        let glides = (tied.is_some() || !legato) && globals.values()[Param::VOICE_GLIDE] > 0.0;
        self.each(|other| other.note != note, fade);
        self.start(voice, pitch, sounding.or(self.last_pitch).filter(|_| glides), left);
    }
}

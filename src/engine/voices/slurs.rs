//! Notes that are tied to the one before: in legato, and in poly while `voice.slur` is on.

use super::keys::Held;
use super::{Place, Voices};
use crate::dsp::simd::TICK;
use crate::engine::bank::{Bank, Inheritance, Voice, strength};
use crate::engine::channels::PEDAL_DOWN;
use crate::engine::globals::Globals;
use crate::engine::{Note, Param, VoiceMode};

/// How long a lifted key waits before the one under it sounds, in case that is being lifted too.
const RETURN_SECONDS: f32 = 0.008;

/// Keys that are struck within this time, or further apart than this, are played by two fingers on purpose.
const CHORD_SECONDS: f32 = 0.04;
const WIDEST_SLUR: u8 = 12;

/// For a hammer-on and a pull-off: the share of a stroke's strength, and the added softness, on the soft pedal's scale.
const HAMMER_ON: (f32, f32) = (0.5, 1.5);
const PULL_OFF: (f32, f32) = (0.6, 0.75);

impl Voices {
    /// The newest voice, which is its section's leader, unless it has ended or is fading out.
    pub(super) fn solo(&self) -> Option<Place> {
        let (bank, lane) = self.newest;
        (self.banks.get(bank)?.playing() >> lane & 1 != 0).then_some(self.newest)
    }

    /// The serial of the voices that slur to `note`, if any do.
    pub(super) fn tie(&mut self, globals: &Globals, note: Note) -> Option<u64> {
        let (bank, lane) = match globals.values().choice(Param::VOICE_MODE) {
            VoiceMode::Legato => self.solo(),
            VoiceMode::Poly => self.lone_note(globals, note),
            VoiceMode::Mono => None,
        }?;
        let old = &self.banks[bank].state.voices[lane];
        if !old.key_down || old.note.shares_key(note) {
            return None;
        }
        if globals.is_poly() {
            let ticks = globals.values()[Param::VOICE_SLUR] * 1e-3 / globals.tick_seconds;
            self.keys.silence(old.note, ticks.ceil() as u32);
        }
        Some(old.serial)
    }

    /// The leader of the only note that is held on the channel of `next`, unless the two are meant as a chord.
    fn lone_note(&self, globals: &Globals, next: Note) -> Option<Place> {
        let (values, is_pedalled) = (globals.values(), globals.sustain(next.channel) >= PEDAL_DOWN);
        if !values.is_on(Param::VOICE_SLUR) || values.is_strummed() || is_pedalled {
            return None;
        }
        let is_held =
            |voice: &Voice| voice.key_down && voice.seat.player == 0 && voice.note.channel == next.channel;
        let mut held = self.places(Bank::playing).filter(|&place| is_held(self.voice(place)));
        let (bank, lane) = held.next().filter(|_| held.next().is_none())?;
        let (note, lasted) =
            (self.voice((bank, lane)).note, self.banks[bank].state.modulators.time_on_key(lane));
        let is_kept =
            [note, next].into_iter().any(|note| self.keys.is_kept(note) || self.keys.is_caught(note));
        (lasted >= CHORD_SECONDS && note.key.abs_diff(next.key) <= WIDEST_SLUR && !is_kept)
            .then_some((bank, lane))
    }

    /// Slurs a sounding voice to `voice`. If its string has too little ring left, returns a hammer-on or pull-off to
    /// start instead.
    pub(super) fn slur(
        &mut self,
        globals: &Globals,
        (bank, lane): Place,
        voice: Voice,
        pitch: f32,
    ) -> Option<Voice> {
        let state = &mut self.banks[bank].state;
        let (share, softness) = if pitch > state.modulators.pitch[lane] { HAMMER_ON } else { PULL_OFF };
        let finger = share * strength(voice.velocity, globals.values()[Param::AMP_VELOCITY]);
        if state.is_starting(lane) || state.sustains(lane) || state.heard(lane) >= finger {
            state.slur(globals, lane, voice, pitch);
            (self.newest, self.last_pitch) = ((bank, lane), Some(pitch));
            return None;
        }
        let (level, envelope) = (state.heard(lane), Some(state.modulators.envelope.place(lane)));
        let inheritance = Inheritance { level, envelope, ..Inheritance::default() };
        Some(Voice { inheritance, share, softness: voice.softness + softness, ..voice })
    }

    /// The key that the last note goes back to when it is lifted.
    fn key_beneath(&self, globals: &Globals) -> Option<Held> {
        let channel = self.voice(self.solo()?).note.channel;
        let may_sound = |held: &&Held| !globals.is_poly() || held.wait > 0 && held.note.channel == channel;
        self.keys.held.iter().rfind(may_sound).copied()
    }

    /// Follows the lifting of keys: if the newest voice's key is up, it will return to the last key that is down.
    pub(super) fn plan_return(&mut self, globals: &Globals) {
        let voice = self.solo().map(|place| self.voice(place));
        let is_lifted = voice.is_some_and(|voice| voice.key_down && !self.keys.is_down(voice.note));
        if !is_lifted || self.key_beneath(globals).is_none() {
            self.return_ticks = 0;
        } else if self.return_ticks == 0 {
            self.return_ticks = (RETURN_SECONDS / globals.tick_seconds).ceil() as u32;
        }
    }

    /// Sounds the keys whose time has come on this point of the grid, and says whether there may have been any.
    #[inline(always)]
    pub(super) fn return_to_keys(&mut self, globals: &Globals) -> bool {
        let mut returns = self.return_ticks == 1;
        self.return_ticks = self.return_ticks.saturating_sub(1);
        if returns && let Some(held) = self.key_beneath(globals) {
            self.keys.silence(held.note, 0);
            self.strike(globals, held, TICK);
        }
        if self.keys.has_silenced {
            self.keys.count_down();
            while let Some(held) = self.keys.take_overdue() {
                self.strike(globals, held, TICK);
                returns = true;
            }
        }
        returns
    }
}

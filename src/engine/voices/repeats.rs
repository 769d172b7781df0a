//! A stroke on a string that still sounds.
//!
//! Two voices at one pitch add or cancel by chance. So a stroke takes the string over, at the level
//! that it has reached, unless the ring is so much louder that the stroke cannot cancel it.

use super::{Place, Voices};
use crate::dsp::simd::{LANES, lanes_in};
use crate::engine::Param;
use crate::engine::bank::{self, Inheritance, Voice};
use crate::engine::channels::Control;
use crate::engine::envelope::HANDOVER_SECONDS;
use crate::engine::globals::Globals;
use crate::engine::programs::Programs;

/// A ring that is over this many times as strong as a new stroke sounds on beside it.
const LOUDER: f32 = 2.0;

/// Notes on one key that are this many semitones apart are not one string.
const APART: f32 = 0.5;

/// How long the tongue takes to stop a wind.
const TONGUE_SECONDS: f32 = 0.01;

/// How long a voice that holds its level takes to give way.
fn quick_handover(globals: &Globals) -> f32 {
    globals.values()[Param::AMP_ATTACK].clamp(super::STEAL_SECONDS, HANDOVER_SECONDS)
}

impl Voices {
    /// Lets the program of a note that has just been given a voice take over from the one that it replaces.
    pub fn hand_over_program(&mut self, globals: &Globals, programs: &mut Programs) {
        let (bank, lane) = self.newest;
        let state = &self.banks[bank].state;
        let replaced = state.voices[lane].inheritance.replaced.filter(|_| state.is_starting(lane));
        let Some((old_bank, old_lane)) = replaced.map(|(bank, lane)| (usize::from(bank), usize::from(lane)))
        else {
            return;
        };
        let old = &mut self.banks[old_bank];
        // With every lane in use, the old voice's lane may have gone to the new one.
        if !old.state.is_starting(old_lane)
            && old.state.is_programmed(old_lane)
            && programs.hand_over((old_bank, old_lane), self.newest)
        {
            old.fade(old_lane, quick_handover(globals));
            // The program's envelope carries the level that the key had reached.
            let level = old.state.undecayed(old_lane);
            let inheritance = &mut self.banks[bank].state.voices[lane].inheritance;
            (inheritance.level, inheritance.is_heir) = (level, true);
        }
    }

    /// Fades the released notes of the wind player who is starting `new`, as the tongue would stop them.
    pub(super) fn tongue(&mut self, new: &Voice) {
        let is_own = |old: &Voice| (old.note.channel, old.seat.player) == (new.note.channel, new.seat.player);
        self.each(is_own, |bank, lane| {
            if bank.state.is_tongued(lane) && bank.state.modulators.held()[lane] == 0.0 {
                bank.fade(lane, TONGUE_SECONDS);
            }
        });
    }

    /// Fades or keeps the voices on the string of `new`, which will sound at `pitch`, and returns what it inherits from
    /// them.
    pub(super) fn restrike(
        &mut self,
        globals: &Globals,
        new: &Voice,
        pitch: f32,
        left: usize,
    ) -> Inheritance {
        let strength = |voice: &Voice| bank::strength(voice.velocity, globals.values()[Param::AMP_VELOCITY]);
        let (mut inheritance, mut loudest) = (Inheritance::default(), 0.0);
        for index in 0..self.banks.len() {
            let same = (0..LANES).filter(|&lane| self.is_same_string((index, lane), new, pitch));
            for lane in lanes_in(same.fold(0, |lanes, lane| lanes | 1 << lane)) {
                let bank = &mut self.banks[index];
                let old = &bank.state.voices[lane];
                let (has_sounded, sustains) = (!bank.state.is_starting(lane), bank.state.sustains(lane));
                let ring = if has_sounded {
                    bank.state.ring(lane)
                } else {
                    strength(old).max(old.inheritance.level)
                };
                // With `amp.velocity` at 0, assume that a program applies velocity itself.
                let is_own = bank.state.is_programmed(lane) && globals.values()[Param::AMP_VELOCITY] == 0.0;
                let own = if is_own {
                    bank::strength(old.velocity, 0.5) / bank::strength(new.velocity, 0.5)
                } else {
                    1.0
                };
                let is_tongued = bank.state.is_tongued(lane);
                let stays = ring * own > LOUDER * strength(new) && !is_tongued;
                if ring > loudest {
                    loudest = ring;
                    inheritance.phase = if has_sounded { Some(bank.state.phase(lane, left)) } else { None };
                    inheritance.joins = stays;
                }
                if stays {
                    // The key lifts the string's damper again; a note that was let go is not resumed.
                    let old = &mut bank.state.voices[lane];
                    (old.note, old.key_down, old.is_superseded) =
                        (new.note, old.key_down || !sustains, false);
                    old.ends_first = sustains;
                } else if has_sounded {
                    if bank.state.heard(lane) >= inheritance.level {
                        (inheritance.level, inheritance.replaced) =
                            (bank.state.heard(lane), Some((index as u8, lane as u8)));
                    }
                    let seconds = if sustains { quick_handover(globals) } else { HANDOVER_SECONDS };
                    bank.fade(lane, if is_tongued { TONGUE_SECONDS } else { seconds });
                } else {
                    inheritance = Inheritance { level: ring, ..old.inheritance };
                    self.free(index, 1 << lane);
                }
            }
        }
        inheritance
    }

    /// Whether a sounding voice is on the string that `new` strikes. Notes that the host tells apart by ID are separate
    /// strings for as long as it holds them.
    fn is_same_string(&self, (bank, lane): Place, new: &Voice, pitch: f32) -> bool {
        let (bank, old) = (&self.banks[bank], self.voice((bank, lane)));
        let apart =
            || bank.state.modulators.pitch[lane] + old.own[Control::Pitch] - pitch - new.own[Control::Pitch];
        bank.playing() >> lane & 1 != 0
            && !bank.state.is_hit(lane)
            && old.seat.player == new.seat.player
            && old.note.shares_key(new.note)
            && (old.note == new.note || !old.key_down)
            && apart().abs() < APART
    }
}

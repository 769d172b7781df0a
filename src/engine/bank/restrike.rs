//! What a sounding voice has left, and what the next note on its string takes over from it.

use std::f32::consts::{PI, TAU};

use super::state::VoiceState;
use super::voice::Phase;
use crate::dsp::SIXTY_DB;
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Mask, TICK, lanes_in, passed_in_tick};
use crate::engine::Param;
use crate::engine::channels::Control;

/// With a shorter attack, sustained partials must start at a zero crossing, or they would click.
const SMOOTH_ATTACK_SECONDS: f32 = 0.01;

/// Polarity changes this far above each equal semitone, where no common tuning has a note.
const POLARITY_EDGE: f32 = 0.43;

impl VoiceState {
    /// Whether something keeps the voice going. For a program this is judged from its level.
    pub fn sustains(&self, lane: usize) -> bool {
        let has = |lanes: Mask| lanes >> lane & 1 != 0;
        has(self.routing.driven)
            || self.is_programmed(lane) && self.history.remaining[lane] > 0.5 * self.history.sustain[lane]
    }

    /// Whether the tongue stops the voice before its key is played again.
    pub fn is_tongued(&self, lane: usize) -> bool {
        self.routing.blown >> lane & 1 != 0
    }

    /// Whether the voice is a drum's hit, which rings on under the next: its noise cannot cancel.
    pub fn is_hit(&self, lane: usize) -> bool {
        (self.routing.noisy & !self.routing.strings[0] & !self.routing.lasting) >> lane & 1 != 0
    }

    /// Whether a program is what sets the voice going.
    pub fn is_programmed(&self, lane: usize) -> bool {
        (self.follows_velocity & !self.routing.driven) >> lane & 1 != 0
    }

    /// The strength of a stroke that would be as loud as the voice is now.
    pub fn heard(&self, lane: usize) -> f32 {
        self.ring(lane).min(self.undecayed(lane) * self.history.remaining[lane])
    }

    /// The strength of a stroke that would be as loud as the voice's longest-lasting partial is now. A new stroke would
    /// cut that partial short.
    pub fn ring(&self, lane: usize) -> f32 {
        let (has, value) = (|lanes: Mask| lanes >> lane & 1 != 0, |param| self.params[param][lane]);
        let damped = self.history.damped[lane] / value(Param::STRING_RELEASE);
        let kept = if has(self.routing.steady) {
            1.0
        } else if has(self.routing.driven) {
            (-SIXTY_DB * damped).portable_exp()
        } else if self.is_programmed(lane) {
            // A program's bright start may have died far sooner than its lowest partial, so assume half the fall in dB.
            self.history.remaining[lane].sqrt()
        } else {
            (-SIXTY_DB * (damped + self.modulators.age[lane] / self.longest_decay()[lane].max(1e-3)))
                .portable_exp()
        };
        self.undecayed(lane) * kept
    }

    /// The voice's strength times its amp envelope, leaving out the decay of its string or partials.
    pub fn undecayed(&self, lane: usize) -> f32 {
        self.strength[lane] * self.swell[lane] * self.modulators.amp.level[lane]
    }

    /// Where the voice in `lane` is in its cycle, with `left` samples of the tick to go.
    pub fn phase(&self, lane: usize, left: usize) -> Phase {
        let turns = self.history.turns[lane] + f64::from(self.frequency[lane]) * passed_in_tick(left) as f64;
        Phase { turns, lag: self.lag(lane), polarity: self.polarity[lane] }
    }

    /// The share of a cycle by which the two low-passes of a soft stroke delay a string's fundamental.
    fn lag(&self, lane: usize) -> f32 {
        if self.routing.strings[0] >> lane & 1 != 0 { self.softness[lane].portable_atan() / PI } else { 0.0 }
    }

    /// Gives starting lanes, once their strokes are ready, their polarity and what they inherit.
    /// The `signed` lanes sound the side chain or a program, whose polarity is never flipped.
    pub(super) fn inherit(&mut self, starting: Mask, signed: Mask, left: usize) {
        for lane in lanes_in(starting) {
            let (has, inheritance) = (|lanes: Mask| lanes >> lane & 1 != 0, self.voices[lane].inheritance);
            // Polarity alternates by semitone. Fifths then push opposite ways, while unisons and octaves, which would
            // cancel, push the same way.
            let pitch = self.modulators.pitch[lane] + self.modulators.control(Control::Pitch)[lane];
            let parity = 1.0 - 2.0 * (pitch - POLARITY_EDGE).ceil().rem_euclid(2.0);
            let is_smooth = self.params[Param::AMP_ATTACK][lane] >= SMOOTH_ATTACK_SECONDS;
            let (turns, polarity) = match inheritance.phase {
                Some(old) if has(self.routing.sustained) && is_smooth => (old.turns, old.polarity),
                // A stroke on a string that rings on pushes the way that the string is already moving.
                Some(old) if inheritance.joins => {
                    let ahead = old.turns.fract() as f32 - old.lag + self.lag(lane);
                    (0.0, old.polarity * (TAU * ahead).portable_cos().signum())
                }
                _ => (0.0, parity),
            };
            self.polarity[lane] = if has(signed) { 1.0 } else { polarity };
            self.history.turns[lane] = turns - f64::from(self.frequency[lane]) * (TICK - left) as f64;
            self.history.damped[lane] = 0.0;
            self.history.heirs = self.history.heirs & !(1 << lane) | Mask::from(inheritance.is_heir) << lane;
            (self.history.peak[lane], self.history.remaining[lane]) = (0.0, 1.0);
            self.modulators.amp.inherited[lane] = inheritance.level / self.strength[lane];
        }
    }
}

//! How hard, how bright and where a note is struck.

use rand::SeedableRng;

use super::state::VoiceState;
use super::voice::strength;
use crate::dsp::exciter::white;
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Mask, lanes_in};
use crate::engine::globals::Globals;
use crate::engine::{Param, Values};

/// The exciter's low-pass at hardness 0 for the key of 220 Hz, and the octaves up to hardness 1.
const SOFTEST_HERTZ: f32 = 150.0;
const REFERENCE_KEY: f32 = 57.0;
const HARDNESS_OCTAVES: f32 = 7.0;

/// Higher notes have a higher cutoff, by this power of their frequency.
const CUTOFF_TRACKING: f32 = 0.35;

/// How far full `exciter.variation` moves a stroke's hardness, and its position, as a share of the way to the string's
/// nearer end.
const VARIED_HARDNESS: f32 = 0.05;
const VARIED_POSITION: f32 = 0.12;

/// The corner of the exciter's low-pass, in cycles a sample.
pub(crate) fn exciter_cutoff(hardness: f32, pitch: f32, sample_rate: f32) -> f32 {
    let tracking = CUTOFF_TRACKING * (pitch - REFERENCE_KEY) / 12.0;
    SOFTEST_HERTZ / sample_rate * (HARDNESS_OCTAVES * hardness + tracking).portable_exp2()
}

/// How long a hit's clicks, which are `spacing` seconds apart, may go on for. Scattered ones take longer now and then.
pub(in crate::engine) fn clicking_seconds(values: &Values, spacing: f32) -> f32 {
    let gaps = values[Param::NOISE_CLICKS] - 1.0;
    spacing * (gaps + 5.0 * values[Param::NOISE_SCATTER] * gaps.sqrt())
}

impl VoiceState {
    /// Works out what velocity does to each starting lane.
    pub(super) fn begin_touch(&mut self, globals: &Globals, starting: Mask) {
        for lane in lanes_in(starting) {
            // A new stroke is at least as strong as the ring that it replaces.
            let inherits = self.follows_velocity >> lane & 1 == 0;
            let ring = if inherits { self.voices[lane].inheritance.level } else { 0.0 };
            self.strength[lane] = ring.max(self.stroke_strength(lane));
            self.softness[lane] = self.frequency[lane] / self.cutoff(globals, lane);
            self.clicking[lane] = clicking_seconds(globals.values(), self.params[Param::NOISE_SPACING][lane]);
        }
    }

    /// Partials that are sustained or fed are being played all the time, so they follow the hardness.
    #[inline(always)]
    pub(super) fn follow_hardness(&mut self, globals: &Globals, lanes: Mask) {
        if self.params.changed.contains(Param::EXCITER_HARDNESS) {
            for lane in lanes_in(lanes & (self.routing.sustained | self.routing.signal_fed)) {
                self.softness[lane] = self.frequency[lane] / self.cutoff(globals, lane);
            }
        }
    }

    /// The strength of the stroke itself, without what it inherits from the voice before.
    pub(super) fn stroke_strength(&self, lane: usize) -> f32 {
        let voice = &self.voices[lane];
        voice.share * strength(voice.velocity, self.params[Param::AMP_VELOCITY][lane])
    }

    /// The corner of the low-pass that hardness and velocity give, in cycles a sample.
    pub(super) fn cutoff(&self, globals: &Globals, lane: usize) -> f32 {
        let (voice, params) = (&self.voices[lane], &self.params);
        let softer =
            0.6 * params[Param::EXCITER_VELOCITY][lane] * (1.0 - voice.velocity) + 0.12 * voice.softness;
        let hardness =
            params[Param::EXCITER_HARDNESS][lane] - softer + VARIED_HARDNESS * self.variation(lane, 7);
        exciter_cutoff(hardness, self.modulators.pitch[lane], globals.sample_rate).max(self.frequency[lane])
    }

    /// Where along the string the stroke falls.
    pub(super) fn position(&self, lane: usize) -> f32 {
        let position = self.params[Param::STRING_POSITION][lane];
        position + position.min(1.0 - position) * VARIED_POSITION * self.variation(lane, 53)
    }

    /// A random value within ±`exciter.variation`. Each `twist` of the note's seed gives an unrelated value.
    fn variation(&self, lane: usize, twist: u32) -> f32 {
        let (amount, seed) = (self.params[Param::EXCITER_VARIATION][lane], self.voices[lane].seed);
        if amount > 0.0 {
            amount * white(&mut SeedableRng::seed_from_u64(seed.rotate_left(twist)))
        } else {
            0.0
        }
    }

    /// The ratio of the exciter's cutoff to the cutoff of the hammer's felt.
    ///
    /// Felt stiffens as it is pressed. With a force that goes as the power `p` of the compression,
    /// the contact lasts as the power `(1 − p)/(1 + p)` of the speed, and `p` is about 3.
    pub(super) fn felt(&self, lane: usize) -> f32 {
        self.params[Param::EXCITER_FELT][lane] / (0.1 + 0.9 * self.voices[lane].velocity).sqrt()
    }
}

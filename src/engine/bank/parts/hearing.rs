//! An estimate of how loud each partial of a note will be heard, for keeping notes equally loud.

use std::f32::consts::TAU;

use nalgebra::Complex;

use super::exciter::{harmonic_loss, stroke_settings};
use crate::dsp::SIXTY_DB;
use crate::dsp::effects::{WIDEST_MODE, grain_gain, place_of};
use crate::dsp::portable::Portable;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;
use crate::engine::{CurveSlot, Param as P};

/// A note's loudness is its power, weighted by a window that dies away at this rate, a second.
pub(super) const WINDOW_RATE: f32 = 5.0;

/// Partials past these hardly add to the loudness.
const MOST_PARTIALS: usize = 32;
const HIGHEST_HERTZ: f32 = 10_000.0;

#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub hertz: f32,
    /// At the note's start, against the note's other partials.
    pub power: f32,
    /// The amplitude's decay rate, a second.
    pub rate: f32,
}

/// The frequency that the note in `lane` has once it has slid to its key.
pub(super) fn settled_hertz(globals: &Globals, state: &VoiceState, lane: usize) -> f32 {
    state.frequency[lane] * globals.sample_rate * (state.modulators.slide[lane] / -12.0).portable_exp2()
}

/// The partials of a string's first plane, from the fundamental up. A bow gives a sawtooth.
pub(super) fn string_partials(
    globals: &Globals,
    state: &VoiceState,
    lane: usize,
) -> impl Iterator<Item = Partial> + use<> {
    let (hertz, is_struck) = (settled_hertz(globals, state, lane), state.routing.struck >> lane & 1 != 0);
    let own = state.decay_rate(globals, state.params[P::STRING_DECAY])[lane] * globals.sample_rate;
    let loss = harmonic_loss(globals, state, lane);
    let count = ((HIGHEST_HERTZ / hertz) as usize).clamp(1, MOST_PARTIALS);
    stroke_settings(globals, state, lane).powers().zip(1..=count).map(move |(power, k)| {
        let k = k as f32;
        let (power, rate) =
            if is_struck { (power, own + loss * (k * k - 1.0)) } else { (1.0 / (k * k), 0.0) };
        Partial { hertz: k * hertz, power, rate }
    })
}

/// The soundboard as the voice in `lane` sets it.
pub(super) struct Board<'a> {
    pub globals: &'a Globals,
    pub state: &'a VoiceState,
    pub lane: usize,
}

impl Board<'_> {
    fn value(&self, param: P) -> f32 {
        self.state.params[param][self.lane]
    }

    /// A function from a partial to its power at the start as it is heard: through the level curve alone, and
    /// through the modes and the grain as well.
    pub fn hearing(&self) -> impl Fn(Partial) -> [f32; 2] {
        let (mix, size) = (self.value(P::BOARD_MIX), self.value(P::BOARD_SIZE));
        // The window cuts a mode's ring short, so it counts as lower and wider than it is.
        let modes = P::BOARD_MODES.map(|[hertz, peak, t60]| {
            let centre = TAU * self.value(hertz) / size;
            let rate = (SIXTY_DB / self.value(t60)).min(0.5 * WIDEST_MODE * centre);
            let (height, seen) =
                ((self.value(peak) / OCTAVE_DB).portable_exp2() - 1.0, rate + 0.5 * WINDOW_RATE);
            (centre, height * rate / seen, seen)
        });
        let (curve, grain) = (self.globals.tables.curve(CurveSlot::BOARD_LEVEL), self.value(P::BOARD_GRAIN));
        move |Partial { hertz, power, rate }| {
            // A partial that dies is a band, not a line: it is heard as the mean response over that band, and
            // sets the modes ringing at their own pitch besides.
            let (mut mean, mut ringing) = (Complex::from(1.0), 0.0);
            for (centre, height, own) in modes {
                let detuning = 0.5 * (TAU * hertz - centre * centre / (TAU * hertz));
                let response = Complex::new(own + rate + 0.5 * WINDOW_RATE, detuning).inv() * own;
                mean += response * height;
                ringing += height * height * (response.re - response.norm_sqr());
            }
            let fine = if grain > 0.0 { grain_gain(hertz, grain, self.value(P::BOARD_WIDTH)) } else { 1.0 };
            let level = (curve.at(place_of(hertz * size)).clamp(-70.0, 40.0) / OCTAVE_DB).portable_exp2();
            [1.0, (mean.norm_sqr() + ringing) * fine]
                .map(|peaks| power * (1.0 - mix + mix * level * peaks.sqrt()).powi(2))
        }
    }
}

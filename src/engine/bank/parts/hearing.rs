//! An estimate of how loud each partial of a note will be heard, for keeping notes equally loud.

use std::f32::consts::{LN_2, TAU};

use nalgebra::Complex;

use super::exciter::{harmonic_loss, stroke_settings};
use crate::dsp::SIXTY_DB;
use crate::dsp::effects::{BoardSettings, WIDEST_MODE, place_of};
use crate::dsp::portable::Portable;
use crate::engine::bank::state::VoiceState;
use crate::engine::bus::board_settings;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;
use crate::engine::{CurveSlot, Param as P};

/// A note's loudness is its power, weighted by a window that dies away at this rate, a second.
pub(super) const WINDOW_RATE: f32 = 5.0;

/// Partials past this count or this frequency hardly add to the loudness.
const MOST_PARTIALS: usize = 32;
const HIGHEST_HERTZ: f32 = 10_000.0;

/// The board's fine peaks take time to work out, so they are left out for a partial under this share of the strongest.
const SLIGHT: f32 = 0.08;

#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub hertz: f32,
    /// The partial's power at the note's start, relative to the note's other partials.
    pub power: f32,
    /// The amplitude's decay rate, a second.
    pub rate: f32,
}

/// The frequency that the note in `lane` has once it has slid to its key.
pub(super) fn settled_hertz(globals: &Globals, state: &VoiceState, lane: usize) -> f32 {
    state.frequency[lane] * globals.sample_rate * (state.modulators.slide[lane] / -12.0).portable_exp2()
}

/// How many harmonics of a note at `hertz` count in its loudness.
pub(super) fn harmonics_heard(hertz: f32) -> usize {
    ((HIGHEST_HERTZ / hertz) as usize).clamp(1, MOST_PARTIALS)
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
    stroke_settings(globals, state, lane).powers().zip(1..=harmonics_heard(hertz)).map(move |(power, k)| {
        let k = k as f32;
        let (power, rate) =
            if is_struck { (power, own + loss * (k * k - 1.0)) } else { (1.0 / (k * k), 0.0) };
        Partial { hertz: k * hertz, power, rate }
    })
}

/// Estimates the loudness of one note through the soundboard. It is given the partials one by one, lowest first.
pub(super) struct Ear<'a> {
    globals: &'a Globals,
    board: BoardSettings,
    mix: f32,
    /// Each board mode's centre, height and decay rate. The loudness window cuts a mode's ring short, so the mode
    /// counts as lower and wider than it is set.
    modes: [[f32; 3]; 4],
    /// Two planes, or a pitch that wanders, widen each partial by this many radians a second for each hertz.
    blur: f32,
    /// The energy of the strongest partial so far. `energies` sums all of them, through the level curve alone and
    /// through the whole board.
    strongest: f32,
    energies: [f32; 2],
}

impl<'a> Ear<'a> {
    pub fn new(globals: &'a Globals, state: &VoiceState, lane: usize) -> Self {
        let value = |param: P| state.params[param][lane];
        let board = board_settings(&globals.tables.board, value);
        let modes = board.modes.map(|mode| {
            let centre = TAU * mode.hertz / board.size;
            let rate = (SIXTY_DB / mode.t60).min(0.5 * WIDEST_MODE * centre);
            let seen = rate + 0.5 * WINDOW_RATE;
            [centre, (mode.gain - 1.0) * rate / seen, seen]
        });
        let detune = state.params[P::STRING_DETUNE].only(state.routing.strings[1])[lane];
        let blur = (0.3 * detune + value(P::VIBRATO_WANDER)) * (TAU * LN_2 / 1200.0);
        Self { globals, board, mix: value(P::BOARD_MIX), modes, blur, strongest: 0.0, energies: [1e-30; 2] }
    }

    /// Adds the next partial to the estimate, and returns its power at the note's start as heard through the board.
    pub fn hear(&mut self, Partial { hertz, power, rate }: Partial) -> f32 {
        if self.mix == 0.0 {
            return power;
        }
        // A partial that dies is a band, not a line: it is heard as the mean response over that band, and
        // sets the modes ringing at their own pitch besides.
        let (mut mean, mut ringing) = (Complex::from(1.0), 0.0);
        for [centre, height, own] in self.modes.into_iter().filter(|mode| mode[1] != 0.0) {
            let detuning = 0.5 * (TAU * hertz - centre * centre / (TAU * hertz));
            let response = Complex::new(own + rate + 0.5 * WINDOW_RATE, detuning).inv() * own;
            mean += response * height;
            ringing += height * height * (response.re - response.norm_sqr());
        }
        let decibels =
            self.globals.tables.curve(CurveSlot::BOARD_LEVEL).at(place_of(hertz * self.board.size));
        let level = (decibels.clamp(-70.0, 40.0) / OCTAVE_DB).portable_exp2();
        let (mut peaks, seconds) = (mean.norm_sqr() + ringing, 1.0 / (WINDOW_RATE + 2.0 * rate));
        let energy = power * level * level * peaks * seconds;
        self.strongest = self.strongest.max(energy);
        if energy > SLIGHT * self.strongest {
            peaks *=
                self.board.fine_gain(hertz, rate + WINDOW_RATE + self.blur * hertz, self.globals.sample_rate);
        }
        let powers =
            [1.0, peaks].map(|peaks| power * (1.0 - self.mix + self.mix * level * peaks.sqrt()).powi(2));
        self.energies.iter_mut().zip(powers).for_each(|(energy, power)| *energy += power * seconds);
        powers[1]
    }

    /// How many dB softer the partials so far are than they would be on a board with the level curve alone.
    pub fn shortfall(&self) -> f32 {
        10.0 * (self.energies[0] / self.energies[1]).portable_log10()
    }
}

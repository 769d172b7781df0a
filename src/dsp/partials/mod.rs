//! Partials: up to 64 recurrence oscillators a voice, the voices side by side in lanes.
//!
//! ```text
//! v = (0 : v) − loss · (0 : v) − pull · (0 : y) + feed · x;  y = (0 : y) + v
//! ```
//!
//! This is the two-term sine written in differences. `pull` is `4·sin²(ω/2)` where the two-term
//! form has `2·cos ω`, so `f32` holds a low note's pitch to a thousandth of a cent.

mod kernels;
pub(crate) mod models;
#[cfg(test)]
mod tests;

use rand_pcg::Pcg32;

use super::exciter::white;
use super::ramp::{Aim, Span};
use super::simd::{Cpu, Lanes, Mask, for_groups};
use kernels::{Ring, Steady, Tune, Voice};

/// Partials in a voice, at most.
pub(crate) const PARTIALS: usize = 64;

/// The partials that run are a multiple of this.
const BATCH: usize = 4;

/// What all voices' partials have in common.
#[derive(Clone)]
pub(crate) struct Spectrum {
    /// Each partial's distance above the note, in octaves.
    pub octaves: [f32; PARTIALS],
    pub levels: [f32; PARTIALS],
    /// Multiplies the decay rate.
    pub losses: [f32; PARTIALS],
}

/// How each voice departs from the [`Spectrum`].
#[derive(Clone, Default)]
pub(crate) struct Timbre {
    pub stretch: Lanes,
    /// The power of its ratio that a partial's level goes as.
    pub tilt: Lanes,
    /// The power of its ratio that a partial's decay rate goes as.
    pub damping: Lanes,
    pub position: Lanes,
    /// The note's frequency over the cutoff of what struck it.
    pub softness: Lanes,
}

/// Where each voice's partials lie and how they die. Rates are in nepers a sample.
#[derive(Clone, Default)]
pub(crate) struct Motion {
    /// Cycles a sample at ratio 1.
    pub frequency: Lanes,
    /// The decay rate at ratio 1; zero sustains.
    pub decay: Lanes,
    /// A decay rate that all partials share.
    pub damper: Lanes,
    /// A partial with decay rate `σ` takes in `sqrt(σ · broad) + σ · narrow` of the input.
    pub broad_feed: Lanes,
    pub narrow_feed: Lanes,
}

#[derive(Clone, Copy, Default)]
struct Oscillator {
    value: Lanes,
    slope: Lanes,
    pull: Lanes,
    loss: Lanes,
    feed: Lanes,
}

/// What an oscillator's coefficients are made from.
#[derive(Clone, Copy, Default)]
struct Mode {
    ratio: Lanes,
    level: Lanes,
    loss: Lanes,
    sine: Lanes,
    /// The level, faded near Nyquist. The oscillator's state is scaled by it.
    gain: Lanes,
}

pub(crate) struct Partials {
    oscillators: Box<[Oscillator]>,
    modes: Box<[Mode]>,
    /// Each voice's partials, fixed when it starts, and the most of any, rounded up to a `BATCH`.
    counts: Lanes,
    running: usize,
    /// Brings each voice's levels to unit power.
    norm: Lanes,
    /// The amplitude that sustained voices are held at; zero for the others.
    steady: Lanes,
}

impl Default for Partials {
    fn default() -> Self {
        Self {
            oscillators: vec![Oscillator::default(); PARTIALS].into(),
            modes: vec![Mode::default(); PARTIALS].into(),
            counts: Lanes::ZERO,
            running: 0,
            norm: Lanes::ZERO,
            steady: Lanes::ZERO,
        }
    }
}

impl Partials {
    /// Gives `lanes` this many silent partials each.
    pub fn reset(&mut self, lanes: Mask, count: usize) {
        for (oscillator, mode) in self.oscillators[..self.running].iter_mut().zip(&mut self.modes) {
            for state in [&mut oscillator.value, &mut oscillator.slope, &mut oscillator.feed, &mut mode.level]
            {
                state.take(lanes, Lanes::ZERO);
            }
        }
        self.counts.take(lanes, Lanes::splat(count.min(PARTIALS) as f32));
        self.steady.take(lanes, Lanes::ZERO);
        let most = self.counts.iter().fold(0.0, |most, &count| count.max(most));
        self.running = (most as usize).next_multiple_of(BATCH);
    }

    /// Sets the ratios, levels and losses, which the next [`Partials::tune`] applies.
    pub fn voice(&mut self, cpu: Cpu, lanes: Mask, spectrum: &Spectrum, timbre: &Timbre) {
        for_groups(cpu, lanes, &mut Voice { partials: self, lanes, spectrum, timbre });
    }

    /// Retunes lanes. Each partial keeps its phase and its amplitude.
    pub fn tune(&mut self, cpu: Cpu, aim: Aim, motion: &Motion) {
        for_groups(cpu, aim.lanes(), &mut Tune { partials: self, lanes: aim.lanes(), motion });
    }

    /// Starts each partial of a tuned lane at a zero crossing, with `strength` times its level.
    /// With `scatter` the levels are random, as after a burst of noise.
    pub fn strike(&mut self, lane: usize, strength: f32, mut scatter: Option<&mut Pcg32>) {
        let partials = self.oscillators.iter_mut().zip(&self.modes).take(self.counts[lane] as usize);
        for (index, (oscillator, mode)) in partials.enumerate() {
            // The Rudin-Shapiro signs keep the partials from all peaking together.
            let sign = if (index & index >> 1).count_ones() % 2 == 1 { -1.0 } else { 1.0 };
            let share = scatter.as_mut().map_or(sign, |source| {
                let random = white(source);
                (0.4 + 1.1 * random.abs()).copysign(random)
            });
            oscillator.slope[lane] = strength * share * mode.gain[lane] * mode.sine[lane];
        }
    }

    /// Strikes a lane whose partials will not decay.
    pub fn sustain(&mut self, lane: usize, strength: f32) {
        self.strike(lane, strength, None);
        self.steady[lane] = strength;
    }

    /// Undoes the drift that rounding gives sustained partials. Now and then is often enough.
    pub fn restore_levels(&mut self, cpu: Cpu) {
        let lanes = self.steady.mask(|strength| strength > 0.0);
        if lanes != 0 {
            for_groups(cpu, lanes, &mut Steady { partials: self, lanes });
        }
    }

    /// Writes the partials' sum to `output`.
    pub fn process(&mut self, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
        let oscillators = &mut self.oscillators[..self.running];
        match input {
            Some(input) => {
                for_groups(span.cpu, span.active, &mut Ring::<true> { oscillators, input, output })
            }
            None => for_groups(span.cpu, span.active, &mut Ring::<false> { oscillators, input: &[], output }),
        }
    }
}

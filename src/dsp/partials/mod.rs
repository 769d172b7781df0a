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
mod oscillate;
mod settings;
mod state;
#[cfg(test)]
mod tests;

use std::f32::consts::TAU;

use rand_pcg::Pcg32;

pub(crate) use self::settings::{PARTIALS, Spectrum, TUNED_OCTAVES, Timbre, Tuning, stretched};
use self::state::BATCH;
pub(crate) use self::state::Partials;
use super::exciter::white;
use super::ramp::{Span, Transition};
use super::simd::{Cpu, Lanes, Mask, for_groups};
use crate::dsp::portable::Portable;
use kernels::{RestoreLevels, SetTimbre, Tune};

impl Partials {
    /// Gives each of `lanes` `count` silent partials.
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
    pub fn set_timbre(&mut self, cpu: Cpu, lanes: Mask, spectrum: &Spectrum, timbre: &Timbre) {
        for_groups(cpu, lanes, &mut SetTimbre { partials: self, lanes, spectrum, timbre });
    }

    /// Retunes lanes. Each partial keeps its phase and its amplitude.
    pub fn tune(&mut self, cpu: Cpu, transition: Transition, tuning: &Tuning) {
        for_groups(cpu, transition.lanes(), &mut Tune { partials: self, lanes: transition.lanes(), tuning });
    }

    /// Starts each partial of a tuned lane at a zero crossing, with `strength` times its level.
    /// With `scatter` the levels are random, as after a burst of noise, but their power is the same.
    pub fn strike(&mut self, lane: usize, strength: f32, mut scatter: Option<Pcg32>) {
        let [mut power, mut scattered] = [1e-30; 2];
        let partials = self.oscillators.iter_mut().zip(&self.modes).take(self.counts[lane] as usize);
        for (index, (oscillator, mode)) in partials.enumerate() {
            // The Rudin-Shapiro signs keep the partials from all peaking together.
            let sign = if (index & index >> 1).count_ones() % 2 == 1 { -1.0 } else { 1.0 };
            let share = scatter.as_mut().map_or(sign, |source| {
                let random = white(source);
                (0.4 + 1.1 * random.abs()).copysign(random)
            });
            oscillator.slope[lane] = strength * share * mode.gain[lane] * mode.sine[lane];
            // The partials that last count for more.
            let weight = mode.gain[lane].powi(2) / mode.loss[lane].max(1e-6).sqrt();
            (power, scattered) = (power + weight, scattered + weight * share * share);
        }
        if scatter.is_some() {
            let scale = (power / scattered).sqrt();
            self.oscillators[..self.running]
                .iter_mut()
                .for_each(|oscillator| oscillator.slope[lane] *= scale);
        }
    }

    /// The ratio, the amplitude and the decay rate a sample of each partial of a tuned lane.
    pub fn modes(&self, lane: usize) -> impl Iterator<Item = [f32; 3]> {
        let partials = self.oscillators.iter().zip(&self.modes).take(self.counts[lane] as usize);
        partials
            .map(move |(oscillator, mode)| [mode.ratio[lane], mode.gain[lane], 0.5 * oscillator.loss[lane]])
    }

    /// Multiplies each partial of a lane that has just been struck by its own gain.
    pub fn scale(&mut self, lane: usize, gains: impl Iterator<Item = f32>) {
        for (oscillator, gain) in self.oscillators[..self.running].iter_mut().zip(gains) {
            oscillator.slope[lane] *= gain;
        }
    }

    /// Strikes a lane whose partials will not decay.
    pub fn sustain(&mut self, lane: usize, strength: f32) {
        self.strike(lane, strength, None);
        self.steady[lane] = strength;
    }

    /// Advances the phases of a lane that has just been struck, by `turns` cycles of the note's frequency.
    pub fn advance(&mut self, lane: usize, turns: f64) {
        for (oscillator, mode) in
            self.oscillators.iter_mut().zip(&self.modes).take(self.counts[lane] as usize)
        {
            let (sine, cosine) =
                (TAU * (turns * f64::from(mode.ratio[lane])).fract() as f32).portable_sin_cos();
            let value = oscillator.slope[lane] / mode.sine[lane] * sine;
            oscillator.slope[lane] = 0.5 * value * oscillator.pull[lane] + oscillator.slope[lane] * cosine;
            oscillator.value[lane] = value;
        }
    }

    /// Undoes the drift in level that rounding gives sustained partials. The drift is slow, so this need not run often.
    pub fn restore_levels(&mut self, cpu: Cpu) {
        let lanes = self.steady.mask(|strength| strength > 0.0);
        if lanes != 0 {
            for_groups(cpu, lanes, &mut RestoreLevels { partials: self, lanes });
        }
    }

    /// Writes the partials' sum to `output`.
    pub fn process(&mut self, span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
        oscillate::run(&mut self.oscillators[..self.running], span, input, output);
    }
}

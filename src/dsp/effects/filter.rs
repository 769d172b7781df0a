//! The voice's multimode filter.

use std::f32::consts::PI;

use super::ramps::{Crossfade, Ramps};
use super::svf::{Integrators, Svf};
use crate::dsp::simd::{Cpu, Kernel, Lanes, Mask, Vector, for_groups, lanes_in, math};

/// The cutoff's range, in cycles a sample.
const LOWEST: f32 = 1e-6;
const HIGHEST: f32 = 0.49;

/// Resonance takes Q from ½ to 20 in equal ratios, so 0.1 is close to the flattest response.
const LEAST_Q: f32 = 0.5;
const Q_OCTAVES: f32 = 5.321_928;

/// The damping of the less resonant section of a fourth-order Butterworth filter, `2·cos(π/8)`.
const CALM: f32 = 1.847_759;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Response {
    Low,
    High,
    Band,
    Notch,
    Low24,
}

impl Response {
    /// The filter's gain, as a ratio, at `frequency`. Both frequencies are in cycles a sample.
    pub fn gain(self, cutoff: f32, resonance: f32, frequency: f32) -> f32 {
        use crate::dsp::portable::Portable;

        let ratio =
            (PI * frequency.min(0.4999)).portable_tan() / (PI * cutoff.clamp(LOWEST, HIGHEST)).portable_tan();
        let k = self.damping() * (-Q_OCTAVES * resonance).portable_exp2();
        let low = |k: f32| (1.0 - ratio * ratio).portable_hypot(k * ratio).recip();
        low(k)
            * match self {
                Self::Low => 1.0,
                Self::High => ratio * ratio,
                Self::Band => ratio * k.sqrt(),
                Self::Notch => (1.0 - ratio * ratio).abs(),
                Self::Low24 => low(CALM),
            }
    }

    /// The damping with no resonance. Both low-passes have the gain Q at the cutoff.
    fn damping(self) -> f32 {
        if self == Self::Low24 { 1.0 / (LEAST_Q * CALM) } else { 1.0 / LEAST_Q }
    }

    #[inline(always)]
    fn output<V: Vector>(self, input: V, k: V, band: V, low: V, lower: V) -> V {
        match self {
            Self::Low => low,
            Self::High => input - k * band - low,
            // Scaling by `√k` makes the band-pass let through the same power of noise at every Q.
            Self::Band => band * k.sqrt(),
            Self::Notch => input - k * band,
            Self::Low24 => lower,
        }
    }
}

/// One channel's filter for a bank of voices.
#[derive(Clone)]
pub(crate) struct Filter {
    /// The state-variable filter's `g = tan(π·cutoff)` and its damping `k`.
    ramps: Ramps<2>,
    response: Crossfade<Response>,
    /// The lanes that were active in the last call of `process`.
    sounding: Mask,
    stages: [Integrators; 2],
}

impl Default for Filter {
    fn default() -> Self {
        let response = Crossfade::resting(Response::Low);
        Self { ramps: Ramps::resting(1.0), response, sounding: 0, stages: Default::default() }
    }
}

impl Filter {
    /// Clears the lanes in `starting` and sets them with no ramp. With `on_grid`, the others ramp to these
    /// settings over the next tick. `cutoff` is in cycles a sample, and may be past Nyquist.
    pub fn update(
        &mut self,
        cpu: Cpu,
        starting: Mask,
        on_grid: bool,
        response: Response,
        cutoff: &Lanes,
        resonance: &Lanes,
    ) {
        if self.sounding & !starting == 0 {
            self.response = Crossfade::resting(response);
        }
        self.response.update(response);
        let mut design = Design { damping: response.damping(), settings: [*cutoff, *resonance] };
        for_groups(cpu, Mask::MAX, &mut design);
        self.ramps.update(starting, on_grid, &design.settings);
        for lane in lanes_in(starting) {
            self.stages.as_flattened_mut().iter_mut().for_each(|state| state[lane] = 0.0);
        }
    }

    /// Frees lanes, so that the next note does not fade from the response that they had.
    pub fn stop(&mut self, lanes: Mask) {
        self.sounding &= !lanes;
    }

    pub fn process(&mut self, cpu: Cpu, active: Mask, mut samples: &mut [Lanes]) {
        self.sounding = active;
        while !samples.is_empty() {
            let count = samples.len().min(self.response.span());
            let (now, later) = samples.split_at_mut(count);
            for_groups(cpu, active, &mut Run { filter: self, samples: now });
            self.ramps.advance(count);
            self.response.advance(count);
            samples = later;
        }
    }
}

/// Turns cutoff and resonance into `g` and `k`.
struct Design {
    damping: f32,
    settings: [Lanes; 2],
}

impl Kernel for Design {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let [cutoff, resonance] = &mut self.settings;
        math::tan(V::load(simd, cutoff, at).clamp(LOWEST, HIGHEST) * PI).store(cutoff, at);
        let octaves = V::load(simd, resonance, at).clamp(0.0, 1.0) * -Q_OCTAVES;
        (math::exp2(octaves) * self.damping).store(resonance, at);
    }
}

struct Run<'a> {
    filter: &'a mut Filter,
    samples: &'a mut [Lanes],
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Filter { ramps, response, stages, .. } = self.filter;
        let response = *response;
        let steep = response.new == Response::Low24 || response.old == Response::Low24;
        let (mut first, mut second) = (Svf::load(simd, &stages[0], at), Svf::load(simd, &stages[1], at));
        if !steep {
            second = Svf::load(simd, &Integrators::default(), at);
        }
        // A filter at rest works its coefficients out once, which saves a division on each sample.
        let is_resting = !ramps.is_moving() && !response.is_fading() && !steep;
        let count = if is_resting { self.samples.len() } else { 0 };
        let (resting, moving) = self.samples.split_at_mut(count);
        let (g, k): (V, V) = (ramps.value(simd, at, 0, 0), ramps.value(simd, at, 1, 0));
        let coefficients = Svf::coefficients(g, k);
        for sample in resting {
            let input = V::load(simd, sample, at);
            let (band, low) = first.step(coefficients, input);
            response.new.output(input, k, band, low, low).store(sample, at);
        }
        for (time, sample) in moving.iter_mut().enumerate() {
            let input = V::load(simd, sample, at);
            let (g, k) = (ramps.value(simd, at, 0, time), ramps.value(simd, at, 1, time));
            let (band, low) = first.step(Svf::coefficients(g, k), input);
            let lower = if steep { second.step(Svf::coefficients(g, g.with(CALM)), low).1 } else { low };
            let mut output = response.new.output(input, k, band, low, lower);
            if response.is_fading() {
                output += (response.old.output(input, k, band, low, lower) - output)
                    * response.old_shares(input.with(time as f32));
            }
            output.store(sample, at);
        }
        first.store(&mut stages[0], at);
        second.store(&mut stages[1], at);
    }
}

#[cfg(test)]
mod tests;

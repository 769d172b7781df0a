//! An instrument's body: a direct path and sixteen resonances in each channel.

use std::f32::consts::PI;

use super::bodies::Build;
use super::glide::Glide;
use super::stage::{Block, Effect, T60S_TO_SILENCE, linear_gains};
use super::svf::{Integrators, Svf};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, Kernel, Lanes, Mask, TICK, TILE, Vector, for_groups};

/// Above this frequency a body radiates differently in each direction, so the two channels' modes are tuned apart.
const DIRECTIONAL_HERTZ: f32 = 700.0;
/// The share by which a directional mode is sharp in one channel and flat in the other.
const PARTING: f32 = 0.01;
/// Modes fade out from 0.4 cycles a sample up to this.
const HIGHEST: f32 = 0.48;

#[derive(Clone, Copy)]
pub(crate) struct BodySettings {
    pub build: &'static Build,
    /// The body's relative size, which divides every mode's frequency.
    pub size: f32,
}

/// One channel's band-pass filters, a mode in each lane.
#[derive(Default)]
struct Modes {
    g: Lanes,
    k: Lanes,
    weights: Lanes,
    state: Integrators,
}

/// The body effect: `y = direct·x + Σ gain·bandpass(hertz/size, q, x)`.
pub(crate) struct Body {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    build: &'static Build,
    size: Glide,
    channels: [Modes; 2],
}

impl Body {
    fn tune(&mut self) {
        for (side, modes) in self.channels.iter_mut().enumerate() {
            for (lane, &(hertz, q, gain)) in self.build.modes.iter().enumerate() {
                let direction = if (lane + side) % 2 == 0 { 1.0 } else { -1.0 };
                let parting = if hertz > DIRECTIONAL_HERTZ { direction * PARTING } else { 0.0 };
                let frequency = hertz * (1.0 + parting) / (self.size.end() * self.sample_rate);
                let audible = ((HIGHEST - frequency) / (HIGHEST - 0.4)).clamp(0.0, 1.0);
                let angle = PI * frequency.min(HIGHEST);
                modes.g[lane] = angle.portable_tan();
                // The mode is widened by as much as the bilinear transform narrows it, which keeps its decay.
                modes.k[lane] = 2.0 * angle / ((2.0 * angle).portable_sin() * q);
                modes.weights[lane] = gain * audible * modes.k[lane];
            }
        }
    }
}

impl Effect for Body {
    type Settings = BodySettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let (pace, size) = (Glide::pace(Glide::PITCH_SECONDS, sample_rate), Glide::resting(1.0));
        Self { sample_rate, cpu, pace, build: &Build::BOX, size, channels: Default::default() }
    }

    fn gains(mix: f32) -> [f32; 2] {
        linear_gains(mix)
    }

    fn can_reach(&self, settings: &BodySettings) -> bool {
        settings.build == self.build
    }

    fn tick(&mut self, settings: &BodySettings, jump: bool) {
        if jump {
            self.build = settings.build;
        }
        self.size.approach(settings.size, self.pace, jump);
        if jump || self.size.is_moving() {
            self.tune();
        }
    }

    fn process(&mut self, block: &mut Block) {
        let input = block.channels;
        block.channels.as_flattened_mut().iter_mut().for_each(|sample| *sample *= self.build.direct);
        for_groups(self.cpu, Mask::MAX, &mut Run { channels: &mut self.channels, input: &input, block });
    }

    fn clear(&mut self) {
        self.channels.iter_mut().for_each(|modes| modes.state = Integrators::default());
    }

    fn gap_seconds(settings: &BodySettings) -> f32 {
        settings.size / settings.build.modes[0].0
    }

    fn ring_seconds(settings: &BodySettings) -> f32 {
        // A resonance falls by 60 dB in ln(1000)·q/π periods.
        let t60s = settings.build.modes.iter().map(|(hertz, q, _)| 2.2 * q * settings.size / hertz);
        t60s.fold(0.0, f32::max) * T60S_TO_SILENCE
    }
}

struct Run<'a> {
    channels: &'a mut [Modes; 2],
    input: &'a [[f32; TICK]; 2],
    block: &'a mut Block,
}

impl Kernel for Run<'_> {
    // Both channels share the loop, so that each works while the other waits for a result.
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let [left, right] = self.channels;
        let mut sides = [Side::<V>::load(simd, left, at), Side::load(simd, right, at)];
        for start in (0..self.block.len.min(TICK)).step_by(TILE) {
            let mut tile = [V::splat(simd, 0.0); 2 * TILE];
            for time in 0..TILE.min(self.block.len - start) {
                tile[time] = sides[0].step(self.input[0][(start + time) % TICK]);
                tile[TILE + time] = sides[1].step(self.input[1][(start + time) % TICK]);
            }
            V::mix_down(tile, &mut self.block.channels, start);
        }
        sides[0].filter.store(&mut left.state, at);
        sides[1].filter.store(&mut right.state, at);
    }
}

/// A group of one channel's modes, in registers.
struct Side<V> {
    filter: Svf<V>,
    coefficients: [V; 3],
    weights: V,
}

impl<V: Vector> Side<V> {
    #[inline(always)]
    fn load(simd: V::Simd, modes: &Modes, at: usize) -> Self {
        let coefficients = Svf::coefficients(V::load(simd, &modes.g, at), V::load(simd, &modes.k, at));
        Self {
            filter: Svf::load(simd, &modes.state, at),
            coefficients,
            weights: V::load(simd, &modes.weights, at),
        }
    }

    #[inline(always)]
    fn step(&mut self, input: f32) -> V {
        self.filter.step(self.coefficients, self.weights.with(input)).0 * self.weights
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::{impulse, transform};
    use crate::dsp::effects::stage::respond;

    const BUILDS: [&Build; 4] = [&Build::GUITAR, &Build::HARP, &Build::KOTO, &Build::BOX];

    #[test]
    fn every_width_has_the_response_of_its_modes_at_any_size_and_rate() {
        for (cpu, build) in Cpu::all().flat_map(|cpu| BUILDS.map(|build| (cpu, build))) {
            for (rate, size) in [(44.1e3, 0.5), (48e3, 1.0), (96e3, 2.0)] {
                let settings = BodySettings { build, size };
                let input = impulse((0.6 * rate * size) as usize);
                let [left, right] = respond::<Body>(rate, cpu, &settings, &input);
                for hertz in build.modes.iter().map(|mode| mode.0).filter(|&hertz| hertz < 600.0) {
                    for channel in [&left, &right] {
                        let gain = transform(channel, f64::from(hertz / (size * rate)));
                        let wanted = f64::from(build.gain(size, 1.0, hertz / size));
                        assert!(
                            (gain - wanted).abs() < 0.03 * wanted.max(0.5),
                            "{hertz} Hz: {gain}, not {wanted}"
                        );
                    }
                }
                assert!(left != right);
            }
        }
    }
}

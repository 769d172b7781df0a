//! A soundboard: a level curve with a few single resonances, a grain, and a dense, short response.
//!
//! ```text
//! y = radiation(sqrt(1 − r²) · grain(tone) + dense(r · tone + colour(knock)))
//! ```

mod bands;
mod dense;
mod grain;
mod radiation;
mod resonators;
mod settings;
mod shape;
#[cfg(test)]
mod tests;

use dense::Dense;
use grain::Grain;
pub(crate) use grain::grain_gain;
use nalgebra::Complex;
pub(crate) use radiation::WIDEST_MODE;
use resonators::Resonators;
pub(crate) use settings::{BoardMode, BoardSettings};
pub(crate) use shape::{BoardShape, place_of};

use super::glide::Glide;
use super::stage::{Block, Effect, T60S_TO_SILENCE, linear_gains};
use crate::dsp::simd::{Cpu, Kernel, TICK, Vector, along_time};

pub(crate) struct Board {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    settings: BoardSettings,
    grain: Grain,
    dense: Dense,
    radiation: Resonators,
    /// The knocks in the next block, which are the same in both channels. The board takes them out to give
    /// them their own path.
    pub knock: [f32; TICK],
}

impl BoardSettings {
    /// A channel's shares of the direct sound, of its own dense response and of the other channel's.
    fn shares(&self) -> [f32; 3] {
        // The two dense responses are largely uncorrelated, so these shares roughly keep their power at any width.
        let scale = (0.5 / (1.0 + self.width * self.width)).sqrt();
        [
            (1.0 - self.resonance * self.resonance).sqrt(),
            (1.0 + self.width) * scale,
            (1.0 - self.width) * scale,
        ]
    }

    /// Estimates the power gain of the grain and the dense response, as the mean of both channels. It is for
    /// a tone at `hertz` that dies away as `exp(−rate·t)`, and so covers a band of frequencies.
    pub fn fine_gain(&self, hertz: f32, rate: f32, sample_rate: f32) -> f32 {
        let grains = if self.grain > 0.0 {
            grain::response(hertz, self.grain, self.width)
        } else {
            [Complex::from(1.0); 2]
        };
        let (([first, second], ringing), [direct, near, far]) =
            (dense::response(self, hertz, rate, sample_rate), self.shares());
        let left = grains[0] * direct + first * near + second * far;
        let right = grains[1] * direct + first * far + second * near;
        0.5 * (left.norm_sqr() + right.norm_sqr()) + ringing
    }
}

impl Effect for Board {
    type Settings = BoardSettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        Self {
            sample_rate,
            cpu,
            pace: Glide::pace(Glide::PITCH_SECONDS, sample_rate),
            settings: BoardSettings::PLAIN,
            grain: Grain::new(sample_rate),
            dense: Dense::new(sample_rate),
            radiation: Resonators::default(),
            knock: [0.0; TICK],
        }
    }

    fn gains(mix: f32) -> [f32; 2] {
        linear_gains(mix)
    }

    fn tick(&mut self, settings: &BoardSettings, jump: bool) {
        if jump || self.settings != *settings {
            self.settings.approach(settings, self.pace, jump);
            self.grain.tune(self.settings.grain, self.settings.width);
            self.dense.tune(&self.settings, self.sample_rate);
            self.radiation
                .tune(self.settings.shape.direct, radiation::resonators(&self.settings, self.sample_rate));
        }
        self.grain.tick();
    }

    fn process(&mut self, block: &mut Block) {
        along_time(self.cpu, &mut Run { board: self, block });
        self.radiation.process(self.cpu, block);
    }

    fn clear(&mut self) {
        self.grain.clear();
        self.dense.clear();
        self.radiation.clear();
    }

    fn gap_seconds(settings: &BoardSettings) -> f32 {
        if settings.grain > 0.0 { grain::LONGEST_SECONDS } else { dense::LONGEST_SECONDS }
    }

    fn ring_seconds(settings: &BoardSettings) -> f32 {
        let modes = settings.modes.iter().filter(|mode| mode.gain != 1.0).map(|mode| mode.t60);
        let bands = settings.band_decays().0.into_iter();
        // The margin is for the filters' own ring, and for curves and peaks above 0 dB.
        (bands.chain(modes).fold(0.0, f32::max) + 0.2 * settings.size) * 1.3 * T60S_TO_SILENCE
    }
}

/// The grain and the dense response.
struct Run<'a> {
    board: &'a mut Board,
    block: &'a mut Block,
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let (Board { settings, grain, dense, knock, .. }, Block { channels: [left, right], len, .. }) =
            (&mut *self.board, &mut *self.block);
        let mut tone = [0.0; TICK];
        for time in 0..TICK {
            tone[time] = 0.5 * (left[time] + right[time]) - knock[time];
            (left[time], right[time]) = (left[time] - knock[time], right[time] - knock[time]);
        }
        grain.process(simd, [left, right], *len);
        let ([first, second], [direct, near, far]) =
            (dense.process::<V>(simd, [&tone, knock], *len), settings.shares());
        for time in 0..TICK {
            left[time] = direct * left[time] + near * first[time] + far * second[time];
            right[time] = direct * right[time] + far * first[time] + near * second[time];
        }
    }
}

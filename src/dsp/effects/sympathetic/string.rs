//! One sympathetic string, and its tuning.

use crate::dsp::effects::glide::Glide;
use crate::dsp::effects::memory::{Tap, pole_losing};
use crate::dsp::portable::Portable;
use std::f32::consts::TAU;

/// The pitch of key 24, rounded down.
pub(super) const LOWEST_HERTZ: f32 = 32.0;

/// A string is silent if its period is less than this many samples, and fades out up to twice that.
const SHORTEST_PERIOD: f32 = 4.0;

/// The most by which the loop's constant mode outlasts the fundamental.
pub(super) const SLOWEST_MODE: f32 = 1.25;

/// A string's loop: `y = gain·lowpass(delay(d, y + coupling·x))`.
#[derive(Clone, Copy, Default)]
pub(super) struct Loop {
    pub delay: Glide,
    pub gain: Glide,
    pub coupling: Glide,
    pub pole: f32,
    pub lowpass: f32,
    /// The string's gain into the left and the right channel.
    pub pan: [f32; 2],
    /// The pitch of a key's string, or the detuning of a chord's string, in semitones.
    pub pitch: Glide,
    pub is_free: bool,
    /// How much longer the string is computed once it is damped; 0 or less while it rests.
    pub seconds_left: f32,
}

impl Loop {
    /// Tunes the loop so that its fundamental is at `hertz` with the T60 `decay`, counting the low-pass's lag and loss.
    pub(super) fn tune(&mut self, sample_rate: f32, hertz: f32, decay: f32, brightness: f32, jump: bool) {
        let period = sample_rate / hertz.max(LOWEST_HERTZ);
        let audible = (period / SHORTEST_PERIOD - 1.0).clamp(0.0, 1.0);
        let period = period.max(SHORTEST_PERIOD);
        let (angle, loss) = (TAU / period, 60.0 * period / (decay * sample_rate));
        // Partials at this frequency die twice as fast as the lowest.
        let dull_hertz = 400.0 * 20_f32.portable_powf(brightness);
        let treble_loss = loss * (hertz / dull_hertz).powi(2).min(1.0 - 1.0 / SLOWEST_MODE);
        self.pole = pole_losing(treble_loss, angle);
        let lag =
            (self.pole * angle.portable_sin()).portable_atan2(1.0 - self.pole * angle.portable_cos()) / angle;
        self.delay.set_target((period - lag).max(Tap::SHORTEST), jump);
        self.gain.set_target(10_f32.portable_powf((treble_loss - loss) / 20.0), jump);
        // A string that rings longer takes longer to answer, so its resonance is made taller.
        let resonance = if self.is_free { audible * decay.sqrt() } else { 0.0 };
        self.coupling.set_target(resonance * (1.0 - 10_f32.portable_powf(-loss / 20.0)), jump);
    }

    pub(super) fn rest(&mut self) {
        for glide in [&mut self.delay, &mut self.gain, &mut self.coupling] {
            *glide = Glide::resting(glide.end());
        }
    }
}

//! Unplayed strings that ring with what is played.

use std::f32::consts::{FRAC_PI_4, TAU};

use super::glide::{Glide, progress};
use super::memory::{Memory, Tap, pole_losing};
use super::stage::{Block, Effect, T60S_TO_SILENCE};
use crate::dsp::simd::{Cpu, TICK};

const MOST_STRINGS: usize = 12;
/// The pitch of key 24, rounded down.
const LOWEST_HERTZ: f32 = 32.0;
/// A string is silent if its period is less than this many samples, and fades out up to twice that.
const SHORTEST_PERIOD: f32 = 4.0;
/// The most by which the loop's constant mode outlasts the fundamental.
const SLOWEST_MODE: f32 = 1.25;

#[derive(Clone, Copy)]
pub(crate) struct SympatheticSettings {
    /// Each string's semitones above the root.
    pub chord: &'static [u8],
    /// A key, from 24 up.
    pub root: f32,
    pub decay: f32,
    pub brightness: f32,
}

/// `y = gain·lowpass(delay(d, y + coupling·x))`.
#[derive(Clone, Copy, Default)]
struct Loop {
    delay: Glide,
    gain: Glide,
    coupling: Glide,
    pole: f32,
    lowpass: f32,
    /// Its share of each channel.
    pan: [f32; 2],
}

impl Loop {
    /// Solves for the pitch and the T60 of the fundamental, with the low-pass counted.
    fn tune(&mut self, sample_rate: f32, hertz: f32, decay: f32, brightness: f32, jump: bool) {
        let period = sample_rate / hertz.max(LOWEST_HERTZ);
        let audible = (period / SHORTEST_PERIOD - 1.0).clamp(0.0, 1.0);
        let period = period.max(SHORTEST_PERIOD);
        let (angle, loss) = (TAU / period, 60.0 * period / (decay * sample_rate));
        // Partials at this frequency die twice as fast as the lowest.
        let dull_hertz = 400.0 * 20_f32.powf(brightness);
        let treble_loss = loss * (hertz / dull_hertz).powi(2).min(1.0 - 1.0 / SLOWEST_MODE);
        self.pole = pole_losing(treble_loss, angle);
        let lag = (self.pole * angle.sin()).atan2(1.0 - self.pole * angle.cos()) / angle;
        self.delay.head_for((period - lag).max(Tap::SHORTEST), jump);
        self.gain.head_for(10_f32.powf((treble_loss - loss) / 20.0), jump);
        // A string that rings longer takes longer to answer, so its resonance is made taller.
        let resonance = audible * decay.sqrt();
        self.coupling.head_for(resonance * (1.0 - 10_f32.powf(-loss / 20.0)), jump);
    }

    fn rest(&mut self) {
        for glide in [&mut self.delay, &mut self.gain, &mut self.coupling] {
            *glide = Glide::resting(glide.end());
        }
    }
}

pub(crate) struct Sympathetic {
    sample_rate: f32,
    pace: f32,
    memory: Memory,
    room: usize,
    chord: &'static [u8],
    /// The root, the logarithm of the decay, and the brightness.
    knobs: [Glide; 3],
    strings: [Loop; MOST_STRINGS],
}

impl Effect for Sympathetic {
    type Settings = SympatheticSettings;

    fn new(sample_rate: f32, _: Cpu) -> Self {
        let room = Memory::room((sample_rate / LOWEST_HERTZ) as usize + TICK);
        Self {
            sample_rate,
            pace: Glide::pace(Glide::PITCH_SECONDS, sample_rate),
            memory: Memory::new(MOST_STRINGS * room),
            room,
            chord: &[],
            knobs: Default::default(),
            strings: std::array::from_fn(|index| {
                // Neighbours sit on opposite sides, further out as they go up.
                let side = if index % 2 == 0 { -1.0 } else { 1.0 };
                let (right, left) = (FRAC_PI_4 * (1.0 + side * (0.3 + 0.04 * index as f32))).sin_cos();
                Loop { pan: [left, right], ..Loop::default() }
            }),
        }
    }

    fn gains(level: f32) -> [f32; 2] {
        [1.0, level]
    }

    fn can_reach(&self, settings: &SympatheticSettings) -> bool {
        settings.chord == self.chord
    }

    fn tick(&mut self, settings: &SympatheticSettings, jump: bool) {
        if jump {
            self.chord = settings.chord;
        }
        let targets = [settings.root, settings.decay.ln(), settings.brightness];
        for (knob, target) in self.knobs.iter_mut().zip(targets) {
            knob.approach(target, self.pace, jump);
        }
        let retunes = jump || self.knobs.iter().any(|knob| knob.is_moving());
        let [root, log_decay, brightness] = self.knobs.map(Glide::end);
        for (string, &interval) in self.strings.iter_mut().zip(self.chord) {
            if retunes {
                let hertz = 440.0 * ((root + f32::from(interval) - 69.0) / 12.0).exp2();
                string.tune(self.sample_rate, hertz, log_decay.exp(), brightness, jump);
            } else {
                string.rest();
            }
        }
    }

    fn process(&mut self, block: &mut Block) {
        let [left, right] = &mut block.channels;
        let middle: [f32; TICK] = std::array::from_fn(|time| 0.5 * (left[time] + right[time]));
        (*left, *right) = ([0.0; TICK], [0.0; TICK]);
        for (index, string) in self.strings.iter_mut().take(self.chord.len()).enumerate() {
            let Loop { delay, gain, coupling, pole, mut lowpass, pan } = *string;
            let (place, mut tap) = (index * self.room, Tap::new(delay.end()));
            for (time, (input, &progress)) in
                middle[..block.len].iter().zip(progress(block.offset)).enumerate()
            {
                if delay.is_moving() {
                    tap = Tap::new(delay.at(progress));
                }
                lowpass = self.memory.read_between(place, time, tap) * (1.0 - pole) + lowpass * pole;
                let output = lowpass * gain.at(progress);
                self.memory.write_one(place, time, output + input * coupling.at(progress));
                left[time] += output * pan[0];
                right[time] += output * pan[1];
            }
            string.lowpass = lowpass;
        }
        self.memory.advance(block.len);
    }

    fn clear(&mut self) {
        self.memory.clear();
        self.strings.iter_mut().for_each(|string| string.lowpass = 0.0);
    }

    fn gap_seconds(_: &SympatheticSettings) -> f32 {
        1.0 / LOWEST_HERTZ
    }

    fn ring_seconds(settings: &SympatheticSettings) -> f32 {
        settings.decay * SLOWEST_MODE * T60S_TO_SILENCE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::{impulse, power, sine};
    use crate::dsp::effects::stage::respond;
    use crate::measure;

    const OPEN: SympatheticSettings =
        SympatheticSettings { chord: &[0], root: 57.0, decay: 2.0, brightness: 0.6 };

    fn ring(rate: f32, settings: &SympatheticSettings, input: &[f32]) -> Vec<f32> {
        let [left, _] = respond::<Sympathetic>(rate, Cpu::best(), settings, input);
        left
    }

    /// The guide's figures come from this test's output.
    #[test]
    fn each_string_has_its_pitch_and_its_decay() {
        let strings: [(f32, &[u8]); 4] = [(24.0, &[0]), (47.3, &[7]), (60.0, &[12]), (72.0, &[12])];
        for ((root, chord), rate) in strings.into_iter().flat_map(|string| [(string, 44.1e3), (string, 96e3)])
        {
            for brightness in [0.0, 1.0] {
                let settings = SympatheticSettings { root, chord, brightness, ..OPEN };
                let hertz = measure::hertz(f64::from(root) + f64::from(chord[0]));
                let samples = ring(rate, &settings, &impulse(rate as usize));
                let partial = measure::partial(&samples[rate as usize / 20..], rate as u32, hertz, hertz);
                let cents = measure::cents(partial.hertz, hertz);
                println!("{hertz:.1} Hz at {rate}: {cents:.3} cents, {:.3} s", partial.t60);
                assert!(cents.abs() < 0.05 && (partial.t60 / 2.0 - 1.0).abs() < 0.01);
            }
        }
    }

    #[test]
    fn a_string_answers_its_own_partials_and_not_their_neighbours() {
        let answer = |hertz: f64| power(&ring(16e3, &OPEN, &sine(hertz / 16e3, 1.0, 24_000))[16_000..]);
        for hertz in [220.0, 660.0] {
            assert!(answer(hertz) > 0.3 && answer(hertz * 1.06) < 0.01 * answer(hertz));
        }
    }

    #[test]
    fn brightness_lengthens_the_high_partials() {
        let t60 = |brightness| {
            let samples = ring(48e3, &SympatheticSettings { brightness, ..OPEN }, &impulse(24_000));
            measure::partial(&samples[500..], 48_000, 1760.0, 220.0).t60
        };
        assert!(t60(0.2) < 0.5 && t60(1.0) > 1.7);
    }
}

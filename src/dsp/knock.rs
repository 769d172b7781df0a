//! The sounds of an instrument that do not follow the pitch: thumps, rattles and hiss.
//!
//! ```text
//! y = low_pass(low_pass(thump · impact + (rattle · kept^t + hiss) · noise))
//! ```

use std::f32::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::exciter::Noise;
use super::{REFERENCE_RATE, SIXTY_DB};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, Kernel, LANES, Mask, TILE, Vector, each, for_groups};

/// The impact is an impulse spread by all-passes with these delays, in seconds, and this gain. Its
/// spectrum is flat, so unlike a burst of noise it has the same weight in the bass every time.
const SPREAD: [f32; 4] = [0.000_31, 0.000_73, 0.001_27, 0.002_11];
const SPREAD_GAIN: f32 = 0.55;
const IMPACT_SECONDS: f32 = 0.035;

/// Each knock scales the impact's delays by one of these, and takes a random sign. Equal impacts would add up
/// to a spike in a chord.
const SCALES: [f32; 6] = [0.72, 0.81, 0.9, 1.0, 1.11, 1.23];

/// A rattle has ended when it is this far down: 54 dB.
const FAINT: f32 = 2e-3;

/// Noise is read from a table of `NOISE_SECONDS`, in pieces of `PIECE_SECONDS` that start at random places.
const NOISE_SECONDS: f32 = 0.7;
const PIECE_SECONDS: f32 = 0.05;

/// The impacts and the noise that all knocks share.
pub(crate) struct Waves {
    /// At the reference rate, each impact has unit energy and the noise has unit power.
    impacts: [Box<[f32]>; SCALES.len()],
    noise: Box<[f32]>,
    piece: usize,
}

impl Waves {
    pub fn new(sample_rate: f32) -> Self {
        // Each wave has a spare tile at its end, so that a whole one can be read anywhere.
        let mut source = Noise::new(0, sample_rate);
        let noise = (0..(NOISE_SECONDS * sample_rate) as usize + TILE)
            .map(|_| 3_f32.sqrt() * source.next_sample())
            .collect();
        let piece = (PIECE_SECONDS * sample_rate).round() as usize;
        let impacts = SCALES.map(|scale| {
            let mut impact = impact(sample_rate, scale);
            // A piece of silence follows the impact, and a knock that outlasts the impact reads that again and again.
            impact.resize(2 * piece + TILE, 0.0);
            impact.into()
        });
        Self { impacts, noise, piece }
    }
}

fn impact(sample_rate: f32, scale: f32) -> Vec<f32> {
    let mut samples = vec![0.0; (IMPACT_SECONDS * sample_rate) as usize];
    samples[0] = sample_rate / REFERENCE_RATE;
    for seconds in SPREAD {
        let (delay, input) = (((scale * seconds * sample_rate).round() as usize).max(1), samples.clone());
        for time in 0..samples.len() {
            let echo = time.checked_sub(delay).map_or(0.0, |then| input[then] + SPREAD_GAIN * samples[then]);
            samples[time] = echo - SPREAD_GAIN * input[time];
        }
    }
    samples
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// The root of the energy of thump and rattle together, before the low-pass.
    pub level: f32,
    /// The rattle's share of `level`, 0 to 1. `seconds` is the rattle's T60.
    pub rattle: f32,
    pub seconds: f32,
    /// The low-pass's corner.
    pub hertz: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Knock {
    impact: usize,
    /// The knock's place in the impact. `place` is its place in the noise, of whose piece `left` samples remain.
    time: usize,
    place: usize,
    left: usize,
    places: Pcg32,
    thump: f32,
    rattle: f32,
    faint: f32,
    kept: f32,
    pole: f32,
    /// The last input, and the last output of each low-pass.
    last: [f32; 3],
}

impl Knock {
    pub fn new(settings: Settings, sample_rate: f32, seed: u64) -> Self {
        let Settings { level, rattle: share, seconds, hertz } = settings;
        let rattle = level * share * (2.0 * SIXTY_DB / (seconds * REFERENCE_RATE)).sqrt();
        let corner = (0.5 * TAU * hertz / sample_rate).min(1.5).portable_tan();
        let mut places = Pcg32::seed_from_u64(seed);
        let sign = if places.random() { 1.0 } else { -1.0 };
        Self {
            impact: places.random_range(0..SCALES.len()),
            time: 0,
            place: 0,
            left: 0,
            places,
            thump: sign * level * (1.0 - share * share).sqrt(),
            rattle,
            faint: rattle * FAINT,
            kept: (-SIXTY_DB / (seconds * sample_rate)).portable_exp(),
            pole: (1.0 - corner) / (1.0 + corner),
            last: [0.0; 3],
        }
    }

    /// Whether thump and rattle are over. Ask only on the control grid, so that the block size changes no sample.
    pub fn is_over(&self, waves: &Waves) -> bool {
        self.time >= waves.piece && self.rattle <= self.faint
    }

    /// About the RMS level of its rattle after the low-pass, once the thump is over.
    pub fn tail_level(&self, waves: &Waves) -> Option<f32> {
        (self.time >= waves.piece).then(|| self.rattle * (0.25 * (1.0 - self.pole)).sqrt())
    }

    /// Moves on to a new piece of noise, if the last is used up.
    #[inline(always)]
    fn renew(&mut self, waves: &Waves) {
        if self.left == 0 {
            self.place =
                (self.places.random::<f32>() * (waves.noise.len() - TILE - waves.piece) as f32) as usize;
            (self.time, self.left) = (self.time.min(waves.piece), waves.piece);
        }
    }
}

/// A knock as it is heard now: with noise of RMS `hiss`, and all times `gain`.
pub(crate) struct Heard<'a> {
    pub knock: &'a mut Knock,
    pub hiss: f32,
    pub gain: f32,
}

/// Adds the next samples of all the `knocks` to `output`, which is a tick long at most. They run side by side in lanes.
#[inline(always)]
pub(crate) fn add<'a>(
    cpu: Cpu,
    waves: &Waves,
    mut knocks: impl Iterator<Item = Heard<'a>>,
    output: &mut [f32],
) {
    loop {
        let (mut batch, mut lanes) = ([const { None }; LANES], 0);
        for (place, heard) in batch.iter_mut().zip(&mut knocks) {
            (*place, lanes) = (Some(heard), lanes << 1 | 1);
        }
        for_groups(cpu, lanes, &mut Add { batch: &mut batch, waves, output });
        if lanes != Mask::MAX {
            return;
        }
    }
}

struct Add<'a, 'b> {
    batch: &'a mut [Option<Heard<'b>>; LANES],
    waves: &'a Waves,
    output: &'a mut [f32],
}

impl Kernel for Add<'_, '_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let (group, waves) = (&mut self.batch[at..at + V::WIDTH], self.waves);
        let mut rows = [[[0.0; TILE]; 2]; LANES];
        for (rows, heard) in rows.iter_mut().zip(&*group) {
            let Some(Heard { knock, hiss, gain }) = heard else { break };
            let (Knock { thump, kept, pole, rattle, .. }, [input, first, second]) = (&**knock, knock.last);
            *rows = [
                [*thump, *kept, *pole, *hiss, *gain, 0.0, 0.0, 0.0],
                [*rattle, input, first, second, 0.0, 0.0, 0.0, 0.0],
            ];
        }
        let [thump, kept, pole, hiss, gain, ..] = V::from_rows(
            simd,
            #[inline(always)]
            |lane| rows[lane][0],
        );
        let [rattle, input, first, second, ..] = V::from_rows(
            simd,
            #[inline(always)]
            |lane| rows[lane][1],
        );
        let mut running = Running { thump, kept, pole, hiss, gain, rattle, last: [input, first, second] };
        let mut output = &mut *self.output;
        while !output.is_empty() {
            // A run ends where the first knock needs a new piece of noise. An idle lane reads any, with no gain.
            let (mut length, mut sources) = (output.len(), [[&waves.noise[..]; 2]; LANES]);
            for (sources, Heard { knock, .. }) in sources.iter_mut().zip(group.iter_mut().flatten()) {
                knock.renew(waves);
                *sources = [&waves.impacts[knock.impact][knock.time..], &waves.noise[knock.place..]];
                length = length.min(knock.left);
            }
            let (run, rest) = output.split_at_mut(length);
            let (tiles, last) = run.as_chunks_mut::<TILE>();
            for (index, samples) in tiles.iter_mut().enumerate() {
                running.add(simd, &sources, index * TILE, samples);
            }
            if !last.is_empty() {
                running.add(simd, &sources, tiles.len() * TILE, last);
            }
            for Heard { knock, .. } in group.iter_mut().flatten() {
                (knock.time, knock.place, knock.left) =
                    (knock.time + length, knock.place + length, knock.left - length);
            }
            output = rest;
        }
        let Running { rattle, last: [input, first, second], .. } = running;
        V::to_rows(
            [rattle, input, first, second, gain, gain, gain, gain],
            #[inline(always)]
            |lane, [rattle, input, first, second, ..]| {
                if let Some(Heard { knock, .. }) = &mut group[lane] {
                    (knock.rattle, knock.last) = (rattle, [input, first, second]);
                }
            },
        );
    }
}

/// A group of knocks in registers. The fields are those of [`Knock`] and [`Heard`].
struct Running<V> {
    thump: V,
    kept: V,
    pole: V,
    hiss: V,
    gain: V,
    rattle: V,
    last: [V; 3],
}

impl<V: Vector> Running<V> {
    /// Adds up to a tile of `samples`, which start at `start` in each lane's impact and noise.
    #[inline(always)]
    fn add(&mut self, simd: V::Simd, sources: &[[&[f32]; 2]; LANES], start: usize, samples: &mut [f32]) {
        let tile = |source: &[f32]| *source.get(start..).and_then(<[_]>::first_chunk).unwrap_or(&[0.0; TILE]);
        let impacts = V::from_rows(
            simd,
            #[inline(always)]
            |lane| tile(sources[lane][0]),
        );
        let noises = V::from_rows(
            simd,
            #[inline(always)]
            |lane| tile(sources[lane][1]),
        );
        let (through, mut heard) = ((-self.pole + 1.0) * 0.5, [V::splat(simd, 0.0); 2 * TILE]);
        each!(i < samples.len() => {
            let [input, first, second] = self.last;
            let force = self.thump.mul_add(impacts[i], (self.rattle + self.hiss) * noises[i]);
            let smoothed = self.pole.mul_add(first, through * (force + input));
            self.last = [force, smoothed, self.pole.mul_add(second, through * (smoothed + first))];
            (self.rattle, heard[i]) = (self.rattle * self.kept, self.gain * self.last[2]);
        });
        let sums = V::sums(heard);
        each!(i < samples.len() => { samples[i] += sums[i] });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::transform;
    use crate::dsp::simd::TICK;

    fn samples(settings: Settings, rate: f32) -> Vec<f32> {
        let mut samples = vec![0.0; rate as usize / 2];
        let (mut knock, waves) = (Knock::new(settings, rate, 1), Waves::new(rate));
        for tick in samples.chunks_mut(TICK) {
            add(Cpu::best(), &waves, [Heard { knock: &mut knock, hiss: 0.0, gain: 1.0 }].into_iter(), tick);
        }
        samples
    }

    #[test]
    fn a_thump_has_the_spectrum_of_its_low_pass_at_any_rate() {
        for rate in [44.1e3, 192e3] {
            let thump = samples(Settings { level: 2.0, rattle: 0.0, seconds: 0.1, hertz: 800.0 }, rate);
            for hertz in [40.0, 333.0, 800.0, 2500.0] {
                let found = transform(&thump, f64::from(hertz / rate)) * f64::from(REFERENCE_RATE / rate);
                let wanted = 2.0 / (1.0 + f64::from(hertz / 800.0).powi(2));
                assert!((found / wanted - 1.0).abs() < 0.04, "{found} at {hertz} Hz, not {wanted}");
            }
        }
    }

    #[test]
    fn a_rattle_has_the_energy_of_the_thump_that_it_replaces() {
        for rate in [44.1e3, 192e3] {
            let [thump, rattle] = [0.0, 1.0].map(|rattle| {
                crate::measure::rms(&samples(
                    Settings { level: 1.0, rattle, seconds: 0.4, hertz: 6000.0 },
                    rate,
                ))
            });
            assert!((rattle / thump - 1.0).abs() < 0.1, "{rattle} against {thump}");
        }
    }

    #[test]
    fn knocks_together_are_the_sum_of_each_alone_at_every_width_and_in_any_spans() {
        let waves = Waves::new(48e3);
        let play = |cpu, numbers: std::ops::Range<usize>, span| {
            let start = |number: usize| {
                let settings =
                    Settings { level: 1.0, rattle: 0.6, seconds: 0.2, hertz: 300.0 * (number + 1) as f32 };
                // Each has its own time to the next piece of noise.
                Knock { left: 37 * number, ..Knock::new(settings, 48e3, number as u64) }
            };
            let (mut knocks, mut sum) = (numbers.map(start).collect::<Vec<_>>(), vec![0.0; 6000]);
            for samples in sum.chunks_mut(span) {
                add(
                    cpu,
                    &waves,
                    knocks.iter_mut().map(|knock| Heard { knock, hiss: 0.01, gain: 0.5 }),
                    samples,
                );
            }
            sum
        };
        for (cpu, count) in Cpu::all().flat_map(|cpu| [3, 7, 16, 21].map(|count| (cpu, count))) {
            let mut rest = play(cpu, 0..count, TICK);
            assert!(rest == play(cpu, 0..count, 11) && crate::measure::rms(&rest) > 1e-3);
            for number in 0..count {
                rest.iter_mut().zip(play(cpu, number..number + 1, TICK)).for_each(|(rest, own)| *rest -= own);
            }
            assert!(rest.iter().all(|rest| rest.abs() < 1e-6), "{}: {count}", cpu.name());
        }
    }
}

//! What a wind's harmonics show beyond a smooth fall: the gaps that a reed leaves, and a vowel's formants.

use nalgebra::{DMatrix, DVector};

use crate::dsp::simd::{Cpu, LANES, Lanes};
use crate::dsp::wind::{Resonances, Timbre};
use crate::matching::analysis::{Take, decibels};

/// The harmonics that are looked at lie under this frequency and this number.
const HIGHEST_HERTZ: f32 = 3800.0;
const MOST: u16 = 40;

/// The degree of the smooth curve over the octaves that all the notes share.
const DEGREE: usize = 4;

/// A pattern is believed if it leaves less than this share of what the smooth curve leaves, among enough harmonics.
const REED_SHARE: f64 = 0.8;
const VOWEL_SHARE: f64 = 0.45;
const FEWEST_SPARE: usize = 4;

/// Among few harmonics it must leave less still: no more than chance would, with about this probability.
const CHANCE: f64 = 2e-3;

/// In a pipe that is closed at one end, harmonic 2 lies at least so many dB under both its neighbours.
const STOPPED: f32 = 10.0;

/// A harmonic is faint this many dB under the strongest.
const FAINT: f32 = 40.0;
const NEPER_DB: f32 = 8.686;

struct Harmonic {
    take: usize,
    number: u16,
    pitch: f32,
    level: f32,
}

pub(super) struct Harmonics {
    all: Vec<Harmonic>,
    /// Of the smooth spectra: each note's level and slope, and the shared curve.
    basis: DMatrix<f64>,
}

impl Harmonics {
    /// `None` if there are too few to show a pattern.
    pub fn of(takes: &[&Take]) -> Option<Self> {
        let of_take = takes.iter().enumerate().flat_map(|(take, Take { hertz, partials, .. })| {
            let low =
                partials.iter().filter(|partial| partial.hertz < HIGHEST_HERTZ && partial.number <= MOST);
            low.map(move |partial| Harmonic {
                take,
                number: partial.number,
                pitch: *hertz,
                level: partial.level_db,
            })
        });
        let (all, shapes): (Vec<_>, _) = (of_take.collect(), DEGREE + 2 * takes.len());
        let smooth = DMatrix::from_fn(all.len(), shapes, |row, shape| {
            let kilohertz = f64::from(all[row].pitch * f32::from(all[row].number)) * 1e-3;
            match shape.checked_sub(DEGREE) {
                None => kilohertz.log2().powi(shape as i32 + 1),
                Some(own) if own / 2 == all[row].take => [1.0, kilohertz][own % 2],
                Some(_) => 0.0,
            }
        });
        (all.len() >= shapes + FEWEST_SPARE).then(|| Self { all, basis: smooth.qr().q() })
    }

    /// The squared error that is left with each harmonic's power multiplied by `gain`.
    fn error(&self, gain: impl Fn(usize) -> f32) -> f64 {
        let rest =
            DVector::from_fn(self.all.len(), |row, _| f64::from(self.all[row].level - decibels(gain(row))));
        rest.norm_squared() - self.basis.tr_mul(&rest).norm_squared()
    }

    /// The one of `across`, and the value in `lanes`, whose `gains` leave the least error, if that is under `share`.
    fn best(
        &self,
        across: &[f32],
        lanes: Lanes,
        share: f64,
        gains: impl Fn(f32, &Harmonic) -> Lanes,
    ) -> Option<[f32; 2]> {
        let spare = (self.basis.nrows() - self.basis.ncols()) as f64;
        let (mut least, mut best) = (share.min(CHANCE.powf(2.0 / spare)) * self.error(|_| 1.0), None);
        for &value in across {
            let gains: Vec<_> = self.all.iter().map(|harmonic| gains(value, harmonic)).collect();
            for lane in 0..LANES {
                let error = self.error(|row| gains[row][lane]);
                if error < least {
                    (least, best) = (error, Some([value, lanes[lane]]));
                }
            }
        }
        best
    }

    /// `wind.hollow` and `wind.reed`.
    pub fn reed(&self) -> Option<[f32; 2]> {
        let reeds = Lanes::from_fn(|lane| 0.5 - 0.025 * lane as f32);
        let (cpu, one) = (Cpu::best(), Lanes::splat(1.0));
        self.best(&[0.3, 0.45, 0.6, 0.75, 0.9], reeds, REED_SHARE, |hollow, harmonic| {
            let timbre = Timbre::new(cpu, !0, one * harmonic.pitch, [one * 1e9, one, one * hollow, reeds]);
            timbre.powers().nth(usize::from(harmonic.number.max(1) - 1)).unwrap_or(one)
        })
    }

    /// `wind.size` and `wind.vowel`.
    pub fn vowel(&self) -> Option<[f32; 2]> {
        // From ah on the second formant moves fast, so those vowels are tried more finely.
        let vowels = Lanes::from_fn(|lane| (0.5 * lane as f32).min(1.0 + 0.2 * lane as f32));
        let one = Lanes::splat(1.0);
        self.best(&[0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.05, 1.1], vowels, VOWEL_SHARE, |size, harmonic| {
            let pitch = one * harmonic.pitch;
            Resonances::new(pitch, [one, vowels, Lanes::ZERO, one * size])
                .gain(pitch * f32::from(harmonic.number))
        })
    }
}

/// The `wind.brightness` at which the harmonics would fall as these do, from the strongest until they are faint.
pub(super) fn brightness_of(take: &Take) -> Option<f32> {
    let strongest = take.partials.iter().max_by(|a, b| a.level_db.total_cmp(&b.level_db))?;
    let last = take.partials.iter().rfind(|partial| partial.level_db > strongest.level_db - FAINT)?;
    (last.hertz > strongest.hertz).then(|| (last.hertz - strongest.hertz) * NEPER_DB / FAINT)
}

/// `wind.hollow` and `wind.reed` of a pipe that is closed at one end, if most of the lower notes are a pipe's.
pub(super) fn stopped_pipe(takes: &[&Take]) -> Option<[f32; 2]> {
    let is_stopped = |take: &&&Take| {
        let level =
            |number| take.partials.iter().find(|partial| partial.number == number).map(|one| one.level_db);
        level(1)
            .zip(level(3))
            .is_some_and(|(first, third)| level(2).is_none_or(|second| second < first.min(third) - STOPPED))
    };
    let lower = &takes[..takes.len().div_ceil(2)];
    (2 * lower.iter().filter(is_stopped).count() > lower.len()).then_some([0.92, 0.5])
}

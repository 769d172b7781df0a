//! A string's series of partials, f·k·√(1 + B·k²), and finding one among peaks.

use super::signal::{best, line};
use super::spectrum::{Peak, Spectrum};

/// Partials that a series is judged by.
pub(super) const JUDGED: usize = 32;

/// A little under the piano's lowest A.
pub(super) const LOWEST_HERTZ: f32 = 25.0;

/// The stiffest string tried: a piano's top one.
const STIFFEST: f32 = 0.012;

#[derive(Clone, Copy, Debug)]
pub(super) struct Series {
    /// The first partial's frequency, if the string had no stiffness.
    base: f32,
    pub stiffness: f32,
}

/// The weight of the peak at each partial; index 0 is unused.
pub(super) type Weights = [f32; JUDGED + 1];

impl Series {
    /// The one whose partial `number` is at `hertz`.
    pub fn through(hertz: f32, number: usize, stiffness: f32) -> Self {
        Self { base: hertz / Self { base: 1.0, stiffness }.partial(number), stiffness }
    }

    pub fn partial(self, number: usize) -> f32 {
        let k = number as f32;
        self.base * k * (1.0 + self.stiffness * k * k).sqrt()
    }

    pub fn hertz(self) -> f32 {
        self.partial(1)
    }

    /// How far a real partial may lie from the law, in hertz.
    fn tolerance(self, hertz: f32) -> f32 {
        (0.02 * hertz + 1.0).min(0.14 * self.base)
    }

    /// The partial that `hertz` would be, and how well it fits, from 0 to 1.
    pub fn place(self, hertz: f32) -> Option<(usize, f32)> {
        let ratio = hertz / self.base;
        let k = ratio * (2.0 / (1.0 + (1.0 + 4.0 * self.stiffness * ratio * ratio).sqrt())).sqrt();
        let number = k.round() as usize;
        let fit = 1.0 - ((hertz - self.partial(number)) / self.tolerance(hertz)).powi(2);
        (number >= 1 && fit > 0.0).then_some((number, fit))
    }

    pub fn weights(self, peaks: &[(f32, f32)]) -> Weights {
        let mut weights = [0.0_f32; JUDGED + 1];
        for &(hertz, weight) in peaks {
            if let Some((number, fit)) = self.place(hertz).filter(|&(number, _)| number <= JUDGED) {
                weights[number] = weights[number].max(weight * fit);
            }
        }
        weights
    }

    /// The series that best accounts for `peaks`, among those that `allows` the pitch of.
    pub fn find(peaks: &[Peak], allows: impl Fn(f32) -> bool) -> Option<Self> {
        let weighed = weighed(peaks);
        let stiffnesses = std::iter::successors(Some(2e-5), |stiffness| Some(stiffness * 1.25));
        let stiffnesses = [0.0].into_iter().chain(stiffnesses.take_while(|&stiffness| stiffness < STIFFEST));
        let anchors = peaks.iter().take(8).flat_map(|peak| (1..=12).map(|number| (peak.hertz, number)));
        let candidates = anchors.flat_map(|(hertz, number)| {
            stiffnesses.clone().map(move |stiffness| Self::through(hertz, number, stiffness))
        });
        let candidates = candidates.filter(|series| series.hertz() >= LOWEST_HERTZ && allows(series.hertz()));
        best(candidates, |series| {
            // Low numbers count for more, or the octave below would do as well.
            let supported = supported(&series.weights(&weighed));
            let sum: f32 = (1..=JUDGED).map(|k| supported[k] / (k as f32).powf(0.35)).sum();
            sum * (1.0 - series.stiffness.sqrt())
        })
    }

    /// Follows the series up the spectrum, refitting it on the way. Returns it with its partials.
    pub fn follow(mut self, spectrum: &Spectrum, most: usize) -> (Self, Vec<(usize, Peak)>) {
        let (mut found, mut misses) = (Vec::new(), 0);
        for number in 1..=most {
            let hertz = self.partial(number);
            if hertz > 18_000.0 || misses > 8 {
                break;
            }
            match spectrum.peak_near(hertz, self.tolerance(hertz)).filter(|peak| peak.prominence > 12.0) {
                Some(peak) => {
                    found.push((number, peak));
                    misses = 0;
                }
                None => misses += 1,
            }
            // The first guess already fits the low partials, and a few of them would mislead.
            if found.len() >= 10 {
                self = self.refit(&found);
            }
        }
        (self.refit(&found), found)
    }

    /// (f/k)² is a line in k². Partials far from the present law count for little.
    fn refit(self, found: &[(usize, Peak)]) -> Self {
        let loudest = found.iter().map(|(_, peak)| peak.weight()).fold(0.0, f32::max);
        (0..3).fold(self, |series, _| {
            let points = found.iter().map(|&(number, peak)| {
                let (k, miss) = (number as f32, peak.hertz / series.partial(number) - 1.0);
                let weight = peak.weight() / loudest / (1.0 + (miss / 0.003).powi(2));
                [k * k, (peak.hertz / k / self.base).powi(2), weight]
            });
            let (mut start, mut slope) = line(points.clone());
            if slope < 0.0 {
                (start, slope) = line(points.map(|[_, y, weight]| [0.0, y, weight]));
            }
            let refitted = Self { base: self.base * start.sqrt(), stiffness: slope / start };
            if start > 0.8 && refitted.stiffness < 2.0 * STIFFEST { refitted } else { series }
        })
    }
}

pub(super) fn weighed(peaks: &[Peak]) -> Vec<(f32, f32)> {
    peaks.iter().map(|peak| (peak.hertz, peak.weight())).collect()
}

/// Each weight, as far as its neighbours bear it out. A marimba's overtones lie on a series too, at 4
/// and 10, but alone.
pub(super) fn supported(weights: &Weights) -> Weights {
    let at = |k: usize| weights.get(k).copied().unwrap_or(0.0);
    std::array::from_fn(|k| {
        let support = match k {
            0 | 1 => at(k),
            2 => 3.0 * at(1).max(at(3)),
            // Distortion gives a bar a faint second partial, and its true overtone is at 3 or 4. A string
            // that is plucked in the middle goes on to 5.
            3 if at(2) < 0.125 * at(1) => at(2).max(2.0 * at(5)),
            4 if at(2) < 0.1 * at(1) => at(2),
            _ => 3.0 * at(k - 2).max(at(k - 1)).max(at(k + 1)),
        };
        at(k).min(support)
    })
}

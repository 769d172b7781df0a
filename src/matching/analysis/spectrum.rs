//! One long spectrum of a note, and the peaks that stand out of it.

use super::signal::{Transform, best, decibels, hann, quantile, seconds_of, summit};

/// Peaks outside these are rumble or hiss.
const AUDIBLE: std::ops::Range<f32> = 24.0..18_000.0;

/// Noise alone seldom peaks this far over its floor, in dB.
pub(super) const CLEAR: f32 = 14.0;

const MOST_PEAKS: usize = 48;

/// The floor is measured at points this ratio apart.
const FLOOR_STEP: f32 = 1.06;

pub(super) struct Spectrum {
    levels: Vec<f32>,
    bin_hertz: f32,
    /// The least distance, in hertz, at which two sines make two peaks.
    pub resolution: f32,
    floors: Vec<f32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub hertz: f32,
    /// In dB.
    pub level: f32,
    /// In dB over the floor around it.
    pub prominence: f32,
}

impl Peak {
    /// Its level as it is heard: the bass counts for less.
    pub fn heard(&self) -> f32 {
        self.level
            - decibels(
                1.0 + (100.0 / self.hertz).powi(2)
                    + (60.0 / self.hertz).powi(4)
                    + (self.hertz / 6000.0).powi(2),
            )
    }

    /// Its say in the pitch, which grows like loudness, and is less if it may be noise.
    pub fn weight(&self) -> f32 {
        10_f32.powf(self.heard() / 40.0) * ((self.prominence - 11.0) / 11.0).clamp(0.05, 1.0)
    }
}

impl Spectrum {
    /// The window leans towards the start, where a struck note has most to say.
    pub fn new(samples: &[f32]) -> Self {
        let mut transform = Transform::new(samples.len(), 3, |x| hann(x.powf(0.6)));
        let levels = transform.powers(samples, 0).iter().map(|&power| decibels(power)).collect();
        let (bin_hertz, resolution) = (transform.bin_hertz(), 2.5 / seconds_of(samples.len().max(1)));
        let mut spectrum = Self { levels, bin_hertz, resolution, floors: Vec::new() };
        let points = std::iter::successors(Some(AUDIBLE.start), |hertz| Some(hertz * FLOOR_STEP));
        let floor = |hertz: f32| {
            let reach = (0.15 * hertz).max(40.0).max(4.0 * resolution);
            // On a slope, or at a codec's edge, the lower side would make everything look like a peak.
            let sides = [[hertz - reach, hertz], [hertz, hertz + reach]].map(|[low, high]| {
                quantile(spectrum.levels[spectrum.bin(low)..=spectrum.bin(high)].iter().copied(), 0.35)
            });
            sides[0].max(sides[1])
        };
        spectrum.floors = points.take_while(|&hertz| hertz < 1.1 * AUDIBLE.end).map(floor).collect();
        spectrum
    }

    fn bin(&self, hertz: f32) -> usize {
        ((hertz / self.bin_hertz).round() as usize).clamp(1, self.levels.len() - 2)
    }

    fn floor(&self, hertz: f32) -> f32 {
        let place = (hertz / AUDIBLE.start).log(FLOOR_STEP).clamp(0.0, (self.floors.len() - 2) as f32);
        let (below, above) = (self.floors[place as usize], self.floors[place as usize + 1]);
        below + (above - below) * place.fract()
    }

    fn is_summit(&self, bin: usize) -> bool {
        self.levels[bin] > self.levels[bin - 1] && self.levels[bin] >= self.levels[bin + 1]
    }

    fn peak_at(&self, bin: usize) -> Peak {
        let level = self.levels[bin];
        let hertz =
            (bin as f32 + summit([self.levels[bin - 1], level, self.levels[bin + 1]])) * self.bin_hertz;
        Peak { hertz, level, prominence: level - self.floor(hertz) }
    }

    /// The highest peak within `reach` of `hertz`, however slight.
    pub fn peak_near(&self, hertz: f32, reach: f32) -> Option<Peak> {
        let summits = (self.bin(hertz - reach)..=self.bin(hertz + reach)).filter(|&bin| self.is_summit(bin));
        best(summits, |&bin| self.levels[bin]).map(|bin| self.peak_at(bin))
    }

    /// The highest level within `reach` of `hertz`.
    pub fn level_near(&self, hertz: f32, reach: f32) -> f32 {
        self.levels[self.bin(hertz - reach)..=self.bin(hertz + reach)]
            .iter()
            .copied()
            .fold(f32::MIN, f32::max)
    }

    /// Weightiest first. A cluster, as of vibrato or unison strings, gives one peak.
    pub fn peaks(&self, least_prominence: f32) -> Vec<Peak> {
        let summits = (self.bin(AUDIBLE.start)..self.bin(AUDIBLE.end)).filter(|&bin| self.is_summit(bin));
        let mut peaks: Vec<Peak> = summits
            .map(|bin| self.peak_at(bin))
            .filter(|peak| peak.prominence >= least_prominence)
            .filter(|peak| {
                let reach = (0.026 * peak.hertz).max(1.5 * self.resolution);
                peak.level >= self.level_near(peak.hertz, reach)
            })
            .collect();
        peaks.sort_by(|a, b| b.weight().total_cmp(&a.weight()));
        let loudest = peaks.first().map_or(0.0, Peak::heard);
        peaks.retain(|peak| peak.heard() > loudest - 60.0);
        peaks.truncate(MOST_PEAKS);
        peaks
    }

    /// The power that lies clear of all `partials`, against the whole, in dB.
    pub fn between(&self, partials: impl Iterator<Item = f32>) -> f32 {
        let mut powers: Vec<f32> = self.levels.iter().map(|level| 10_f32.powf(level / 10.0)).collect();
        powers[..self.bin(AUDIBLE.start)].fill(0.0);
        let whole: f32 = powers.iter().sum();
        for hertz in partials {
            let reach = (0.005 * hertz).max(self.resolution);
            powers[self.bin(hertz - reach)..=self.bin(hertz + reach)].fill(0.0);
        }
        decibels(powers.iter().sum::<f32>() / whole.max(f32::MIN_POSITIVE))
    }
}

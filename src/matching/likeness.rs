//! How far a rendered note is from a recorded one, in dB.
//!
//! A note becomes a grid of levels: 10 windows that lengthen from the onset to 2 s, by 36 auditory
//! bands from 50 Hz to 12 kHz, in two layers. One is a band's power, which follows the partials. The
//! other is its median bin, which follows what lies between them. The notes are made equally loud, a
//! floor is put under both, and the differences are averaged over the cells that the recording fills.

use std::f32::consts::{PI, SQRT_2, TAU};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use realfft::{RealFftPlanner, RealToComplex};

use super::analysis::RATE;

pub(super) const BANDS: usize = 36;
/// Cells in a window: each band's power, then each band's median.
pub(super) const ROW: usize = 2 * BANDS;

/// Milliseconds from the onset. A window reaches from one mark to the next but one.
const MARKS: [i32; 12] = [-12, 4, 20, 50, 100, 200, 350, 550, 800, 1150, 1550, 2000];
const MILLISECOND: i32 = RATE as i32 / 1000;

/// The floor's power against that of the recording's loudest cell: −55 dB.
const FLOOR: f32 = 3.162_277_7e-6;

/// Loudness grows as this power of a band's energy.
const LOUDNESS: f32 = 0.3;

/// A band's filter is left out past this many bandwidths, where it is 82 dB down.
const REACH: f32 = 5.5;

/// The bands' centres are one equivalent rectangular bandwidth apart.
fn centre(band: usize) -> f32 {
    (10_f32.powf((1.8 + band as f32) / 21.4) - 1.0) / 0.00437
}

struct Band {
    /// The bins that the filter reaches, and its gain at each.
    reach: Range<usize>,
    filter: Vec<f32>,
    area: f32,
    /// The bins that the median is taken over.
    core: Range<usize>,
    hearing: f32,
}

struct Window {
    /// Samples from the onset.
    span: Range<i32>,
    taper: Vec<f32>,
    transform: Arc<dyn RealToComplex<f32>>,
    log_hertz: Vec<f32>,
    bands: Vec<Band>,
}

static WINDOWS: LazyLock<Vec<Window>> = LazyLock::new(|| {
    let mut planner = RealFftPlanner::new();
    MARKS
        .windows(3)
        .map(|marks| Window::new(marks[0] * MILLISECOND..marks[2] * MILLISECOND, &mut planner))
        .collect()
});

impl Window {
    fn new(span: Range<i32>, planner: &mut RealFftPlanner<f32>) -> Self {
        let is_smooth = |&size: &usize| 30_u128.pow(16).is_multiple_of(size as u128);
        let size = (span.len().max(4096)..).find(is_smooth).expect("a power of two is smooth");
        let hann = |index: usize| (PI * index as f32 / (span.len() - 1) as f32).sin().powi(2);
        let scale = (size as f32 * (0..span.len()).map(|index| hann(index).powi(2)).sum::<f32>()).sqrt();
        let step = RATE as f32 / size as f32;
        let bands: Vec<_> = (0..BANDS)
            .map(|band| {
                let (centre, width) = (centre(band), 24.7 * (1.0 + 0.00437 * centre(band)));
                let within = |widths: f32| {
                    let [low, high] =
                        [-widths, widths].map(|side| ((centre + side * width) / step).ceil() as usize);
                    low..high.min(size / 2)
                };
                let away = within(REACH).map(|bin| 4.0 * (bin as f32 * step - centre).abs() / width);
                let filter: Vec<_> = away.map(|away| (1.0 + away) * (-away).exp()).collect();
                // The bass counts for less, as in B-weighting.
                let hearing = centre * centre / (centre * centre + 160.0 * 160.0);
                Band { reach: within(REACH), area: filter.iter().sum(), filter, core: within(1.0), hearing }
            })
            .collect();
        Self {
            taper: (0..span.len()).map(|index| hann(index) / scale).collect(),
            transform: planner.plan_fft_forward(size),
            log_hertz: (0..bands[BANDS - 1].reach.end)
                .map(|bin| (bin as f32 * step).max(10.0).ln())
                .collect(),
            bands,
            span,
        }
    }

    /// The power in each bin of the window that starts at `start`, which may lie before the sound.
    fn spectrum(&self, sound: &[f32], start: isize) -> Vec<f32> {
        let (mut input, mut output) = (self.transform.make_input_vec(), self.transform.make_output_vec());
        let (early, sound) =
            (start.min(0).unsigned_abs(), sound.get(start.max(0) as usize..).unwrap_or_default());
        for ((input, taper), sample) in input[early..].iter_mut().zip(&self.taper[early..]).zip(sound) {
            *input = taper * sample;
        }
        self.transform.process(&mut input, &mut output).expect("the buffers are the transform's own");
        output[..self.log_hertz.len()].iter().map(|bin| bin.norm_sqr()).collect()
    }

    fn row(&self, power: &[f32]) -> impl Iterator<Item = f32> {
        let (mut row, mut core) = ([0.0; ROW], Vec::new());
        for (index, band) in self.bands.iter().enumerate() {
            row[index] = dot(&band.filter, &power[band.reach.clone()]) * band.hearing;
            // Positive floats sort as their bits do.
            core.clear();
            core.extend(power[band.core.clone()].iter().map(|power| power.to_bits()));
            let (middle, is_even) = (core.len() / 2, core.len() % 2 == 0);
            let (lower, &mut upper, _) = core.select_nth_unstable(middle);
            let below = lower.iter().max().filter(|_| is_even).unwrap_or(&upper);
            row[BANDS + index] =
                0.5 * (f32::from_bits(*below) + f32::from_bits(upper)) * band.area * band.hearing;
        }
        row.into_iter()
    }
}

/// Sums in sixteen parts, which the compiler can run side by side.
fn dot(first: &[f32], second: &[f32]) -> f32 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<16>(), second.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (first, second) in first.iter().zip(second) {
        (0..16).for_each(|part| sums[part] += first[part] * second[part]);
    }
    sums.into_iter().chain(first_rest.iter().zip(second_rest).map(|(a, b)| a * b)).sum()
}

/// The first sample within 20 dB of the peak of the first half second, with rumble under 30 Hz left out.
pub(super) fn onset(sound: &[f32]) -> usize {
    let g = (0.5 * TAU * 30.0 / RATE as f32).tan();
    let high_pass = |[band, low]: &mut [f32; 2], &sample: &f32| {
        let high = (sample - (SQRT_2 + g) * *band - *low) / (1.0 + g * (SQRT_2 + g));
        *low += 2.0 * g * (*band + g * high);
        *band += 2.0 * g * high;
        Some(high.abs())
    };
    let sizes: Vec<_> = sound.iter().take(RATE as usize / 2).scan([0.0; 2], high_pass).collect();
    let peak = sizes.iter().copied().fold(0.0, f32::max);
    sizes.iter().position(|&size| size >= 0.1 * peak).unwrap_or(0)
}

/// The samples from the onset to the end of the last of so many windows.
pub(super) fn span_of(windows: usize) -> usize {
    WINDOWS[windows - 1].span.end as usize
}

/// The power in each cell of the first `windows`, a [`ROW`] at a time. The sound is silent past its end.
pub(super) fn cells(sound: &[f32], onset: usize, windows: usize) -> Vec<f32> {
    let row = |window: &Window| {
        window.row(&window.spectrum(sound, onset as isize + window.span.start as isize)).collect::<Vec<_>>()
    };
    WINDOWS[..windows].iter().flat_map(row).collect()
}

/// The frequency that each of the [`cells`] owes its power to: a lone partial's, even from the next band.
pub(super) fn centroids(sound: &[f32], onset: usize, windows: usize) -> Vec<f32> {
    let row = |window: &Window| {
        let power = window.spectrum(sound, onset as isize + window.span.start as isize);
        let moment: Vec<_> =
            power.iter().zip(&window.log_hertz).map(|(power, place)| power * place).collect();
        let of_band = |(index, band): (usize, &Band)| {
            let [moment, power] = [&moment, &power].map(|bins| dot(&band.filter, &bins[band.reach.clone()]));
            if power > 1e-30 { (moment / power).exp() } else { centre(index) }
        };
        window.bands.iter().enumerate().map(of_band).chain((0..BANDS).map(centre)).collect::<Vec<_>>()
    };
    WINDOWS[..windows].iter().flat_map(row).collect()
}

/// Each cell's part in the loudness of the whole; none for the medians.
pub(super) fn loudness_parts(cells: &[f32]) -> impl Iterator<Item = f32> {
    cells.iter().enumerate().map(|(cell, power)| if cell % ROW < BANDS { power.powf(LOUDNESS) } else { 0.0 })
}

/// A recorded note, ready to be compared with.
pub(super) struct Recorded {
    pub cells: Vec<f32>,
    pub windows: usize,
    pub floor: f32,
    /// How many cells stand over the floor.
    pub filled: f32,
    loudness: f32,
    /// The cells of the room's own noise, which no model should be asked to make.
    background: [f32; ROW],
}

impl Recorded {
    /// `noise` is what was heard before the note, and may be empty.
    pub fn new(sound: &[f32], noise: &[f32]) -> Self {
        let onset = onset(sound);
        let windows = (1..=WINDOWS.len()).rfind(|&count| onset + span_of(count) <= sound.len()).unwrap_or(1);
        let cells = cells(sound, onset, windows);
        let floor = (FLOOR * cells.iter().copied().fold(0.0, f32::max)).max(1e-30);
        let mut background = [0.0; ROW];
        if let Some(window) = WINDOWS[2..].iter().rfind(|window| window.span.len() <= noise.len()) {
            background
                .iter_mut()
                .zip(window.row(&window.spectrum(noise, 0)))
                .for_each(|(cell, power)| *cell = power);
        }
        let filled = cells.iter().map(|cell| cell / (cell + floor)).sum::<f32>().max(1.0);
        Self { loudness: loudness_parts(&cells).sum(), cells, windows, floor, filled, background }
    }

    /// The gain in power that makes `rendered` as loud as this.
    pub fn gain(&self, rendered: &[f32]) -> f32 {
        (self.loudness / loudness_parts(rendered).sum::<f32>().max(1e-6)).powf(1.0 / LOUDNESS)
    }

    /// What lies under a rendered cell.
    pub fn bed(&self, cell: usize) -> f32 {
        self.floor + self.background[cell % ROW].min(self.cells[cell])
    }

    /// The decibels by which each cell of `rendered` is too loud.
    pub fn errors(&self, rendered: &[f32]) -> impl Iterator<Item = f32> {
        let gain = self.gain(rendered);
        let error = move |(cell, power)| (gain * power + self.bed(cell)) / (self.cells[cell] + self.floor);
        rendered.iter().enumerate().map(error).map(|ratio: f32| 10.0 * ratio.log10())
    }

    pub fn distance(&self, rendered: &[f32]) -> f32 {
        self.errors(rendered).map(f32::abs).sum::<f32>() / self.filled
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::{noise, sine};

    fn distance(recorded: &[f32], rendered: &[f32]) -> f32 {
        let recorded = Recorded::new(recorded, &[]);
        recorded.distance(&cells(rendered, onset(rendered), recorded.windows))
    }

    #[test]
    fn level_and_delay_do_not_count_and_shaped_noise_is_no_tone() {
        let tone = sine(440.0 / 48e3, 0.5, 30_000);
        let later: Vec<_> = [0.0; 700].iter().chain(&tone).map(|sample| 0.01 * sample).collect();
        assert!(distance(&tone, &later) < 0.01);
        assert!(distance(&noise(1, 0.5, 30_000), &tone) > 20.0);
    }

    #[test]
    fn a_band_holds_the_power_of_a_tone_at_its_centre_and_knows_its_frequency() {
        let tone = sine(f64::from(centre(20)) / 48e3, 1.0, 48_000);
        let (cell, hearing) = (6 * ROW + 20, 1.0 / (1.0 + (160.0 / centre(20)).powi(2)));
        // Half of a sine's power of 1/2 lies at negative frequencies.
        assert!((cells(&tone, 0, 7)[cell] / (0.25 * hearing) - 1.0).abs() < 0.01);
        assert!((centroids(&tone, 0, 7)[cell + 1] / centre(20) - 1.0).abs() < 1e-3);
    }
}

//! Each partial's level and decay, and the pluck point that the levels show.

use std::f32::consts::{PI, TAU};

use nalgebra::{Matrix3, Vector3};

use super::signal::{best, decibels, hann, line, quantile, samples_in, seconds_of};
use super::spectrum::{CLEAR, Peak, Spectrum};
use super::take::{Partial, RATE};

/// The T60 of what does not decay.
const LONGEST: f32 = 60.0;

/// Partials that the pluck point is read from.
const COMB: usize = 24;

/// Follows a partial from the onset, which is where `samples` start. Its nearest neighbour is `gap`
/// hertz away.
pub(super) fn measure(samples: &[f32], number: u16, hertz: f32, gap: f32) -> Partial {
    let length = samples_in((4.0 / gap).clamp(0.02, 0.2)).min(samples.len() / 2).max(2);
    let levels = track(samples, hertz, length);
    let time = |frame: usize| seconds_of((frame + 1) * (length / 2));
    let top = best(0..levels.len().div_ceil(3), |&frame| levels[frame]).unwrap_or(0);
    let highest = levels.get(top).copied().unwrap_or(-200.0);

    // The line ends at the noise, or 40 dB down. Beats dip under that for a moment, and do not end it.
    let noise = quantile(levels[levels.len() * 2 / 3..].iter().copied(), 0.5);
    let end_level = if highest - noise < 16.0 { f32::MIN } else { (noise + 8.0).max(highest - 40.0) };
    let is_over = |frame: &usize| levels[*frame..].iter().take(3 + frame / 3).all(|&level| level < end_level);
    let end = (top + 2..levels.len()).find(is_over).unwrap_or(levels.len());
    let points =
        (top..end).map(|frame| [time(frame), levels[frame], 10_f32.powf((levels[frame] - highest) / 40.0)]);
    let (start, slope) = line(points);
    let rate = (-slope).max(60.0 / LONGEST);
    // A partial that swells did not start where the line would have it.
    let level_db = (start + (rate + slope).min(0.0)).min(highest + rate * time(0));
    Partial { number, hertz, level_db, t60: 60.0 / rate }
}

/// Measures the free `modes`, and those that only the spectrum of the `stroke` shows, up to so many in all.
pub(super) fn modes(samples: &[f32], mut modes: Vec<Peak>, stroke: &Spectrum, most: usize) -> Vec<Partial> {
    // A mode that dies at once is lost in the long spectrum.
    for peak in stroke.peaks(CLEAR + 2.0) {
        let is_new =
            modes.iter().all(|mode| (mode.hertz - peak.hertz).abs() > stroke.resolution + 0.01 * peak.hertz);
        if is_new && modes.len() < most {
            modes.push(peak);
        }
    }
    modes.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    let measured = |mode: &Peak| {
        let others =
            modes.iter().filter(|other| other.hertz != mode.hertz && other.level > mode.level - 15.0);
        let gap = others.map(|other| (other.hertz - mode.hertz).abs()).fold(mode.hertz, f32::min);
        measure(samples, 0, mode.hertz, gap)
    };
    modes.iter().map(measured).collect()
}

/// The level at `hertz`, in frames of `length` that overlap by half.
fn track(samples: &[f32], hertz: f32, length: usize) -> Vec<f32> {
    // Hann's window, squared, leaks little of a strong neighbour. Its mean is 3/8.
    let gain = 2.0 / (0.375 * length as f32);
    let kernel: Vec<[f32; 2]> = (0..length)
        .map(|at| {
            let (sin, cos) = (TAU * (hertz / RATE as f32 * at as f32).fract()).sin_cos();
            [cos, sin].map(|part| gain * part * hann((at as f32 + 0.5) / length as f32).powi(2))
        })
        .collect();
    let level = |frame: &[f32]| {
        let (x, y) =
            frame.iter().zip(&kernel).fold((0.0, 0.0), |(x, y), (s, k)| (x + s * k[0], y + s * k[1]));
        decibels(x * x + y * y)
    };
    samples.windows(length).step_by(length / 2).map(level).collect()
}

/// A pluck at p weakens partial k by sin(k·π·p). `levels` are in dB, from the first partial on.
pub(super) fn pluck_point(levels: &[f32]) -> Option<f32> {
    let levels = &levels[..levels.len().min(COMB)];
    if levels.len() < 6 {
        return None;
    }
    // A real finger is not a point, so its notches are not bottomless.
    let combed = |position: f32| roughness(levels, |k| decibels((PI * k * position).sin().powi(2) + 0.01));
    let nearest_to_bridge = (1.0 / levels.len() as f32).max(0.04);
    let positions =
        (0..=500).map(|step| 0.001 * step as f32).filter(|&position| position >= nearest_to_bridge);
    let position = best(positions, |&position| -combed(position))?;
    let plain = roughness(levels, |_| 0.0);
    (plain > 4.0 && combed(position) < 0.7 * plain).then_some(position)
}

/// The mean square of what neither `comb` nor a smooth fall with k accounts for.
fn roughness(levels: &[f32], comb: impl Fn(f32) -> f32) -> f32 {
    let points = || {
        levels.iter().zip(1..).map(|(&level, k)| {
            let number = f64::from(k);
            (Vector3::new(1.0, number.ln(), number), f64::from(level - comb(k as f32)))
        })
    };
    let normal: Matrix3<f64> = points().map(|(terms, _)| terms * terms.transpose()).sum();
    let moments: Vector3<f64> = points().map(|(terms, level)| terms * level).sum();
    let smooth = normal.try_inverse().unwrap_or_default() * moments;
    points().map(|(terms, level)| (level - terms.dot(&smooth)).powi(2)).sum::<f64>() as f32
        / levels.len() as f32
}

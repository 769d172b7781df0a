//! Finding mains hum, and subtracting it.
//!
//! Hum keeps its amplitude and phase through a recording, and a note does not. So each harmonic is
//! measured in short blocks, and what most of the blocks agree on is subtracted. Unlike a notch, that
//! leaves a partial at the same frequency whole.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use super::signal::{best, hann, power};
use super::take::RATE;

/// 0.2 s, which holds whole cycles of both 50 and 60 Hz. Blocks overlap by half.
const BLOCK: usize = RATE as usize / 5;

const HARMONICS: usize = 20;

/// Removes hum from `samples`, of which the first `quiet` come before the note. Says if there was any.
pub(super) fn remove(samples: &mut [f32], quiet: usize) -> bool {
    let loudest = samples.chunks(BLOCK).map(power).fold(0.0, f32::max);
    let hums = [50.0, 60.0].map(|mains| measure(samples, quiet, mains));
    let strength =
        |hum: &Vec<(f64, Complex64)>| hum.iter().map(|(_, z)| 0.5 * z.norm_sqr() as f32).sum::<f32>();
    // A steady tone that is most of the sound is the note itself.
    let is_hum = |hum: &Vec<_>| strength(hum) > 1e-8 * loudest && strength(hum) < 0.3 * loudest;
    let Some(hum) = best(hums.into_iter().filter(is_hum), strength) else { return false };
    for (hertz, amplitude) in hum {
        samples
            .iter_mut()
            .zip(phasors(hertz))
            .for_each(|(sample, turn)| *sample -= (amplitude * turn).re as f32);
    }
    true
}

fn phasors(hertz: f64) -> impl Iterator<Item = Complex64> {
    let step = Complex64::cis(TAU * hertz / f64::from(RATE));
    std::iter::successors(Some(Complex64::ONE), move |turn| Some(turn * step))
}

/// The frequency and complex amplitude of each steady harmonic of `mains`.
fn measure(samples: &[f32], quiet: usize, mains: f64) -> Vec<(f64, Complex64)> {
    // A block folded into one cycle of the mains has the same harmonics, and is quicker to measure.
    let cycle = (f64::from(RATE) / mains) as usize;
    let window: Vec<f32> = (0..BLOCK).map(|at| 4.0 * hann(at as f32 / BLOCK as f32) / BLOCK as f32).collect();
    let fold = |block: &[f32]| {
        let mut folded = vec![0.0; cycle];
        for (part, weights) in block.chunks(cycle).zip(window.chunks(cycle)) {
            folded
                .iter_mut()
                .zip(part)
                .zip(weights)
                .for_each(|((sum, sample), weight)| *sum += sample * weight);
        }
        folded
    };
    let blocks: Vec<Vec<f32>> = samples.windows(BLOCK).step_by(BLOCK / 2).map(fold).collect();
    let track = |harmonic: usize| -> Vec<Complex64> {
        let turns: Vec<Complex64> = phasors(-mains * harmonic as f64).take(cycle).collect();
        blocks
            .iter()
            .map(|block| block.iter().zip(&turns).map(|(&x, turn)| turn * f64::from(x)).sum())
            .collect()
    };
    let tracks: Vec<Vec<Complex64>> = (1..=HARMONICS).map(track).collect();

    // The mains, and the recorder's clock, are never quite on frequency.
    let steadied = |harmonic: usize, drift: f64| {
        let turn =
            move |block: usize| Complex64::cis(-TAU * drift * harmonic as f64 * 0.1 * (block + 1) as f64);
        tracks[harmonic - 1].iter().enumerate().map(move |(block, z)| z * turn(block))
    };
    let coherence = |&drift: &f64| {
        let agreement =
            |harmonic| steadied(harmonic, drift).map(|z| z / (z.norm() + 1e-12)).sum::<Complex64>();
        (1..=8).map(|harmonic| agreement(harmonic).norm_sqr().powi(2)).sum::<f64>() as f32
    };
    let drift = best((-150..=150).map(|step| 0.002 * f64::from(step)), coherence).unwrap_or(0.0);
    let quiet_blocks = (quiet / (BLOCK / 2)).saturating_sub(1);
    let steady = |harmonic: usize| {
        let amplitude = agreed(&steadied(harmonic, drift).collect::<Vec<_>>(), quiet_blocks)?;
        Some(((mains + drift) * harmonic as f64, amplitude))
    };
    let hum: Vec<_> = (1..=HARMONICS).filter_map(steady).collect();
    // High harmonics with no low one are the partials of a steady note.
    if hum.first().is_some_and(|&(hertz, _)| hertz < 3.5 * mains) { hum } else { Vec::new() }
}

/// The value of the blocks before the note, if they agree, or else of most blocks.
fn agreed(blocks: &[Complex64], quiet: usize) -> Option<Complex64> {
    let near = |centre: Complex64| move |z: &&Complex64| (*z - centre).norm() < 0.25 * centre.norm();
    let (voters, least) = if quiet >= 3 { (&blocks[..quiet.min(blocks.len())], 0.7) } else { (blocks, 0.5) };
    let votes = |centre: &&Complex64| voters.iter().filter(near(**centre)).count() as f32;
    let centre =
        best(voters, votes).filter(|centre| votes(centre) >= (least * voters.len() as f32).max(3.0))?;
    let agreeing: Vec<_> = blocks.iter().filter(near(*centre)).collect();
    // What stops when the note starts is the note before it.
    let is_still_there =
        blocks.iter().filter(|z| z.norm() < 0.4 * centre.norm()).count() < blocks.len() / 6 + 1;
    (agreeing.len() >= 4 && is_still_there)
        .then(|| agreeing.iter().copied().sum::<Complex64>() / agreeing.len() as f64)
}

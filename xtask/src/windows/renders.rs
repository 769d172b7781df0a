//! Checks that Windows renders what Linux does.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::wine::Wine;
use crate::cargo::output;

const LIMIT_DECIBELS: f64 = -120.0;

/// Each instruction set, and whether this processor runs it.
fn instruction_sets() -> Vec<(&'static str, bool)> {
    #[cfg(target_arch = "x86_64")]
    {
        let level = fearless_simd::Level::new();
        vec![("avx512", level.as_avx512().is_some()), ("avx2", level.as_avx2().is_some()), ("sse2", true)]
    }
    #[cfg(not(target_arch = "x86_64"))]
    Vec::new()
}

/// Renders the built-in piece on every factory preset with both programs.
pub fn compare(linux: &Path, windows: &Path, wine: &Wine, folder: &Path) -> Result<()> {
    let no_presets = folder.join("no-presets");
    let listing = output(Command::new(linux).args(["presets", "--csv"]).env("OURO_PRESETS", &no_presets));
    let listing = listing.context("cannot list the presets")?;
    let presets: Vec<_> = listing.lines().skip(1).filter_map(|line| line.split(',').next()).collect();
    let mut faults = Vec::new();
    for (set, is_available) in instruction_sets() {
        if !is_available {
            eprintln!("On {set}, nothing is compared, as this processor lacks it");
            continue;
        }
        let mut worst = f64::NEG_INFINITY;
        for preset in &presets {
            let render = |command: &mut Command| {
                command.args(["render", "-p", preset, "--format", "f32", "--tail", "1", "-o", "-"]);
                let done = command.env("OURO_SIMD", set).env("OURO_PRESETS", &no_presets).output()?;
                ensure!(
                    done.status.success(),
                    "{command:?} failed: {}",
                    String::from_utf8_lossy(&done.stderr)
                );
                Ok(done.stdout)
            };
            let decibels =
                difference(&render(&mut Command::new(linux))?, &render(wine.command("wine").arg(windows))?);
            worst = worst.max(decibels);
            faults.extend(
                (decibels > LIMIT_DECIBELS).then(|| format!("{preset} on {set} by {decibels:.0} dBFS")),
            );
        }
        eprintln!("On {set}, the renders of {} presets differ by {worst:.0} dBFS at most", presets.len());
    }
    ensure!(faults.is_empty(), "Windows and Linux differ: {}", faults.join(", "));
    Ok(())
}

/// The largest difference between two WAV files of floats, in dBFS.
fn difference(first: &[u8], second: &[u8]) -> f64 {
    if first.len() != second.len() {
        return f64::INFINITY;
    }
    // Counting from the end finds the samples whatever the header's length.
    let pairs =
        first.as_rchunks().1.iter().zip(second.as_rchunks().1).filter(|(first, second)| first != second);
    let gaps = pairs.map(|(&first, &second)| (f32::from_le_bytes(first) - f32::from_le_bytes(second)).abs());
    let widest = gaps.map(|gap| if gap.is_nan() { f32::INFINITY } else { gap }).fold(0.0, f32::max);
    20.0 * f64::from(widest).log10()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_difference_is_that_of_the_furthest_samples() {
        let file =
            |samples: [f32; 2]| [&b"header"[..], samples.map(f32::to_le_bytes).as_flattened()].concat();
        let difference = |other| super::difference(&file([0.5, 0.0]), &file(other));
        assert_eq!([[0.5, 0.0], [f32::NAN, 0.0]].map(difference), [f64::NEG_INFINITY, f64::INFINITY]);
        assert!((difference([0.5001, -0.001]) + 60.0).abs() < 0.01);
    }
}

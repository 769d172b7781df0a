//! What the engine is playing now.

use std::cell::OnceCell;
use std::f32::consts::TAU;

use crate::engine::{Report, Status};
use crate::shared::Shared;

/// Samples kept for the scope and the analyser. A power of two.
const WINDOW: usize = 4096;
/// Seconds without telemetry after which the engine is taken to be silent, or stopped.
const PATIENCE: f64 = 0.6;
/// The lowest level that the meter shows: −60 dB.
const FLOOR: f32 = 0.001;

#[derive(Default)]
pub struct Live {
    pub status: Status,
    /// The newest samples, left and right averaged; empty in silence.
    pub samples: Vec<f32>,
    /// The meter's falling peaks, left and right.
    pub peaks: [f32; 2],
    /// Whether the output has passed full scale since the meter was last clicked.
    pub has_clipped: bool,
    /// Whether there is an engine to listen to.
    pub is_running: bool,
    pub now: f64,
    heard_at: f64,
    /// Worked out at most once a frame, and only if a picture asks.
    spectrum: OnceCell<Vec<f32>>,
}

fn for_the_eye(level: f32) -> f32 {
    ((level.max(FLOOR) / FLOOR).log10() / 2.4).min(1.0)
}

impl Live {
    /// Empties the monitor's queues.
    pub(super) fn listen(&mut self, shared: &Shared, now: f64) -> Vec<Report> {
        let fall = 10f32.powf(-2.0 * (now - self.now).max(0.0) as f32);
        self.peaks = self.peaks.map(|peak| if peak * fall > FLOOR { peak * fall } else { 0.0 });
        self.now = now;
        self.spectrum.take();
        let mut monitor = shared.monitor();
        self.is_running = monitor.is_some();
        let reports = monitor.as_mut().map(|monitor| {
            if let Some(status) = monitor.status() {
                let load = self.status.load + 0.15 * (status.load - self.status.load);
                (self.status, self.heard_at) = (Status { load, ..status }, now);
            }
            for frame in monitor.scope() {
                self.peaks = [0, 1].map(|side| self.peaks[side].max(frame[side].abs()));
                self.samples.push(0.5 * (frame[0] + frame[1]));
            }
            monitor.reports().collect()
        });
        self.samples.drain(..self.samples.len().saturating_sub(WINDOW));
        self.has_clipped |= self.peaks.iter().any(|&peak| peak > 1.0);
        if now - self.heard_at > PATIENCE {
            self.status = Status { keys: self.status.keys, grip: self.status.grip, ..Status::default() };
            self.samples.clear();
        }
        reports.unwrap_or_default()
    }

    /// Whether the pictures have yet to come to rest.
    pub fn is_moving(&self) -> bool {
        self.status.voices > 0 || self.status.load > 0.0 || !self.samples.is_empty() || self.peaks != [0.0; 2]
    }

    /// The engine's status, while a voice sounds.
    pub fn sounding(&self) -> Option<&Status> {
        (self.status.voices > 0 && self.status.hertz > 0.0).then_some(&self.status)
    }

    /// The newest voice's level as the eye wants it: 0 at −60 dB and 1 at −12.
    pub fn energy(&self) -> f32 {
        self.sounding().map_or(0.0, |status| for_the_eye(status.level))
    }

    /// The level of what sounds for a key, on the scale of [`Live::energy`].
    pub fn energy_of(&self, key: u8) -> f32 {
        self.status.levels.0.get(usize::from(key)).map_or(0.0, |&level| for_the_eye(level))
    }

    /// Amplitudes at even steps from 0 Hz to half the sample rate; empty in silence.
    pub fn spectrum(&self) -> &[f32] {
        self.spectrum.get_or_init(|| self.transform())
    }

    fn transform(&self) -> Vec<f32> {
        if self.samples.len() < WINDOW {
            return Vec::new();
        }
        let hann = |index: usize| 1.0 - (TAU * index as f32 / WINDOW as f32).cos();
        let reversed = (0..WINDOW).map(|index| index.reverse_bits() >> (usize::BITS - WINDOW.ilog2()));
        let mut bins: Vec<_> = reversed.map(|index| (self.samples[index] * hann(index), 0.0)).collect();
        for half in (0..WINDOW.ilog2()).map(|stage| 1 << stage) {
            for offset in 0..half {
                let (sin, cos) = (-TAU * offset as f32 / (2 * half) as f32).sin_cos();
                for low in (offset..WINDOW).step_by(2 * half) {
                    let (a, b) = (bins[low], bins[low + half]);
                    let turned = (b.0 * cos - b.1 * sin, b.0 * sin + b.1 * cos);
                    (bins[low], bins[low + half]) =
                        ((a.0 + turned.0, a.1 + turned.1), (a.0 - turned.0, a.1 - turned.1));
                }
            }
        }
        bins[..WINDOW / 2].iter().map(|(re, im)| 2.0 * re.hypot(*im) / WINDOW as f32).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_shows_at_its_frequency_and_level() {
        let samples =
            (0..WINDOW).map(|n| 0.25 * (TAU * (100 * n % WINDOW) as f32 / WINDOW as f32).sin()).collect();
        for (bin, amplitude) in (Live { samples, ..Live::default() }).transform().into_iter().enumerate() {
            // A Hann window leaks half the amplitude to each neighbour, and none further.
            let expected = [0.25, 0.125].get(bin.abs_diff(100)).copied().unwrap_or(0.0);
            assert!((amplitude - expected).abs() < 1e-4, "bin {bin}: {amplitude}");
        }
    }
}

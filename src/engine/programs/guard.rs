//! Keeps a program that is being typed from jumping in level or passing DC.
//!
//! `noise*5` is on the way to `noise*5/100`. So a typed program starts under a ceiling, the peak of
//! the last one that was left to play, and only later does the ceiling rise, slowly.

use std::f32::consts::TAU;

use crate::dsp::portable::Portable;
use crate::dsp::simd::{Lanes, Mask, TICK};
use crate::engine::BANKS;

/// How long a program sounds before its level counts as intended.
const SETTLING_SECONDS: f32 = 1.5;
/// The time in which the ceiling then doubles.
const DOUBLING_SECONDS: f32 = 1.0;
/// The lowest ceiling, for after a nearly silent program, and the ceiling when no program has been heard.
const LOWEST: f32 = 0.03;
const USUAL: f32 = 1.0;
const DC_HERTZ: f32 = 8.0;
/// The time constant with which the gain comes back after a peak.
const RECOVERY_SECONDS: f32 = 0.3;

#[derive(Clone, Default)]
struct Followers {
    dc: [Lanes; 2],
    level: Lanes,
}

pub(super) struct Guard {
    pub is_on: bool,
    sample_seconds: f32,
    /// The peak of the last program that settled.
    reference: Option<f32>,
    /// This program's peak so far, in each lane.
    peak: Lanes,
    /// How long this program has sounded, and whether it has since the last point of the grid.
    seconds: f32,
    is_sounding: bool,
    followers: [Followers; BANKS],
}

impl Guard {
    pub fn new(is_on: bool, sample_rate: f32) -> Self {
        let (peak, followers) = Default::default();
        Self {
            is_on,
            sample_seconds: 1.0 / sample_rate,
            reference: None,
            peak,
            seconds: 0.0,
            is_sounding: false,
            followers,
        }
    }

    /// Takes over from the guard of the program that this one replaces.
    pub fn succeed(&mut self, old: &Self) {
        let peak = Some(old.peak.iter().copied().fold(0.0, f32::max)).filter(|&peak| peak > 0.0);
        self.reference = match old.seconds < SETTLING_SECONDS {
            true => old.reference.filter(|_| old.is_on).or(peak.filter(|_| !old.is_on || old.seconds > 0.2)),
            false => peak.or(old.reference),
        };
    }

    pub fn start(&mut self, bank: usize, starting: Mask) {
        if self.is_on && starting != 0 {
            let Followers { dc: [left, right], level } = &mut self.followers[bank];
            [left, right, level].into_iter().for_each(|lanes| lanes.take(starting, Lanes::ZERO));
        }
    }

    pub fn tick(&mut self) {
        if std::mem::take(&mut self.is_sounding) {
            self.seconds = (self.seconds + TICK as f32 * self.sample_seconds).min(60.0);
        }
    }

    /// Records the program's peak and, while the guard is on, limits it and blocks DC. `right` is empty if there is one
    /// channel.
    #[inline(always)]
    pub fn process(&mut self, bank: usize, left: &mut [Lanes], right: &mut [Lanes]) {
        if self.is_on {
            self.restrain(bank, left, right);
        }
        let louder = |peak: Lanes, sample: &Lanes| {
            peak.zip(*sample, |peak, sample| if sample.abs() > peak { sample.abs() } else { peak })
        };
        (self.peak, self.is_sounding) =
            (right.iter().fold(left.iter().fold(self.peak, louder), louder), true);
    }

    #[inline(always)]
    fn restrain(&mut self, bank: usize, left: &mut [Lanes], right: &mut [Lanes]) {
        let doublings = (self.seconds - SETTLING_SECONDS).max(0.0) / DOUBLING_SECONDS;
        let ceiling = self.reference.unwrap_or(USUAL).max(LOWEST) * doublings.portable_exp2();
        let (leak, kept) =
            (TAU * DC_HERTZ * self.sample_seconds, 1.0 - self.sample_seconds / RECOVERY_SECONDS);
        let Followers { dc, level } = &mut self.followers[bank];
        for (index, left) in left.iter_mut().enumerate() {
            let mut channels = [Some(left), right.get_mut(index)];
            *level = *level * kept;
            for (sample, dc) in channels.iter_mut().flatten().zip(&mut *dc) {
                **sample = **sample - *dc;
                (*dc, *level) = (*dc + **sample * leak, level.zip(sample.each(f32::abs), f32::max));
            }
            let gain = level.each(|level| ceiling / level.max(ceiling));
            channels.into_iter().flatten().for_each(|sample| *sample = *sample * gain);
        }
    }
}

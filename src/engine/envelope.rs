//! A bank's envelopes: attack, decay, sustain and release, each stage shaped by a curve.

use crate::dsp::curve::Curve;
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};

/// How long a note takes to fade in the level that it inherits, as the note before it fades out.
pub(super) const HANDOVER_SECONDS: f32 = 0.03;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stage {
    Attack,
    Decay,
    Sustain,
    Release,
    #[default]
    Over,
}

/// How far one envelope has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    stage: Stage,
    from: f32,
    progress: f32,
    level: f32,
}

pub(super) struct Shape<'a> {
    /// Attack, decay, sustain and release.
    pub stages: [&'a Lanes; 4],
    pub curve: &'a Curve,
    /// How fast the release runs, 0 to 1: a pedal can slow it or stop it.
    pub release_speed: &'a Lanes,
}

#[derive(Default)]
pub(super) struct Envelopes {
    pub level: Lanes,
    /// The share of its stage's time that each envelope has used.
    pub progress: Lanes,
    /// The lanes that are between levels.
    pub moving: Mask,
    /// The lanes that will stay at zero.
    pub over: Mask,
    /// The level that each attack rises from.
    pub inherited: Lanes,
    stages: [Stage; LANES],
    from: Lanes,
}

impl Envelopes {
    pub fn start(&mut self, lanes: Mask, shape: &Shape) {
        self.level.take(lanes, Lanes::ZERO);
        self.inherited.take(lanes, Lanes::ZERO);
        self.over &= !lanes;
        for lane in lanes_in(lanes) {
            self.enter(lane, Stage::Attack);
            self.advance_lane(lane, 0.0, shape);
        }
    }

    pub fn place(&self, lane: usize) -> Place {
        let (stage, from) = (self.stages[lane], self.from[lane]);
        Place { stage, from, progress: self.progress[lane], level: self.level[lane] }
    }

    /// Carries on from where another envelope was.
    pub fn resume(&mut self, lane: usize, place: Place) {
        self.enter(lane, place.stage);
        (self.from[lane], self.progress[lane], self.level[lane]) = (place.from, place.progress, place.level);
    }

    pub fn release(&mut self, lanes: Mask) {
        for lane in lanes_in(lanes) {
            if !matches!(self.stages[lane], Stage::Release | Stage::Over) {
                self.enter(lane, Stage::Release);
            }
        }
    }

    pub fn advance(&mut self, lanes: Mask, seconds: f32, shape: &Shape) {
        for lane in lanes_in(lanes) {
            self.advance_lane(lane, seconds, shape);
        }
    }

    fn enter(&mut self, lane: usize, stage: Stage) {
        (self.stages[lane], self.from[lane], self.progress[lane]) = (stage, self.level[lane], 0.0);
        self.moving =
            self.moving & !(1 << lane) | Mask::from(!matches!(stage, Stage::Sustain | Stage::Over)) << lane;
    }

    fn advance_lane(&mut self, lane: usize, mut seconds: f32, shape: &Shape) {
        let [attack, decay, sustain, release] = shape.stages.map(|stage| stage[lane]);
        loop {
            let (length, to, next) = match self.stages[lane] {
                Stage::Attack => (attack, 1.0, Stage::Decay),
                Stage::Decay if sustain >= 1.0 && self.progress[lane] == 0.0 => (0.0, 1.0, Stage::Sustain),
                Stage::Decay => (decay, sustain, Stage::Sustain),
                Stage::Release => (release / shape.release_speed[lane].max(1e-9), 0.0, Stage::Over),
                Stage::Sustain => return self.level[lane] = sustain,
                Stage::Over => return self.over |= 1 << lane,
            };
            let needed = (1.0 - self.progress[lane]) * length;
            if seconds < needed {
                self.progress[lane] += seconds / length;
                if self.stages[lane] == Stage::Attack && self.inherited[lane] > 0.0 {
                    let share = (self.progress[lane] * length / HANDOVER_SECONDS).min(1.0);
                    self.from[lane] = self.inherited[lane] * share * share * (3.0 - 2.0 * share);
                }
                let gone = shape.curve.at(self.progress[lane]).clamp(0.0, 1.0);
                return self.level[lane] = self.from[lane] + (to - self.from[lane]) * gone;
            }
            seconds -= needed;
            self.level[lane] = to;
            self.enter(lane, next);
        }
    }
}

//! The shaper and the filter of a bank's voices, which fade in and out when they are switched.

use super::modulation::Modulation;
use super::motion::Motion;
use crate::dsp::effects::{Filter, Response, Shaper, Transfer};
use crate::dsp::ramp::{Aim, Ramp, Span};
use crate::dsp::simd::{Lanes, Mask, TICK};
use crate::engine::channels::Control;
use crate::engine::shared::Shared;
use crate::engine::{FilterMode, Param, ParamSet, Shape};

const SWITCH_SECONDS: f32 = 0.01;

const SHAPER_PARAMS: ParamSet = ParamSet::span(Param::SHAPER_SHAPE, Param::SHAPER_MIX);
const FILTER_PARAMS: ParamSet = ParamSet::span(Param::FILTER_MODE, Param::FILTER_ENVELOPE);

impl Shape {
    pub(crate) fn transfer(self) -> Option<Transfer> {
        Some(match self {
            Self::Off => return None,
            Self::Soft => Transfer::Soft,
            Self::Hard => Transfer::Hard,
            Self::Fold => Transfer::Fold,
            Self::Field => Transfer::Field,
            Self::Curve => Transfer::Curve,
        })
    }
}

impl FilterMode {
    pub(crate) fn response(self) -> Option<Response> {
        Some(match self {
            Self::Off => return None,
            Self::Low => Response::Low,
            Self::High => Response::High,
            Self::Band => Response::Band,
            Self::Notch => Response::Notch,
            Self::Low24 => Response::Low24,
        })
    }
}

/// The kind of effect that is running, which outlasts being switched off by its fade.
struct Switch<Kind> {
    running: Option<Kind>,
    /// The share of the sound that bypasses it, at the end of this tick and through it.
    bypassed: f32,
    fade: Ramp,
}

impl<Kind> Default for Switch<Kind> {
    fn default() -> Self {
        Self { running: None, bypassed: 1.0, fade: Ramp::default() }
    }
}

impl<Kind: Copy> Switch<Kind> {
    /// Returns the lanes in which the effect starts afresh.
    #[inline(always)]
    fn follow(&mut self, wanted: Option<Kind>, shared: &Shared, aim: Aim, active: Mask) -> Mask {
        let (was_running, target) = (self.running.is_some(), f32::from(wanted.is_none()));
        if aim.starting == active {
            (self.running, self.bypassed) = (wanted, target);
            self.fade.aim(Aim { starting: !0, moving: 0, ..aim }, Lanes::splat(target));
        } else if aim.left == TICK && (was_running || wanted.is_some()) {
            self.running = wanted.or(self.running.filter(|_| self.bypassed < 1.0));
            self.fade.settle();
            if self.bypassed != target {
                let step = shared.tick_seconds / SWITCH_SECONDS;
                self.bypassed = (self.bypassed + step.copysign(target - 0.5)).clamp(0.0, 1.0);
                self.fade.aim(Aim { starting: 0, moving: !0, ..aim }, Lanes::splat(self.bypassed));
            }
        }
        if was_running { aim.starting } else { active }
    }

    #[inline(always)]
    fn run(
        &self,
        span: Span,
        samples: &mut [Lanes],
        spare: &mut [Lanes],
        effect: impl FnOnce(Kind, &mut [Lanes]),
    ) {
        let Some(kind) = self.running else { return };
        if !self.fade.is_moving() {
            return effect(kind, samples);
        }
        spare.copy_from_slice(samples);
        effect(kind, samples);
        self.fade.blend(span, spare, samples);
    }
}

/// Each effect has a left and a right channel; a mono voice uses the left.
#[derive(Default)]
pub(super) struct Inserts {
    shapers: [Shaper; 2],
    filters: [Filter; 2],
    shaping: Switch<Transfer>,
    filtering: Switch<Response>,
    pub stereo: bool,
    /// Cycles a sample.
    cutoff: Lanes,
}

impl Inserts {
    #[inline(always)]
    pub fn is_switching(&self) -> bool {
        self.shaping.fade.is_moving() || self.filtering.fade.is_moving()
    }

    /// The filter's cutoff in cycles a sample, or zero with no filter.
    pub fn cutoff(&self, lane: usize) -> f32 {
        self.filtering.running.map_or(0.0, |_| self.cutoff[lane])
    }

    pub fn set_stereo(&mut self, stereo: bool) {
        if stereo && !self.stereo {
            (self.shapers[1], self.filters[1]) = (self.shapers[0].clone(), self.filters[0].clone());
        }
        self.stereo = stereo;
    }

    /// Returns the lanes in which the shaper has just started.
    #[inline(always)]
    pub fn aim_shapers(&mut self, shared: &Shared, values: &Modulation, aim: Aim, active: Mask) -> Mask {
        let wanted = shared.values().choice::<Shape>(Param::SHAPER_SHAPE).transfer();
        let starting = self.shaping.follow(wanted, shared, aim, active);
        if self.shaping.running.is_none() || starting == 0 && !values.changed.meets(SHAPER_PARAMS) {
            return 0;
        }
        let [drive, coupling, mix] =
            [Param::SHAPER_DRIVE, Param::SHAPER_COUPLING, Param::SHAPER_MIX].map(|param| &values[param]);
        for shaper in &mut self.shapers[..1 + usize::from(self.stereo)] {
            shaper.aim(shared.cpu, starting, aim.left == TICK, drive, coupling, mix);
        }
        starting
    }

    /// `swept` says that the pitch or the modulation envelope has moved.
    #[inline(always)]
    pub fn aim_filters(
        &mut self,
        shared: &Shared,
        values: &Modulation,
        motion: &Motion,
        aim: Aim,
        active: Mask,
        swept: bool,
    ) {
        let wanted = shared.values().choice::<FilterMode>(Param::FILTER_MODE).response();
        let starting = self.filtering.follow(wanted, shared, aim, active);
        let due = starting != 0 || swept || values.changed.meets(FILTER_PARAMS);
        let Some(response) = self.filtering.running.filter(|_| due) else { return };
        let semitones = motion.pitch + motion.slide + motion.control(Control::Pitch) - 60.0;
        let tracked = semitones * values[Param::FILTER_TRACKING] * (1.0 / 12.0);
        let octaves = (tracked + motion.envelope.level * values[Param::FILTER_ENVELOPE])
            .each(|octaves| octaves.clamp(-12.0, 12.0));
        self.cutoff =
            octaves.exp2(shared.cpu, !0) * values[Param::FILTER_CUTOFF] * (1.0 / shared.sample_rate);
        for filter in &mut self.filters[..1 + usize::from(self.stereo)] {
            filter.aim(
                shared.cpu,
                starting,
                aim.left == TICK,
                response,
                &self.cutoff,
                &values[Param::FILTER_RESONANCE],
            );
        }
    }

    #[inline(always)]
    pub fn process(
        &mut self,
        shared: &Shared,
        span: Span,
        channel: usize,
        samples: &mut [Lanes],
        spare: &mut [Lanes],
    ) {
        self.shaping.run(span, samples, spare, |transfer, samples| {
            self.shapers[channel].process(span.cpu, span.active, transfer, &shared.tables.shapes, samples);
        });
        self.filtering.run(span, samples, spare, |_, samples| {
            self.filters[channel].process(span.cpu, span.active, samples)
        });
    }
}

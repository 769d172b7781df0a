//! Each voice's parameter values: the patch's, moved by the matrix and by the host.

use std::ops::Index;

use super::motion::Motion;
use crate::dsp::curve::Curve;
use crate::dsp::simd::{Cpu, Lanes, Mask, lanes_in};
use crate::engine::shared::Shared;
use crate::engine::{CurveSlot, Info, Param, ParamSet, SLOTS, Scale, Source};

const MACRO_SOURCES: [Source; 4] = [Source::Macro1, Source::Macro2, Source::Macro3, Source::Macro4];

pub(in crate::engine) struct Modulation {
    values: Box<[Lanes; Param::COUNT]>,
    /// The host's offsets for single notes, as knob travel, and the parameters that have any.
    offsets: Box<[Lanes; Param::COUNT]>,
    pub offset_params: ParamSet,
    /// Each slot's source, after its curve.
    shaped: [Lanes; SLOTS],
    /// The parameters to work out again.
    stale: ParamSet,
    /// The parameters whose values have changed since the last point of the grid.
    pub changed: ParamSet,
    /// Whether the bank has missed news while it was idle.
    pub missed_news: bool,
}

impl Default for Modulation {
    fn default() -> Self {
        Self {
            values: Box::new([Lanes::ZERO; Param::COUNT]),
            offsets: Box::new([Lanes::ZERO; Param::COUNT]),
            offset_params: ParamSet::EMPTY,
            shaped: [Lanes::ZERO; SLOTS],
            stale: ParamSet::EMPTY,
            changed: ParamSet::EMPTY,
            missed_news: true,
        }
    }
}

impl Index<Param> for Modulation {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, param: Param) -> &Lanes {
        &self.values[param.index()]
    }
}

impl Modulation {
    pub fn offset(&mut self, lane: usize, param: Param, travel: f32) {
        self.offsets[param.index()][lane] = travel;
        self.offset_params.insert(param);
        self.stale.insert(param);
    }

    pub(super) fn clear_offsets(&mut self, lane: usize, whole_bank: bool) {
        for param in self.offset_params.iter() {
            self.offsets[param.index()].take(if whole_bank { !0 } else { 1 << lane }, Lanes::ZERO);
        }
        self.stale |= self.offset_params;
        if whole_bank {
            self.offset_params = ParamSet::EMPTY;
        }
    }

    /// Whether `param` can differ from the patch's value.
    #[inline(always)]
    pub fn moves(&self, shared: &Shared, param: Param) -> bool {
        shared.matrix.targets.contains(param) || self.offset_params.contains(param)
    }

    #[inline(always)]
    pub(super) fn is_stale(&self) -> bool {
        self.missed_news || !self.stale.is_empty()
    }

    /// Takes in the patch's new values, but for those that [`Modulation::evaluate`] will work out.
    #[inline(always)]
    pub(super) fn follow(&mut self, shared: &Shared) {
        self.stale |= if self.missed_news || shared.rebuilt { ParamSet::ALL } else { shared.params.changed };
        for param in self.stale.iter() {
            if self.missed_news || !self.moves(shared, param) {
                self.values[param.index()] = Lanes::splat(shared.values()[param]);
                self.changed.insert(param);
            }
        }
    }

    /// Works out the modulated values whose sources have moved; all of them if lanes are `starting`.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, shared: &Shared, motion: &mut Motion, starting: Mask, lanes: Mask) {
        let afresh = starting != 0 || std::mem::take(&mut self.missed_news) || shared.rebuilt;
        for (param, source) in Param::MACROS.into_iter().zip(MACRO_SOURCES) {
            if (afresh || shared.matrix.uses(source)) && motion.sources[source as usize] != self[param] {
                motion.sources[source as usize] = self[param];
                motion.moved |= source.bit();
            }
        }
        let moved = std::mem::take(&mut motion.moved) | if afresh { !0 } else { 0 };
        let mut stale = std::mem::take(&mut self.stale);
        for route in shared.matrix.routes() {
            if moved & route.source.bit() != 0 {
                let curve = shared.tables.curve(CurveSlot::matrix(route.slot));
                self.shaped[route.slot] = shape(curve, motion.sources[route.source as usize], lanes);
                stale.insert(route.target);
            }
        }
        for route in shared.matrix.routes() {
            if stale.contains(Param::slot_amount(route.slot)) {
                stale.insert(route.target);
            }
        }
        for param in stale.iter() {
            if !self.moves(shared, param) {
                continue;
            }
            let mut travel = self.offsets[param.index()] + shared.params.travels[param];
            for route in shared.matrix.routes().iter().filter(|route| route.target == param) {
                travel = travel + self[Param::slot_amount(route.slot)] * self.shaped[route.slot];
            }
            let value = value_at(param.info(), travel, shared.cpu, lanes);
            if (value - self[param]).mask(|change| change != 0.0) & lanes & !starting != 0 {
                self.changed.insert(param);
                // A macro is a source, and an amount may scale one worked out before it.
                if Param::MACROS.contains(&param) || param.slot().is_some() {
                    self.stale.insert(param);
                }
            }
            self.values[param.index()].take(lanes, value);
        }
    }
}

/// A source that swings both ways is shaped by size and keeps its sign.
#[inline(always)]
fn shape(curve: &Curve, source: Lanes, lanes: Mask) -> Lanes {
    if curve.is_identity() {
        return source;
    }
    let shape = |x: f32| curve.at(x.abs()).clamp(-1e3, 1e3) * if x < 0.0 { -1.0 } else { 1.0 };
    if source == Lanes::splat(source[0]) {
        return Lanes::splat(shape(source[0]));
    }
    let mut shaped = Lanes::ZERO;
    lanes_in(lanes).for_each(|lane| shaped[lane] = shape(source[lane]));
    shaped
}

/// [`Info::value_at`] across lanes.
#[inline(always)]
fn value_at(info: &Info, travel: Lanes, cpu: Cpu, lanes: Mask) -> Lanes {
    let travel = travel.each(|travel| travel.clamp(0.0, 1.0));
    match info.scale {
        Scale::Logarithmic => (travel * (info.max / info.min).log2()).exp2(cpu, lanes) * info.min,
        Scale::Cubic => travel * travel * travel * (info.max - info.min) + info.min,
        _ => travel * (info.max - info.min) + info.min,
    }
}

//! Each voice's parameter values: the patch's, moved by key curves, the matrix and the host.

use std::ops::Index;

use super::sources::Sources;
use crate::dsp::curve::Curve;
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, Lanes, Mask, lanes_in};
use crate::engine::globals::Globals;
use crate::engine::{CurveSlot, Info, Param, ParamSet, SLOTS, Scale, Source};

const MACRO_SOURCES: [Source; 4] = [Source::Macro1, Source::Macro2, Source::Macro3, Source::Macro4];

pub(in crate::engine) struct VoiceParams {
    values: Box<[Lanes; Param::COUNT]>,
    /// The host's offsets for single notes, as knob travel, and the parameters that have any.
    offsets: Box<[Lanes; Param::COUNT]>,
    pub offset_params: ParamSet,
    /// For each parameter, the lanes whose own offset replaces the host's offset for all voices.
    offset_lanes: [Mask; Param::COUNT],
    /// What each parameter's key curve gives at each voice's key.
    keyed: Box<[Lanes; Param::COUNT]>,
    /// Each matrix slot's source, after the slot's curve.
    shaped: [Lanes; SLOTS],
    /// The parameters to work out again.
    stale: ParamSet,
    /// The parameters whose values have changed since the last point of the grid.
    pub changed: ParamSet,
    /// Whether the patch may have changed while the bank was idle.
    pub missed_changes: bool,
    /// Whether any modulated value has been worked out anew since the effects last looked.
    pub has_moved: bool,
}

impl Default for VoiceParams {
    fn default() -> Self {
        Self {
            values: Box::new([Lanes::ZERO; Param::COUNT]),
            offsets: Box::new([Lanes::ZERO; Param::COUNT]),
            offset_params: ParamSet::EMPTY,
            offset_lanes: [0; Param::COUNT],
            keyed: Box::new([Lanes::ZERO; Param::COUNT]),
            shaped: [Lanes::ZERO; SLOTS],
            stale: ParamSet::EMPTY,
            changed: ParamSet::EMPTY,
            missed_changes: true,
            has_moved: false,
        }
    }
}

impl Index<Param> for VoiceParams {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, param: Param) -> &Lanes {
        &self.values[param.index()]
    }
}

impl VoiceParams {
    pub fn offset(&mut self, lane: usize, param: Param, travel: f32) {
        self.offsets[param.index()][lane] = travel;
        self.offset_lanes[param.index()] |= 1 << lane;
        self.offset_params.insert(param);
        self.stale.insert(param);
    }

    pub(super) fn clear_offsets(&mut self, lane: usize, whole_bank: bool) {
        for param in self.offset_params.iter() {
            self.offset_lanes[param.index()] &= if whole_bank { 0 } else { !(1 << lane) };
        }
        self.stale |= self.offset_params;
        if whole_bank {
            self.offset_params = ParamSet::EMPTY;
        }
    }

    /// Whether `param` can differ from the patch's value.
    #[inline(always)]
    pub fn moves(&self, globals: &Globals, param: Param) -> bool {
        globals.matrix.targets.contains(param)
            || globals.tables.keyed.contains(param)
            || self.offset_params.contains(param)
    }

    /// Whether `param` is above zero, or may come to be.
    pub(super) fn may_be_on(&self, globals: &Globals, param: Param) -> bool {
        globals.params.goal(param) > 0.0 || globals.values()[param] > 0.0 || self.moves(globals, param)
    }

    #[inline(always)]
    pub(super) fn is_stale(&self) -> bool {
        self.missed_changes || !self.stale.is_empty()
    }

    /// Copies the patch's changed values, except the modulated ones, which [`VoiceParams::evaluate`] works out.
    #[inline(always)]
    pub(super) fn follow(&mut self, globals: &Globals) {
        self.stale |=
            if self.missed_changes || globals.rebuilt { ParamSet::ALL } else { globals.params.changed };
        for param in self.stale.iter() {
            if self.missed_changes || !self.moves(globals, param) {
                self.values[param.index()] = Lanes::splat(globals.values()[param]);
                self.changed.insert(param);
            }
        }
    }

    #[inline(always)]
    fn read_key_curves(&mut self, globals: &Globals, sources: &Sources, lanes: Mask) {
        for lane in lanes_in(lanes) {
            for param in globals.tables.keyed.iter() {
                let key = sources[Source::Key][lane];
                self.keyed[param.index()][lane] = globals.tables.curve(CurveSlot::key(param)).at(key);
            }
        }
    }

    /// Works out the modulated values whose sources have moved; all of them if lanes are `starting`.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, globals: &Globals, sources: &mut Sources, starting: Mask, lanes: Mask) {
        let are_all_new = self.missed_changes || globals.rebuilt || sources.moved & Source::Key.bit() != 0;
        self.read_key_curves(globals, sources, if are_all_new { lanes } else { starting });
        let afresh = starting != 0 || std::mem::take(&mut self.missed_changes) || globals.rebuilt;
        for (param, source) in Param::MACROS.into_iter().zip(MACRO_SOURCES) {
            if (afresh || globals.matrix.uses(source)) && sources[source] != self[param] {
                sources[source] = self[param];
                sources.moved |= source.bit();
            }
        }
        let moved = std::mem::take(&mut sources.moved) | if afresh { !0 } else { 0 };
        let mut stale = std::mem::take(&mut self.stale);
        if starting != 0 {
            // A late player's lane was passed over when its offsets were set.
            stale |= self.offset_params;
        }
        if moved & Source::Key.bit() != 0 {
            stale |= globals.tables.keyed;
        }
        if moved & globals.matrix.sources == 0 && stale.is_empty() {
            return;
        }
        self.has_moved = true;
        for route in globals.matrix.routes() {
            if moved & route.source.bit() != 0 {
                let curve = globals.tables.curve(CurveSlot::matrix(route.slot));
                self.shaped[route.slot] = shape(curve, sources[route.source], lanes);
                stale.insert(route.target);
            }
        }
        for route in globals.matrix.routes() {
            if stale.contains(Param::slot_amount(route.slot)) {
                stale.insert(route.target);
            }
        }
        for param in stale.iter() {
            if !self.moves(globals, param) {
                continue;
            }
            let mut offset = Lanes::splat(globals.params.offsets[param.index()]);
            offset.take(self.offset_lanes[param.index()], self.offsets[param.index()]);
            let mut travel = offset + globals.params.travels[param];
            if globals.tables.keyed.contains(param) {
                travel = travel + self.keyed[param.index()];
            }
            for route in globals.matrix.routes().iter().filter(|route| route.target == param) {
                travel = travel + self[Param::slot_amount(route.slot)] * self.shaped[route.slot];
            }
            let value = value_at(param.info(), travel, globals.cpu, lanes);
            if (value - self[param]).mask(|change| change != 0.0) & lanes & !starting != 0 {
                self.changed.insert(param);
                // A macro or a slot's amount may feed a parameter that was worked out earlier, so evaluate again next
                // tick.
                if Param::MACROS.contains(&param) || param.slot().is_some() {
                    self.stale.insert(param);
                }
            }
            self.values[param.index()].take(lanes, value);
        }
    }
}

/// Applies a matrix slot's `curve` to its source. A negative source is shaped by its size and keeps its sign.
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
        Scale::Logarithmic => (travel * (info.max / info.min).portable_log2()).exp2(cpu, lanes) * info.min,
        Scale::Cubic => travel * travel * travel * (info.max - info.min) + info.min,
        _ => travel * (info.max - info.min) + info.min,
    }
}

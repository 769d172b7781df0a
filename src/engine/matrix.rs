//! The modulation matrix, compiled from its parameters.

use super::tables::Tables;
use super::{CurveSlot, Param, ParamSet, SLOTS, Source, Values};

#[derive(Clone, Copy)]
pub(super) struct Route {
    pub slot: usize,
    pub source: Source,
    pub target: Param,
}

#[derive(Clone)]
pub(super) struct Matrix {
    routes: [Route; SLOTS],
    count: usize,
    pub targets: ParamSet,
    /// The [`Source::bit`] of each source in use.
    pub sources: u16,
}

impl Source {
    /// The source's place among the macros, if it is one.
    pub(crate) fn macro_index(self) -> Option<usize> {
        (self as usize).checked_sub(Self::Macro1 as usize).filter(|&index| index < Param::MACROS.len())
    }

    /// The source's parameter, if it is a macro.
    pub(crate) fn knob(self) -> Option<Param> {
        self.macro_index().map(|index| Param::MACROS[index])
    }

    pub(super) const fn bit(self) -> u16 {
        1 << self as u16
    }
}

impl Matrix {
    pub fn new(values: &Values) -> Self {
        let unused = Route { slot: 0, source: Source::None, target: Param::AMP_LEVEL };
        let mut matrix = Self { routes: [unused; SLOTS], count: 0, targets: ParamSet::EMPTY, sources: 0 };
        for slot in 0..SLOTS {
            if let Some((source, target, _)) = values.route(slot) {
                matrix.routes[matrix.count] = Route { slot, source, target };
                matrix.count += 1;
                matrix.targets.insert(target);
                matrix.sources |= source.bit();
            }
        }
        matrix
    }

    #[inline(always)]
    pub fn routes(&self) -> &[Route] {
        &self.routes[..self.count]
    }

    pub fn uses(&self, source: Source) -> bool {
        self.sources & source.bit() != 0
    }

    /// `values` with each target as high as the matrix can take it, for curves within ±1.
    pub fn highest(&self, values: &Values, tables: &Tables) -> Values {
        let mut highest = *values;
        for Route { slot, source, target } in self.routes().iter().copied() {
            let amount = Param::slot_amount(slot);
            let reach = match source {
                _ if self.targets.contains(amount) => 1.0,
                Source::Lfo1 | Source::Lfo2 | Source::Bend => values[amount].abs(),
                _ if tables.curve(CurveSlot::matrix(slot)).at(0.0) < 0.0 => values[amount].abs(),
                _ => values[amount].max(0.0),
            };
            highest[target] = target.info().turned(highest[target], reach);
        }
        highest
    }
}

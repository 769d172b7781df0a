//! The values of a patch's parameters.

use std::ops::{Index, IndexMut};

use super::table::INFOS;
use super::{Choice, Param, Source};

/// A value for every parameter, in plain units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Values([f32; Param::COUNT]);

impl Default for Values {
    fn default() -> Self {
        Self(std::array::from_fn(|index| INFOS[index].default))
    }
}

impl Values {
    pub fn choice<C: Choice>(&self, param: Param) -> C {
        C::from_index(self[param] as usize)
    }

    pub fn is_on(&self, param: Param) -> bool {
        self[param] > 0.0
    }

    /// The source, target and amount of a matrix slot, if it has both ends.
    pub fn route(&self, slot: usize) -> Option<(Source, Param, f32)> {
        let source = self.choice(Param::slot_source(slot));
        let target = Param::from_target_index(self[Param::slot_target(slot)] as usize)?;
        (source != Source::None).then_some((source, target, self[Param::slot_amount(slot)]))
    }
}

impl Index<Param> for Values {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.0[param.index()]
    }
}

impl IndexMut<Param> for Values {
    fn index_mut(&mut self, param: Param) -> &mut f32 {
        &mut self.0[param.index()]
    }
}

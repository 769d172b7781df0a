//! The values of a patch's parameters.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::table::INFOS;
use super::{Choice, Param, SLOTS, SYNC_BEATS, Source};

/// A value for every parameter, in plain units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Values(#[serde(with = "serde_big_array::BigArray")] [f32; Param::COUNT]);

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

    /// Whether chords are strummed, by the strummer or on the fretboard.
    pub fn is_strummed(&self) -> bool {
        self.is_on(Param::STRUM_MODE) || self.is_on(Param::FRETBOARD_TUNING)
    }

    /// The quarter notes that a `sync` parameter names, unless it is off.
    pub fn sync_beats(&self, sync: Param) -> Option<f64> {
        SYNC_BEATS.get((self[sync] as usize).checked_sub(1)?).copied()
    }

    pub fn set_route(&mut self, slot: usize, source: Source, target: Param, amount: f32) {
        self[Param::slot_source(slot)] = source as u8 as f32;
        self[Param::slot_target(slot)] = target.target_index().unwrap_or(0) as f32;
        self[Param::slot_amount(slot)] = amount;
    }

    /// The slot that routes `source` to `target`. If none does, a free one is given that route with this `amount`.
    pub fn ensure_route(&mut self, source: Source, target: Param, amount: f32) -> Option<usize> {
        let known = (0..SLOTS)
            .find(|&slot| self.route(slot).is_some_and(|route| (route.0, route.1) == (source, target)));
        known.or_else(|| {
            let slot = (0..SLOTS).find(|&slot| self.route(slot).is_none())?;
            self.set_route(slot, source, target, amount);
            Some(slot)
        })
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

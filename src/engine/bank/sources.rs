//! What the modulation matrix reads.

use std::ops::{Index, IndexMut};

use crate::dsp::simd::Lanes;
use crate::engine::Source;

#[derive(Default)]
pub(in crate::engine) struct Sources {
    values: [Lanes; 16],
    /// A bit for each source that has moved since the matrix last read it.
    pub moved: u16,
}

impl Index<Source> for Sources {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, source: Source) -> &Lanes {
        &self.values[source as usize]
    }
}

impl IndexMut<Source> for Sources {
    #[inline(always)]
    fn index_mut(&mut self, source: Source) -> &mut Lanes {
        &mut self.values[source as usize]
    }
}

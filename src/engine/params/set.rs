//! A set of parameters, as bits.

use std::ops::BitOrAssign;

use serde::{Deserialize, Serialize};

use super::Param;

const WORDS: usize = Param::COUNT.div_ceil(64);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ParamSet([u64; WORDS]);

impl ParamSet {
    pub const EMPTY: Self = Self([0; WORDS]);
    pub const ALL: Self = Self::span(Param(0), Param(Param::COUNT as u16 - 1));

    pub const fn of(params: &[Param]) -> Self {
        match params {
            [] => Self::EMPTY,
            [first, rest @ ..] => Self::of(rest).with(*first),
        }
    }

    /// `first`, `last`, and all that lie between them in `order.rs`. A parameter that is added later is in no span.
    pub const fn span(first: Param, last: Param) -> Self {
        let (mut set, mut index) = (Self::EMPTY, first.0);
        while index <= last.0 {
            set = set.with(Param(index));
            index += 1;
        }
        set
    }

    #[inline(always)]
    pub const fn with(mut self, param: Param) -> Self {
        // Going through every word, not indexing one, lets a set stay in registers.
        let mut word = 0;
        while word < WORDS {
            self.0[word] |= ((word == param.index() / 64) as u64) << (param.index() % 64);
            word += 1;
        }
        self
    }

    #[inline(always)]
    pub fn insert(&mut self, param: Param) {
        *self = self.with(param);
    }

    #[inline(always)]
    pub fn remove(&mut self, param: Param) {
        for (word, bit) in self.0.iter_mut().zip(Self::EMPTY.with(param).0) {
            *word &= !bit;
        }
    }

    #[inline(always)]
    pub fn contains(&self, param: Param) -> bool {
        self.0[param.index() / 64] >> (param.index() % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn meets(&self, other: Self) -> bool {
        (0..WORDS).fold(0, |common, word| common | self.0[word] & other.0[word]) != 0
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        !self.meets(Self::ALL)
    }

    pub const fn union(mut self, other: Self) -> Self {
        let mut word = 0;
        while word < WORDS {
            self.0[word] |= other.0[word];
            word += 1;
        }
        self
    }

    /// The parameters that are also in `other`.
    #[inline(always)]
    pub fn within(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    /// The parameters from the last index to the first, so that the matrix's amounts come before most of their targets.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = Param> {
        let (mut word, mut bits) = (if self.is_empty() { 0 } else { WORDS }, 0_u64);
        std::iter::from_fn(move || {
            while bits == 0 {
                word = word.checked_sub(1)?;
                bits = self.0[word];
            }
            let bit = bits.ilog2();
            bits ^= 1 << bit;
            Some(Param((64 * word) as u16 + bit as u16))
        })
    }
}

impl BitOrAssign for ParamSet {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        for (word, other) in self.0.iter_mut().zip(other.0) {
            *word |= other;
        }
    }
}

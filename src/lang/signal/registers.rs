//! A bank's registers, as instructions read and write them.

use std::cell::Cell;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x4, f64x8};

use super::code::{BLOCK, Register};
use crate::dsp::simd::LANES;

/// One value for each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row(pub [f64; LANES]);

/// Lanes in half a row.
const HALF: usize = LANES / 2;

/// The two halves of a row.
type Halves<S> = [f64x8<S>; 2];

/// All of a bank's registers. Only the first `WIDTH` lanes are read and written: 4, 8 or all. The compiler
/// drops the work on the others.
#[derive(Clone, Copy)]
pub(super) struct Registers<'a, S, const WIDTH: usize = LANES> {
    pub simd: S,
    /// Every register's rows. A block of padding follows the last, so that a view of any register is in
    /// bounds.
    pub rows: &'a [Cell<Row>],
    pub spans: &'a [u8],
    /// The number 1, hidden from the compiler so that a product with it is not turned into a copy.
    pub one: f64,
}

/// One register, with one row or a row for each sample.
#[derive(Clone, Copy)]
pub(super) struct View<'a, S, const WIDTH: usize> {
    pub simd: S,
    rows: &'a [Cell<Row>; BLOCK],
    span: usize,
}

impl<'a, S: Simd, const WIDTH: usize> Registers<'a, S, WIDTH> {
    #[inline(always)]
    pub fn view(self, register: Register) -> View<'a, S, WIDTH> {
        let first = register as usize;
        let rows = self.rows[first..first + BLOCK].try_into().expect("the range is a block long");
        View { simd: self.simd, rows, span: usize::from(self.spans[first]) % BLOCK }
    }
}

impl<S: Simd, const WIDTH: usize> View<'_, S, WIDTH> {
    /// Whether the register has one row for the whole block.
    #[inline(always)]
    pub fn is_still(self) -> bool {
        self.span == 0
    }

    /// Tells the compiler that this register is not still, which spares it some arithmetic on each row.
    #[inline(always)]
    pub fn moving(self) -> Self {
        Self { span: BLOCK - 1, ..self }
    }

    #[inline(always)]
    pub fn get(self, sample: usize) -> Halves<S> {
        [self.half(sample, 0), self.half(sample, 1)]
    }

    #[inline(always)]
    pub fn set(self, sample: usize, [low, high]: Halves<S>) {
        self.set_half(sample, 0, low);
        self.set_half(sample, 1, high);
    }

    /// The low half, 0, or the high half, 1, of a sample's row. Lanes beyond `WIDTH` read as 1.
    #[inline(always)]
    pub fn half(self, sample: usize, half: usize) -> f64x8<S> {
        let (Row(row), simd) = (self.rows[sample & self.span].get(), self.simd);
        match (WIDTH, half) {
            (4, 0) => f64x4::from_slice(simd, &row[..4]).combine(f64x4::splat(simd, 1.0)),
            (LANES, _) | (_, 0) => f64x8::from_slice(simd, &row[half * HALF..][..HALF]),
            _ => f64x8::splat(simd, 1.0),
        }
    }

    #[inline(always)]
    pub fn set_half(self, sample: usize, half: usize, value: f64x8<S>) {
        let cell = &self.rows[sample & self.span];
        let mut row = cell.get();
        match (WIDTH, half) {
            (4, 0) => value.split().0.store_slice(&mut row.0[..4]),
            (LANES, _) | (_, 0) => value.store_slice(&mut row.0[half * HALF..][..HALF]),
            _ => return,
        }
        cell.set(row);
    }

    /// A row in single precision.
    #[inline(always)]
    pub fn single(self, sample: usize) -> f32x16<S> {
        let [low, high] = self.get(sample);
        low.narrow(high)
    }

    #[inline(always)]
    pub fn set_single(self, sample: usize, value: f32x16<S>) {
        let (low, high) = value.widen();
        self.set(sample, [low, high]);
    }
}

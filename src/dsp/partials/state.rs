//! The state of a bank's partials.

use super::settings::PARTIALS;
use crate::dsp::simd::Lanes;

/// The number of partials that are computed is a multiple of this.
pub(super) const BATCH: usize = 4;

#[derive(Clone, Copy, Default)]
pub(super) struct Oscillator {
    pub value: Lanes,
    pub slope: Lanes,
    pub pull: Lanes,
    pub loss: Lanes,
    pub feed: Lanes,
}

/// What an oscillator's coefficients are made from.
#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub ratio: Lanes,
    pub level: Lanes,
    pub loss: Lanes,
    pub sine: Lanes,
    /// The level, faded near Nyquist. The oscillator's state is scaled by it.
    pub gain: Lanes,
}

pub(crate) struct Partials {
    pub(super) oscillators: Box<[Oscillator]>,
    pub(super) modes: Box<[Mode]>,
    /// Each voice's number of partials, fixed when it starts. `running` is the largest, rounded up to a `BATCH`.
    pub(super) counts: Lanes,
    pub(super) running: usize,
    /// The gain that brings each voice's partials to unit power.
    pub(super) norm: Lanes,
    /// The amplitude that sustained voices are held at; zero for the others.
    pub(super) steady: Lanes,
}

impl Default for Partials {
    fn default() -> Self {
        Self {
            oscillators: vec![Oscillator::default(); PARTIALS].into(),
            modes: vec![Mode::default(); PARTIALS].into(),
            counts: Lanes::ZERO,
            running: 0,
            norm: Lanes::ZERO,
            steady: Lanes::ZERO,
        }
    }
}

//! The levels of a wind's harmonics, and the two trains of pulses that have them.
//!
//! A reed makes a pulse as it opens, and a duller one of the other sign as it shuts:
//!
//! ```text
//! harmonic k = ratio^(k−1) − hollow · echo^(k−1) · exp(−2πi·k·reed)
//! ratio = exp(−hertz/brightness);  echo = ratio · exp(−hertz/4000)
//! ```

use std::f32::consts::LOG2_E;

use super::Train;
use crate::dsp::rough::circle;
use crate::dsp::simd::{Cpu, Lanes, Mask};

/// The gaps among the harmonics fill in over this span, as they do above the cutoff of a bore's open holes.
const ECHO_HERTZ: f32 = 4000.0;

/// A flatter spectrum would make the closed form's denominator too small for `f32`.
const FLATTEST: f32 = 0.995;

#[derive(Clone, Copy, Default)]
pub(crate) struct Timbre {
    /// The ratio between neighbouring harmonics, in the opening train and in the shutting one.
    ratios: [Lanes; 2],
    fundamental: Lanes,
    hollow: Lanes,
    reed: Lanes,
}

impl Timbre {
    /// The timbre of notes at `hertz`. `fundamental` is a factor on the first harmonic's amplitude.
    #[inline(always)]
    pub fn new(
        cpu: Cpu,
        lanes: Mask,
        hertz: Lanes,
        [brightness, fundamental, hollow, reed]: [Lanes; 4],
    ) -> Self {
        let fall = |span: Lanes| (hertz / span * -LOG2_E).each(|octaves| octaves.max(-30.0)).exp2(cpu, lanes);
        let ratio = fall(brightness).each(|ratio| ratio.min(FLATTEST)).only(lanes);
        Self { ratios: [ratio, ratio * fall(Lanes::splat(ECHO_HERTZ))], fundamental, hollow, reed }
    }

    /// The power of each harmonic, from the first.
    #[inline(always)]
    pub fn powers(self) -> impl Iterator<Item = Lanes> {
        let (turn, mut amplitudes) =
            (self.reed.each(|reed| circle(reed)[0]), [Lanes::splat(1.0), self.hollow]);
        let (mut cosines, mut boost) = ([Lanes::splat(1.0), turn], self.fundamental * self.fundamental);
        std::iter::repeat_with(
            #[inline(always)]
            move || {
                let [open, shut] = amplitudes;
                let power = (open * open + shut * shut - open * shut * cosines[1] * 2.0) * boost;
                amplitudes = [open * self.ratios[0], shut * self.ratios[1]];
                (cosines, boost) = ([cosines[1], cosines[1] * turn * 2.0 - cosines[0]], Lanes::splat(1.0));
                power.each(|power| power.max(0.0))
            },
        )
    }

    /// The sum of [`Timbre::powers`], in closed form.
    #[inline(always)]
    pub fn power(&self) -> Lanes {
        let ([a, b], hollow, one) = (self.ratios, self.hollow, Lanes::splat(1.0));
        let (cosine, both) = (self.reed.each(|reed| circle(reed)[0]), a * b);
        let shared = (cosine - both) / (one - both * cosine * 2.0 + both * both);
        let first = one + hollow * (hollow - cosine * 2.0);
        one / (one - a * a)
            + hollow * (hollow / (one - b * b) - shared * 2.0)
            + first * (self.fundamental * self.fundamental - 1.0)
    }

    /// The pulse trains of the reed's opening and its shutting. At a `gain` of 1 their sum has [`Timbre::powers`].
    #[inline(always)]
    pub fn trains(&self, frequency: Lanes, gain: Lanes) -> [Train; 2] {
        let opening =
            Train { frequency, ratio: self.ratios[0], gain, fundamental: self.fundamental, lag: Lanes::ZERO };
        [opening, Train { ratio: self.ratios[1], gain: gain * self.hollow * -1.0, lag: self.reed, ..opening }]
    }
}

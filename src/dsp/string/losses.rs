//! Losses that one low-pass cannot give: a gentler slope, and uneven decay.
//!
//! ```text
//! shelf(x)  = x − depth · high;  high = x − (0 : x) + pole · (0 : high)
//! ripple(y) = (1 − share) · delay(n, y) + share · delay(n − gap, y)
//! ```
//!
//! A loss that goes as `f^p` is a sum of shelves, `2·sin(πp/2)/π · ∫ u^(p−1) · f²/(f² + u²) du`.
//! Two shelves stand for the low part of the integral, and the low-pass for the rest. The ripple
//! is that of Rauhala, Lehtonen and Välimäki (2005). Neither has a gain above 1.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use crate::dsp::portable::Portable;
use crate::dsp::simd::math::{atan, cos, exp, exp2, log2, polynomial, sin, tan};
use crate::dsp::simd::{LANES, Lanes, Mask, TILE, Vector};

pub(super) const SHELVES: usize = 2;

/// The first shelf's corner lies at twice the fundamental, and at least this many kilohertz. The second's is
/// `CORNER_RATIO` times higher.
const LOWEST_CORNER: f32 = 0.4;
const CORNER_RATIO: f32 = 6.0;

/// The largest share of the fundamental's loss that the ripple may cause.
pub(crate) const RIPPLE_SHARE: f32 = 0.6;

/// The range of the gap between the ripple's two taps, as a share of the period. The ripple repeats every
/// four to seven partials.
const GAPS: (f32, f32) = (0.145, 0.225);

/// What a filter does to the fundamental in one pass.
#[derive(Clone, Copy)]
pub(super) struct Pass<V> {
    /// The loss in nepers. `lag` is in radians, and the `group` delay in samples.
    pub loss: V,
    pub lag: V,
    pub group: V,
}

/// `ln(1 + x)/2` by its atanh series, which stays exact for the tiny losses of high notes.
#[inline(always)]
pub(super) fn half_log_1p<V: Vector>(x: V) -> V {
    let s = x / (x + 2.0);
    s * polynomial(s * s, [1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0])
}

/// The group delay at `t = tan(ω/2)` of a first-order all-pass that delays DC by `delay`.
#[inline(always)]
pub(super) fn group_delay<V: Vector>(delay: V, t: V) -> V {
    delay * t.mul_add(t, t.with(1.0)) / (delay * t).mul_add(delay * t, t.with(1.0))
}

/// A loss that goes as the power `slope` of frequency and is 1 at 1 kHz, shared between the shelves and the low-pass.
pub(super) struct Slope<V> {
    /// Each shelf's corner, in kilohertz, and its loss far above that.
    shelves: [(V, V); SHELVES],
    /// The part that is left for the low-pass, as a factor on the square of the frequency in kilohertz.
    pub square: V,
}

impl<V: Vector> Slope<V> {
    #[inline(always)]
    pub fn new(slope: V, kilohertz: V) -> Self {
        let slope = slope.min(slope.with(1.999));
        let weight = cos((slope - 1.0) * FRAC_PI_2) * (2.0 / PI);
        let corner = (kilohertz * 2.0).max(slope.with(LOWEST_CORNER));
        let (octaves, step) = (log2(corner), CORNER_RATIO.portable_log2());
        let edges = [exp2((octaves + 0.5 * step) * slope), exp2((octaves + 1.5 * step) * slope)];
        Self {
            shelves: [
                (corner, weight * edges[0] / slope),
                (corner * CORNER_RATIO, weight * (edges[1] - edges[0]) / slope),
            ],
            square: weight / (-slope + 2.0) * exp2((octaves + 1.5 * step) * (slope - 2.0)),
        }
    }
}

#[derive(Default)]
pub(super) struct Shelves {
    pub lanes: Mask,
    pub depths: [Lanes; SHELVES],
    pub poles: [Lanes; SHELVES],
    /// Each shelf's last input and its high part.
    pub state: [[Lanes; 2]; SHELVES],
}

/// The loop that shelves are tuned for. Losses are in nepers a pass.
pub(super) struct Setting<V> {
    /// `tan(ω/2)` at the fundamental, and its decay rate a sample.
    pub t: V,
    pub decay: V,
    /// Cycles a sample in a kilohertz.
    pub kilohertz: f32,
    /// The loss that is wanted at 1 kHz, and the most that the fundamental can bear.
    pub wanted: V,
    pub allowed: V,
}

impl Shelves {
    #[inline(always)]
    pub fn tune<V: Vector>(
        &mut self,
        simd: V::Simd,
        at: usize,
        retuned: Mask,
        slope: &Slope<V>,
        setting: Setting<V>,
    ) -> Pass<V> {
        let Setting { t, decay, kilohertz, wanted, allowed } = setting;
        let (zero, one) = (t.with(0.0), t.with(1.0));
        let (mut delays, mut caused) = ([one; SHELVES], zero);
        for (delay, (corner, loss)) in delays.iter_mut().zip(slope.shelves) {
            *delay = one / tan((corner * kilohertz).min(one * 0.4) * PI);
            let square = *delay * t * *delay * t;
            caused += loss * wanted * square / (square + 1.0);
        }
        let eased = wanted * allowed / (caused.mul_add(caused, allowed * allowed) + 1e-24).sqrt();
        let eased = V::select(V::choice(simd, self.lanes, at), eased, zero);
        let (retuned, mut pass) = (V::choice(simd, retuned, at), Pass { loss: zero, lag: zero, group: zero });
        for (shelf, (delay, (_, loss))) in delays.into_iter().zip(slope.shelves).enumerate() {
            // The shelf is (1 + kept·delay·s)/(1 + delay·s), with s = j·t.
            let kept = exp(-loss * eased);
            let (whole, part) = (delay * t, delay * t * kept);
            let (wholes, parts) = (whole.mul_add(whole, one), part.mul_add(part, one));
            pass.loss += half_log_1p((one - kept) * (kept + 1.0) * whole * whole / parts);
            // The loop's pole lies inside the circle, where the slope of the gain turns the phase.
            let steepness = (one / parts - one / wholes) * t.mul_add(t, one) / (t * 2.0);
            pass.lag += atan((whole - part) / whole.mul_add(part, one)) + decay * steepness;
            pass.group += (group_delay(delay, t) - group_delay(delay * kept, t)) * 0.5;
            ((one - kept) * delay / (delay + 1.0)).store_where(retuned, simd, &mut self.depths[shelf], at);
            ((delay - 1.0) / (delay + 1.0)).store_where(retuned, simd, &mut self.poles[shelf], at);
        }
        pass
    }

    pub fn stop(&mut self, lanes: Mask) {
        self.lanes &= !lanes;
        self.depths.iter_mut().for_each(|depth| depth.take(lanes, Lanes::ZERO));
    }

    /// Filters the first `count` samples of `tile`.
    #[inline(always)]
    pub fn process<V: Vector>(&mut self, simd: V::Simd, at: usize, tile: &mut [V; TILE], count: usize) {
        for (shelf, [last_in, last_high]) in self.state.iter_mut().enumerate() {
            let (depth, pole) =
                (-V::load(simd, &self.depths[shelf], at), V::load(simd, &self.poles[shelf], at));
            let (mut last, mut high) = (V::load(simd, last_in, at), V::load(simd, last_high, at));
            for (index, x) in tile.iter_mut().enumerate() {
                if index < count {
                    (high, last) = (pole.mul_add(high, *x - last), *x);
                    *x = depth.mul_add(high, *x);
                }
            }
            last.store(last_in, at);
            high.store(last_high, at);
        }
    }
}

/// The ripple: a second, earlier tap on the ring, whose comb makes neighbouring partials decay unevenly.
pub(super) struct Ripple {
    pub lanes: Mask,
    pub share: Lanes,
    pub delays: [u32; LANES],
}

impl Default for Ripple {
    fn default() -> Self {
        Self { lanes: 0, share: Lanes::ZERO, delays: [TILE as u32; LANES] }
    }
}

impl Ripple {
    /// Places the ripple's tap ahead of the main one, which is `tap` samples back, so that it costs the
    /// fundamental `loss` nepers a pass.
    #[inline(always)]
    pub fn tune<V: Vector>(
        &mut self,
        simd: V::Simd,
        at: usize,
        retuned: Mask,
        [frequency, decay, tap, place, loss]: [V; 5],
    ) -> Pass<V> {
        let (zero, one) = (tap.with(0.0), tap.with(1.0));
        let delay =
            (tap - (place * (GAPS.1 - GAPS.0) + GAPS.0) / frequency + 1.0).floor().max(one * TILE as f32);
        let plain_gap = (tap - delay).max(zero);
        let share = (loss / (one - cos((plain_gap * frequency * TAU).min(one * FRAC_PI_2))).max(one * 0.4))
            .min(one * 0.2);
        let share =
            V::select(V::choice(simd, self.lanes, at), V::select(one.less(plain_gap), share, zero), zero);
        // The ripple leads, so the main tap moves back to keep the pitch, which widens the gap.
        let (mut gap, mut sine, mut versine, mut lead) = (plain_gap, zero, zero, zero);
        for _ in 0..4 {
            gap = plain_gap + lead / (frequency * TAU);
            let angle = (gap * frequency * TAU).min(one * FRAC_PI_2);
            (sine, versine) = (sin(angle), one - cos(angle));
            lead = atan(share * sine / (one - share * versine));
        }
        share.store_where(V::choice(simd, retuned, at), simd, &mut self.share, at);
        let mut delays = Lanes::ZERO;
        delay.store(&mut delays, at);
        for lane in (at..at + V::WIDTH).filter(|lane| (retuned & self.lanes) >> lane & 1 != 0) {
            self.delays[lane] = delays[lane] as u32;
        }
        let lost = share * (one - share) * versine * 2.0;
        Pass {
            loss: half_log_1p(lost / (one - lost)),
            lag: decay * share * gap * sine - lead,
            group: -gap * share * (one - versine + share * versine) / (one - lost),
        }
    }

    pub fn stop(&mut self, lanes: Mask) {
        self.lanes &= !lanes;
        self.share.take(lanes, Lanes::ZERO);
        crate::dsp::simd::lanes_in(lanes).for_each(|lane| self.delays[lane] = TILE as u32);
    }
}

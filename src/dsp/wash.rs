//! The noise of a drum: sixteen bands, each with its own level, rise and decay, and clicks that may repeat.
//!
//! ```text
//! y = Σ band_pass(band_pass(noise · (ring · kept^t · (1 − unrisen^t) + click · Σ clicked^(t − tₙ))))
//! ```
//!
//! The SIMD lanes are the bands of one voice, since a drum seldom has more than two voices. Each band has its
//! own noise, so the bands add by their powers. A low band has only a cycle or so of a click, whose noise
//! would make it loud or soft by chance, so there an impulse of the same energy takes the noise's place.

mod band_passes;

use std::f32::consts::PI;

use fearless_simd::{Simd, SimdInto, f32x16, i32x16, u32x16};
use rand::{Rng, RngExt, SeedableRng};
use rand_pcg::Pcg32;

use self::band_passes::BandPasses;
use super::portable::Portable;
use super::simd::{Cpu, Kernel, LANES, Lanes, TILE, Vector, along_time, for_groups, math};

/// The bands lie half an octave apart, from this frequency.
pub(crate) const LOWEST_HERTZ: f32 = 80.0;

/// With this damping in both of a band's filters, neighbours cross at half their power.
const DAMPING: f32 = 0.54;

/// The gain on a click's impulse. It is under 1, as neighbouring bands' impulses add by their amplitudes.
const THUMP: f32 = 0.82;

/// A band fades out between these frequencies, in cycles a sample.
const HIGHEST: [f32; 2] = [0.4, 0.47];

/// Each band's octaves above the lowest.
#[inline(always)]
pub(crate) fn band_octaves() -> Lanes {
    Lanes::from_fn(|band| 0.5 * band as f32)
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Bands {
    /// Each band's RMS level at the ring's full height, and at a click's start.
    pub ring: Lanes,
    pub click: Lanes,
    /// The share of its level that the ring loses in a sample. `rise_loss` is that share for what the ring
    /// has yet to rise by, and `click_loss` for a click.
    pub ring_loss: Lanes,
    pub rise_loss: Lanes,
    pub click_loss: f32,
    /// The samples between clicks. `scatter`, 0 to 1, is how far their spacing and their levels stray.
    pub spacing: f32,
    pub scatter: f32,
}

pub(crate) struct Wash {
    pub bands: Bands,
    /// The gain that gives each band an RMS level of 1.
    gains: Lanes,
    /// Each band's width, in cycles a sample.
    widths: Lanes,
    filters: BandPasses,
    sources: [u32; LANES],
    /// The share of the ring that has not yet decayed. `unrisen` is the part of that which has yet to rise, and
    /// `clicked` is the clicks' level.
    kept: Lanes,
    unrisen: Lanes,
    clicked: Lanes,
    /// Whether the first click is still to come. It is at full level, however the others scatter.
    is_fresh: bool,
    clicks_left: u32,
    samples_to_click: u32,
    chance: Pcg32,
}

impl Wash {
    /// The noise of one stroke of a drum, with so many `clicks`.
    pub fn new(seed: u64, clicks: u32) -> Self {
        let mut chance = Pcg32::seed_from_u64(seed);
        let (bands, gains, widths, filters) = Default::default();
        Self {
            bands,
            gains,
            widths,
            filters,
            sources: std::array::from_fn(|_| chance.next_u32()),
            kept: Lanes::splat(1.0),
            unrisen: Lanes::splat(1.0),
            clicked: Lanes::ZERO,
            is_fresh: true,
            clicks_left: clicks,
            samples_to_click: 0,
            chance,
        }
    }

    /// Puts the lowest band at `lowest` cycles a sample.
    pub fn tune(&mut self, cpu: Cpu, lowest: f32) {
        for_groups(cpu, !0, &mut Tune { wash: self, lowest });
    }

    /// Adds the next samples, at most a tick's, to `lane` of `output`.
    pub fn add(&mut self, cpu: Cpu, lane: usize, output: &mut [Lanes]) {
        along_time(cpu, &mut Run { wash: self, lane, output });
    }

    /// Starts a click if one is left, and returns its level. With full scatter the clicks fall as raindrops
    /// do, at exponentially distributed gaps.
    #[inline(never)]
    fn click(&mut self) -> f32 {
        if self.clicks_left == 0 {
            self.samples_to_click = u32::MAX;
            return 0.0;
        }
        let Bands { spacing, scatter, .. } = self.bands;
        let [gap, weakness] = [(); 2].map(|()| self.chance.random::<f32>());
        self.samples_to_click =
            ((spacing * (1.0 - scatter * (1.0 + (1.0 - gap).portable_ln()))) as u32).max(1);
        let level = if std::mem::take(&mut self.is_fresh) { 1.0 } else { 1.0 - scatter * weakness };
        (self.clicked, self.clicks_left) =
            (Lanes::splat(self.clicked[0].portable_hypot(level)), self.clicks_left - 1);
        level
    }
}

struct Tune<'a> {
    wash: &'a mut Wash,
    lowest: f32,
}

impl Kernel for Tune<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let wanted = math::exp2(V::load(simd, &band_octaves(), at)) * self.lowest;
        let audible = ((-wanted + HIGHEST[1]) * (1.0 / (HIGHEST[1] - HIGHEST[0]))).clamp(0.0, 1.0);
        let angle = wanted.clamp(1e-5, HIGHEST[1]) * PI;
        let (sine, cosine) = (math::sin(angle), math::cos(angle));
        // The band is widened by as much as the bilinear transform narrows it.
        let (g, k) = (sine / cosine, angle / (sine * cosine) * DAMPING);
        let scale = self.wash.filters.tune(simd, at, g, k);
        (wanted * (0.25 * PI * DAMPING)).store(&mut self.wash.widths, at);
        // `passed` is the share of white noise's power that the two filters pass. The noise has a power of a third.
        let whole = g.mul_add(g + k, g.with(1.0));
        let passed = g * (whole + g * k) / (k * k * k * whole * whole * 2.0);
        (audible * scale / (passed * (1.0 / 3.0)).sqrt()).store(&mut self.wash.gains, at);
    }
}

/// Makes every band's samples, and adds their sum to `lane` of `output`.
struct Run<'a> {
    wash: &'a mut Wash,
    lane: usize,
    output: &'a mut [Lanes],
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let mut rest = &mut *self.output;
        while !rest.is_empty() {
            let impulse = if self.wash.samples_to_click == 0 { self.wash.click() } else { 0.0 };
            let (until_click, later) = rest.split_at_mut(rest.len().min(self.wash.samples_to_click as usize));
            self.wash.samples_to_click -= until_click.len() as u32;
            self.wash.sound::<V>(simd, impulse, self.lane, until_click);
            rest = later;
        }
    }
}

impl Wash {
    /// Adds the next samples to `lane` of `output`. At the first of them a click of the level `impulse` starts. All sixteen
    /// bands run together, in as many registers as that takes, so that no filter waits for its last sample.
    #[inline(always)]
    fn sound<V: Vector>(&mut self, simd: V::Simd, impulse: f32, lane: usize, output: &mut [Lanes]) {
        let Self { bands, filters, widths, gains, .. } = self;
        macro_rules! load {
            ($lanes:expr) => {
                f32x16::<V::Simd>::load(simd, $lanes, 0)
            };
        }
        let gain = load!(gains);
        let (ring, click) =
            (load!(&bands.ring) * gain * Congruence::<V::Simd>::UNIT, load!(&bands.click) * gain);
        let cycles = load!(widths) * (1.0 / bands.click_loss.max(1e-9));
        let certain = gain.with(1.0) / (cycles * cycles).mul_add(cycles * cycles, gain.with(1.0));
        // Neighbours are nearly in opposite phase where they cross, so their impulses have opposite signs.
        let signs = load!(&Lanes::from_fn(|band| if band % 2 == 0 { THUMP } else { -THUMP }));
        let mut thump =
            click * signs * (certain * (1.0 / (6.0 * bands.click_loss.max(1e-9)))).sqrt() * impulse;
        let click = click * (-certain + 1.0).sqrt() * Congruence::<V::Simd>::UNIT;
        let ring_loss = load!(&bands.ring_loss);
        let losses = [
            ring_loss,
            (-ring_loss + 1.0).mul_add(load!(&bands.rise_loss), ring_loss),
            gain.with(bands.click_loss),
        ];
        let [mut kept, mut unrisen, mut clicked] =
            [load!(&self.kept), load!(&self.unrisen), load!(&self.clicked)];
        // The ring rises from its first sample on.
        let staying = load!(&bands.rise_loss) - 1.0;
        let (mut filter, mut noise) = (filters.running(simd), Congruence(self.sources.simd_into(simd)));
        let mut folded = [V::splat(simd, 0.0); 2 * TILE];
        for samples in output.chunks_mut(2 * TILE) {
            for sum in &mut folded[..samples.len()] {
                let level = ring.mul_add(unrisen.mul_add(staying, kept), click * clicked);
                let mut bands = Lanes::ZERO;
                filter.next(level.mul_add(noise.next(), thump)).store(&mut bands, 0);
                *sum = V::load(simd, &bands, 0);
                for at in (V::WIDTH..LANES).step_by(V::WIDTH) {
                    *sum += V::load(simd, &bands, at);
                }
                (kept, unrisen) = ((-kept).mul_add(losses[0], kept), (-unrisen).mul_add(losses[1], unrisen));
                (clicked, thump) = ((-clicked).mul_add(losses[2], clicked), gain.with(0.0));
            }
            for (sample, sum) in samples.iter_mut().zip(V::sums(folded)) {
                sample[lane % LANES] += sum;
            }
        }
        filter.keep(filters);
        kept.store(&mut self.kept, 0);
        unrisen.store(&mut self.unrisen, 0);
        clicked.store(&mut self.clicked, 0);
        self.sources = noise.0.into();
    }
}

/// White noise in every lane, by a linear congruence. Only its high bits are heard, and those are good.
struct Congruence<S: Simd>(u32x16<S>);

impl<S: Simd> Congruence<S> {
    /// The gain that brings its samples between −1 and 1.
    const UNIT: f32 = 1.0 / (1_u32 << 31) as f32;

    #[inline(always)]
    fn next(&mut self) -> f32x16<S> {
        use fearless_simd::prelude::*;
        self.0 = self.0 * 1_664_525 + 1_013_904_223;
        self.0.bitcast::<i32x16<S>>().to_float()
    }
}

#[cfg(test)]
mod tests;

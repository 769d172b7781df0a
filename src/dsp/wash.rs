//! The noise of a drum: sixteen bands, each with its own level, rise and decay, and clicks that may repeat.
//!
//! ```text
//! y = Σ band_pass(band_pass(noise · (ring · kept^t · (1 − unrisen^t) + click · Σ clicked^(t − tₙ))))
//! ```
//!
//! The SIMD lanes are the bands of one voice, since a drum seldom has more than two voices. Each band has its
//! own noise, so the bands add by their powers. A low band has only a cycle or so of a click, whose noise
//! would make it loud or soft by chance, so there an impulse of the same energy takes the noise's place.

use std::f32::consts::PI;

use rand::{Rng, RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::effects::{Integrators, Svf};
use super::portable::Portable;
use super::simd::{Cpu, Kernel, LANES, Lanes, TICK, Vector, for_groups, math};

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
    coefficients: [Lanes; 3],
    /// The gain that gives each band an RMS level of 1.
    gains: Lanes,
    /// Each band's width, in cycles a sample.
    widths: Lanes,
    filters: [Integrators; 2],
    sources: [u32; LANES],
    /// The share of the ring that has not yet decayed. `unrisen` is the share that it has yet to rise by, and
    /// `clicked` is the clicks' level.
    kept: Lanes,
    unrisen: Lanes,
    clicked: f32,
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
        let (bands, coefficients, gains, widths, filters) = Default::default();
        Self {
            bands,
            coefficients,
            gains,
            widths,
            filters,
            sources: std::array::from_fn(|_| chance.next_u32() | 1),
            kept: Lanes::splat(1.0),
            unrisen: Lanes::splat(1.0),
            clicked: 0.0,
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
    #[inline(always)]
    pub fn add(&mut self, cpu: Cpu, lane: usize, output: &mut [Lanes], spare: &mut [Lanes]) {
        let mut clicks = [[0.0; 2]; TICK];
        for (noises, click) in spare.iter_mut().zip(&mut clicks) {
            // Marsaglia's xorshift, which runs side by side in every lane.
            for (source, noise) in self.sources.iter_mut().zip(noises.iter_mut()) {
                *source ^= *source << 13;
                *source ^= *source >> 17;
                *source ^= *source << 5;
                *noise = *source as i32 as f32 * (1.0 / (1_u32 << 31) as f32);
            }
            let impulse = if self.samples_to_click == 0 { self.click() } else { 0.0 };
            *click = [self.clicked, impulse];
            self.clicked -= self.clicked * self.bands.click_loss;
            self.samples_to_click -= 1;
        }
        for_groups(cpu, !0, &mut Run { wash: self, clicks: &clicks, samples: spare });
        for (sample, bands) in output.iter_mut().zip(&*spare) {
            let half: [f32; 8] = std::array::from_fn(|band| bands[band] + bands[band + 8]);
            let quarter: [f32; 4] = std::array::from_fn(|band| half[band] + half[band + 4]);
            sample[lane] += (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
        }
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
        (self.clicked, self.clicks_left) = (self.clicked.portable_hypot(level), self.clicks_left - 1);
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
        for (value, kept) in Svf::coefficients(g, k).into_iter().zip(&mut self.wash.coefficients) {
            value.store(kept, at);
        }
        (wanted * (0.25 * PI * DAMPING)).store(&mut self.wash.widths, at);
        // `passed` is the share of white noise's power that the two filters pass. The noise has a power of a third.
        let whole = g.mul_add(g + k, g.with(1.0));
        let passed = g * (whole + g * k) / (k * k * k * whole * whole * 2.0);
        (audible / (passed * (1.0 / 3.0)).sqrt()).store(&mut self.wash.gains, at);
    }
}

/// Turns each band's white noise in `samples` into its sound.
struct Run<'a> {
    wash: &'a mut Wash,
    /// For each sample, the level of all the clicks so far, and the level of any click that starts there.
    clicks: &'a [[f32; 2]],
    samples: &'a mut [Lanes],
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Wash { bands, coefficients: [a, b, c], gains, widths, filters, kept, unrisen, .. } =
            &mut *self.wash;
        let coefficients = [V::load(simd, a, at), V::load(simd, b, at), V::load(simd, c, at)];
        let gain = V::load(simd, gains, at);
        let (ring, click) = (V::load(simd, &bands.ring, at) * gain, V::load(simd, &bands.click, at) * gain);
        let cycles = V::load(simd, widths, at) * (1.0 / bands.click_loss.max(1e-9));
        let certain = gain.with(1.0) / (cycles * cycles).mul_add(cycles * cycles, gain.with(1.0));
        // Neighbours are nearly in opposite phase where they cross, so their impulses have opposite signs.
        let signs = V::select(V::choice(simd, 0x5555, at), gain.with(THUMP), gain.with(-THUMP));
        let thump = click * signs * (certain * (1.0 / (6.0 * bands.click_loss.max(1e-9)))).sqrt();
        let click = click * (-certain + 1.0).sqrt();
        let (ring_loss, rise_loss) =
            (-V::load(simd, &bands.ring_loss, at), -V::load(simd, &bands.rise_loss, at));
        let (mut first, mut second) =
            (Svf::<V>::load(simd, &filters[0], at), Svf::load(simd, &filters[1], at));
        let (mut left, mut short) = (V::load(simd, kept, at), V::load(simd, unrisen, at));
        for (sample, &[clicked, impulse]) in self.samples.iter_mut().zip(self.clicks) {
            short = short.mul_add(rise_loss, short);
            let force = (ring * left).mul_add(-short + 1.0, click * clicked);
            let force = force.mul_add(V::load(simd, sample, at), thump * impulse);
            second.step(coefficients, first.step(coefficients, force).0).0.store(sample, at);
            left = left.mul_add(ring_loss, left);
        }
        first.store(&mut filters[0], at);
        second.store(&mut filters[1], at);
        left.store(kept, at);
        short.store(unrisen, at);
    }
}

#[cfg(test)]
mod tests;

//! The voice's waveshaper.
//!
//! Two measures keep aliasing down. The shaper runs at twice the sample rate, and each sample there is the
//! curve's mean between two inputs, `(F(b) − F(a))/(b − a)` for its antiderivative `F`.

use std::f32::consts::LOG2_10;

use super::halfband::{Halfband, History};
use super::ramps::{Crossfade, Ramps};
use super::shapes::{Shapes, Transfer};
use crate::dsp::simd::{Cpu, Kernel, Lanes, Mask, TICK, Vector, for_groups, lanes_in, math};

/// A signal of this amplitude comes out of the soft shape about as large at every drive.
const STEADY_AMPLITUDE: f32 = 0.4;

const DRIVE: usize = 0;
const COUPLING: usize = 1;
const DRY: usize = 2;
const WET: usize = 3;

/// One channel's waveshaper for a bank of voices.
#[derive(Clone)]
pub(crate) struct Shaper {
    ramps: Ramps<4>,
    transfer: Crossfade<Transfer>,
    /// The lanes that have sounded since they started.
    sounding: Mask,
    /// The state of the half-band filters that double the sample rate and halve it again.
    histories: [History; 2],
    /// The last input, at the doubled rate.
    last: Lanes,
}

impl Default for Shaper {
    fn default() -> Self {
        Self {
            ramps: Ramps::resting(0.0),
            transfer: Crossfade::resting(Transfer::Soft),
            sounding: 0,
            histories: Default::default(),
            last: Lanes::ZERO,
        }
    }
}

impl Shaper {
    /// Clears the lanes in `starting` and sets them with no ramp. With `on_grid`, the others
    /// ramp to these settings over the next tick and then hold.
    pub fn update(
        &mut self,
        cpu: Cpu,
        starting: Mask,
        on_grid: bool,
        drive_db: &Lanes,
        coupling: &Lanes,
        mix: &Lanes,
    ) {
        let mut design = Design([*drive_db, *coupling, *mix, *mix]);
        for_groups(cpu, Mask::MAX, &mut design);
        self.ramps.update(starting, on_grid, &design.0);
        self.sounding &= !starting;
        for lane in lanes_in(starting) {
            let states = self.histories.as_flattened_mut().as_flattened_mut();
            states.iter_mut().chain([&mut self.last]).for_each(|state| state[lane] = 0.0);
        }
    }

    /// The shaper's outputs for the constant inputs `x`. `knobs` is `[drive_db, coupling, mix]`.
    pub fn transfer(shapes: &Shapes, transfer: Transfer, knobs: [f32; 3], x: Lanes) -> Lanes {
        let (cpu, mut shaper, [drive_db, coupling, mix]) =
            (Cpu::best(), Self::default(), knobs.map(Lanes::splat));
        // Two ticks let the half-band filters settle.
        let mut samples = [x; 2 * TICK];
        shaper.update(cpu, Mask::MAX, false, &drive_db, &coupling, &mix);
        shaper.process(cpu, Mask::MAX, transfer, shapes, &mut samples);
        samples[2 * TICK - 1]
    }

    pub fn process(
        &mut self,
        cpu: Cpu,
        active: Mask,
        transfer: Transfer,
        shapes: &Shapes,
        mut samples: &mut [Lanes],
    ) {
        if self.sounding & active == 0 {
            self.transfer = Crossfade::resting(transfer);
        }
        self.transfer.update(transfer);
        self.sounding = active;
        while !samples.is_empty() {
            let count = samples.len().min(self.transfer.span()).min(TICK);
            let (now, later) = samples.split_at_mut(count);
            for_groups(cpu, active, &mut Run { shaper: self, shapes, samples: now });
            self.ramps.advance(count);
            self.transfer.advance(count);
            samples = later;
        }
    }
}

/// Turns decibels into a gain, and the mix into the gains of dry and shaped sound.
struct Design([Lanes; 4]);

impl Kernel for Design {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let drive = math::exp2(V::load(simd, &self.0[DRIVE], at) * (LOG2_10 / 20.0));
        let mix = V::load(simd, &self.0[WET], at);
        let steady = STEADY_AMPLITUDE * STEADY_AMPLITUDE;
        let makeup = ((drive * drive * steady + 1.0) * (1.0 + steady).recip()).sqrt() / drive;
        drive.store(&mut self.0[DRIVE], at);
        (-mix + 1.0).store(&mut self.0[DRY], at);
        (mix * makeup).store(&mut self.0[WET], at);
    }
}

struct Run<'a> {
    shaper: &'a mut Shaper,
    shapes: &'a Shapes,
    samples: &'a mut [Lanes],
}

impl Kernel for Run<'_> {
    // Upsampling, shaping and downsampling are separate passes, so that the state of each fits in registers.
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Shaper { ramps, transfer, histories: [doubling, halving], last, .. } = self.shaper;
        let mut doubled = [[V::splat(simd, 0.0); 2]; TICK];
        let doubled = &mut doubled[..self.samples.len()];

        let mut halfband = Halfband::load(simd, doubling, at);
        for (pair, sample) in doubled.iter_mut().zip(&*self.samples) {
            *pair = halfband.double(V::load(simd, sample, at));
        }
        halfband.store(doubling, at);

        // A shape in closed form costs less than choosing it on every sample would, so each has its own loop.
        let mut pass = Pass { ramps, shapes: self.shapes, last, doubled };
        match transfer.new {
            _ if transfer.is_fading() => pass.shape(simd, at, transfer.new, Some(transfer)),
            Transfer::Soft => pass.shape(simd, at, Transfer::Soft, None),
            Transfer::Hard => pass.shape(simd, at, Transfer::Hard, None),
            Transfer::Fold => pass.shape(simd, at, Transfer::Fold, None),
            table => pass.shape(simd, at, table, None),
        }

        let mut halfband = Halfband::load(simd, halving, at);
        for (&pair, sample) in doubled.iter().zip(&mut *self.samples) {
            halfband.halve(pair).store(sample, at);
        }
        halfband.store(halving, at);
    }
}

/// The pass that shapes the samples, at the doubled rate.
struct Pass<'a, V> {
    ramps: &'a Ramps<4>,
    shapes: &'a Shapes,
    last: &'a mut Lanes,
    doubled: &'a mut [[V; 2]],
}

impl<V: Vector> Pass<'_, V> {
    #[inline(always)]
    fn shape(&mut self, simd: V::Simd, at: usize, transfer: Transfer, fade: Option<&Crossfade<Transfer>>) {
        let (ramps, mut from) = (self.ramps, V::load(simd, self.last, at));
        for (time, pair) in self.doubled.iter_mut().enumerate() {
            let (drive, coupling): (V, V) =
                (ramps.value(simd, at, DRIVE, time), ramps.value(simd, at, COUPLING, time));
            let (dry, wet): (V, V) = (ramps.value(simd, at, DRY, time), ramps.value(simd, at, WET, time));
            for sample in pair {
                let (to, ends) = (*sample, [from * drive, *sample * drive]);
                let mut shaped = self.shapes.mean(simd, transfer, coupling, ends);
                if let Some(fade) = fade {
                    shaped +=
                        (self.shapes.mean(simd, fade.old, coupling, ends) - shaped) * fade.old_share(time);
                }
                // The dry sound is averaged too, which keeps it in phase with the shaped sound.
                (*sample, from) = (shaped.mul_add(wet, (from + to) * 0.5 * dry), to);
            }
        }
        from.store(self.last, at);
    }
}

#[cfg(test)]
mod tests;

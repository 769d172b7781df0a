//! The voice's waveshaper.
//!
//! Two measures keep aliasing down. The shaper runs at twice the sample rate, and each sample there is the
//! curve's mean between two inputs, `(F(b) − F(a))/(b − a)` for its antiderivative `F`.

use std::f32::consts::LOG2_10;

use fearless_simd::{Simd, f32x16};

use super::halfband::{Halfband, History};
use super::ramps::{Crossfade, Ramps};
use super::shapes::{Shapes, Transfer};
use crate::dsp::simd::{Cpu, Kernel, LANES, Lanes, Mask, TICK, TILE, Vector, for_groups, lanes_in, math};

/// A signal of this amplitude comes out of the soft shape about as large at every drive.
const STEADY_AMPLITUDE: f32 = 0.4;

/// The places of the ramps. The coupling is the second.
const DRIVE: usize = 0;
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
    // A tile at a time is doubled, shaped and halved, so that the processor overlaps the two filters' waits.
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Shaper { ramps, transfer, histories, last, .. } = self.shaper;
        let [mut up, mut down] =
            [Halfband::load(simd, &histories[0], at), Halfband::load(simd, &histories[1], at)];
        let is_dry = !ramps.is_moving() && ramps.target(WET).mask(|wet| wet != 0.0) & V::lanes(at) == 0;
        let (mut newest, lines) = (V::load(simd, last, at), ramps.repeated::<V>(simd, at));
        // The last sample of the tile before comes first, and there is room at the end for a whole vector.
        let mut doubled = [0.0; (2 * TILE + 2) * LANES];
        for (samples, time) in self.samples.chunks_mut(TILE).zip((0..).step_by(TILE)) {
            newest.write(&mut doubled);
            for (pair, sample) in doubled[V::WIDTH..].chunks_exact_mut(2 * V::WIDTH).zip(&*samples) {
                let [early, late] = up.double(V::load(simd, sample, at));
                early.write(pair);
                late.write(&mut pair[V::WIDTH..]);
                newest = late;
            }

            // A shape in closed form costs less than choosing it on every sample would, so each has its own loop.
            let mut pass = Pass { ramps, lines: &lines, shapes: self.shapes, doubled: &mut doubled, time };
            match transfer.new {
                _ if is_dry => pass.shape::<V>(simd, None, None),
                _ if transfer.is_fading() => pass.shape::<V>(simd, Some(transfer.new), Some(transfer)),
                Transfer::Soft => pass.shape::<V>(simd, Some(Transfer::Soft), None),
                Transfer::Hard => pass.shape::<V>(simd, Some(Transfer::Hard), None),
                Transfer::Fold => pass.shape::<V>(simd, Some(Transfer::Fold), None),
                table => pass.shape::<V>(simd, Some(table), None),
            }

            for (pair, sample) in doubled.chunks_exact(2 * V::WIDTH).zip(samples) {
                down.halve([V::read(simd, pair), V::read(simd, &pair[V::WIDTH..])]).store(sample, at);
            }
        }
        up.store(&mut histories[0], at);
        down.store(&mut histories[1], at);
        newest.store(last, at);
    }
}

/// The pass that shapes a tile, at the doubled rate.
struct Pass<'a, S: Simd> {
    ramps: &'a Ramps<4>,
    lines: &'a [[f32x16<S>; 2]; 4],
    shapes: &'a Shapes,
    /// One group's lanes, sample after sample. Each but the last is replaced by the curve's mean from it to the next.
    doubled: &'a mut [f32],
    /// The samples of the run that lie before the tile.
    time: usize,
}

impl<S: Simd> Pass<'_, S> {
    /// No sample waits for another here, so a narrow group is shaped several samples at a time. With no `transfer`, only
    /// the dry sound is left.
    #[inline(always)]
    fn shape<V: Vector>(&mut self, simd: S, transfer: Option<Transfer>, fade: Option<&Crossfade<Transfer>>) {
        let later = f32x16::read(simd, &*Lanes::from_fn(|lane| (lane / (2 * V::WIDTH)) as f32));
        for start in (0..2 * TILE * V::WIDTH).step_by(LANES) {
            let time = later + (self.time + start / (2 * V::WIDTH)) as u8 as f32;
            let [drive, coupling, dry, wet] = self.ramps.values(self.lines, time);
            let (from, to) = (
                f32x16::read(simd, &self.doubled[start..]),
                f32x16::read(simd, &self.doubled[start + V::WIDTH..]),
            );
            // The dry sound is averaged too, which keeps it in phase with the shaped sound.
            let (mut output, ends) = ((from + to) * 0.5 * dry, [from * drive, to * drive]);
            if let Some(transfer) = transfer {
                let mut shaped = self.shapes.mean(simd, transfer, coupling, ends);
                if let Some(fade) = fade {
                    shaped +=
                        (self.shapes.mean(simd, fade.old, coupling, ends) - shaped) * fade.old_shares(time);
                }
                output = shaped.mul_add(wet, output);
            }
            output.write(&mut self.doubled[start..]);
        }
    }
}

#[cfg(test)]
mod tests;

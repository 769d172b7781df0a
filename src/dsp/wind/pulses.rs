//! A train of pulses, summed in closed form so that its cost does not depend on its harmonics.
//!
//! ```text
//! y = gain · Σ ratio^(k−1) · sin kθ, k = 1…N  =  gain · Im((z − ratio^N · z^(N+1))/(1 − ratio · z)),  z = exp(iθ)
//! ```
//!
//! `z` and `z^(N+1)` turn by a product on each sample, and are set from the phase anew on each tick.

use std::f32::consts::PI;

use crate::dsp::ramp::{Ramp, Span, Transition, countdown};
use crate::dsp::rough::whole;
use crate::dsp::simd::{Cpu, Kernel, Lanes, Mask, Vector, for_groups, math};

/// The highest harmonic lies under both `HIGHEST_HERTZ` and the share `HIGHEST` of the sample rate.
const HIGHEST_HERTZ: f32 = 20_000.0;
const HIGHEST: f32 = 0.45;

/// The count of harmonics stays as it is while the highest is over this share of the limit, so that no vibrato changes it.
const LEEWAY: f32 = 0.86;

#[derive(Clone, Copy)]
pub(crate) struct Train {
    /// The fundamental, in cycles a sample.
    pub frequency: Lanes,
    /// Each harmonic's amplitude over that of the one below, under 1.
    pub ratio: Lanes,
    pub gain: Lanes,
    /// An extra factor on the first harmonic alone.
    pub fundamental: Lanes,
    /// The share of a period by which the train is late.
    pub lag: Lanes,
}

#[derive(Default)]
pub(crate) struct Pulses {
    /// The phase at the end of the tick in turns, with `lag` taken off.
    turns: Lanes,
    lag: Lanes,
    count: Lanes,
    /// `z` and `z^(N+1)` for the next sample. Each is multiplied by 1 plus its entry in `steps` on every sample.
    phasors: [[Lanes; 2]; 2],
    steps: [[Lanes; 2]; 2],
    /// The ratio, its `N`th power, the gain, and the first harmonic's extra gain.
    ramps: [Ramp; 4],
}

impl Pulses {
    /// Readies `lanes` to start at the phase `turns`.
    #[inline(always)]
    pub fn start(&mut self, lanes: Mask, turns: Lanes) {
        self.turns.take(lanes, turns);
        (self.lag, self.count) = (self.lag.only(!lanes), self.count.only(!lanes));
    }

    /// Sets the train's pitch and spectrum. Call it as a lane starts, and then once on each point of the grid.
    #[inline(always)]
    pub fn update(&mut self, cpu: Cpu, sample_rate: f32, transition: Transition, train: &Train) {
        let (lanes, left) = (transition.lanes(), transition.left as f32);
        let highest = (HIGHEST_HERTZ / sample_rate).min(HIGHEST);
        let room = train.frequency.each(|frequency| highest / frequency.max(1e-5));
        let count = self.count.zip(room, |count, room| {
            let is_kept = count <= room && count > LEEWAY * room;
            if is_kept { count } else { whole(0.5 * (1.0 + LEEWAY) * room).max(1.0) }
        });
        self.count.take(lanes, count);

        // A lag that moves is a slight change of frequency, which leaves no step in the wave.
        let slip = train.lag - self.lag;
        let (turns, step) = (
            self.turns - slip.only(transition.starting),
            train.frequency - slip.only(transition.moving) * (1.0 / left),
        );
        let mut kernel = Turn { pulses: self, lanes, turns, step, left, power: train.ratio };
        for_groups(cpu, lanes, &mut kernel);
        let power = kernel.power;
        self.lag.take(lanes, train.lag);

        let gain = train.gain * train.frequency.each(|frequency| ((0.48 - frequency) * 20.0).clamp(0.0, 1.0));
        let targets = [train.ratio, power, gain, gain * (train.fundamental - 1.0)];
        for (ramp, target) in self.ramps.iter_mut().zip(targets) {
            ramp.set_target(transition, target);
        }
    }

    #[inline(always)]
    pub fn settle(&mut self) {
        self.ramps.iter_mut().for_each(Ramp::settle);
    }

    pub fn stop(&mut self, lanes: Mask) {
        for ramp in &mut self.ramps {
            ramp.set_target(Transition::at_once(lanes), Lanes::ZERO);
        }
        self.steps.as_flattened_mut().iter_mut().for_each(|step| *step = step.only(!lanes));
    }

    /// Writes the next samples to `output`, or with `keep` adds them to it.
    #[inline]
    pub fn process(&mut self, span: Span, keep: bool, output: &mut [Lanes]) {
        for_groups(span.cpu, span.active, &mut Run { pulses: self, left: span.left, keep, output });
    }
}

/// `exp(2πi·turns) − 1`, which keeps the precision of a small turn.
#[inline(always)]
fn turned<V: Vector>(turns: V) -> [V; 2] {
    let half = (turns - (turns + 0.5).floor()) * PI;
    let (sine, cosine) = (math::sin(half), math::cos(half));
    [sine * sine * -2.0, sine * cosine * 2.0]
}

/// Sets the phasors of `lanes`, and raises `power` from the ratio to its `N`th power.
struct Turn<'a> {
    pulses: &'a mut Pulses,
    lanes: Mask,
    turns: Lanes,
    step: Lanes,
    left: f32,
    power: Lanes,
}

impl Kernel for Turn<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let (pulses, chosen) = (&mut *self.pulses, V::choice(simd, self.lanes, at));
        let [turns, step, count, ratio] = [
            V::load(simd, &self.turns, at),
            V::load(simd, &self.step, at),
            V::load(simd, &pulses.count, at),
            V::load(simd, &self.power, at),
        ];
        for (index, harmonic) in [count.with(1.0), count + 1.0].into_iter().enumerate() {
            let ([re, im], [step_re, step_im]) = (turned(turns * harmonic), turned(step * harmonic));
            (re + 1.0).store_where(chosen, simd, &mut pulses.phasors[index][0], at);
            im.store_where(chosen, simd, &mut pulses.phasors[index][1], at);
            step_re.store_where(chosen, simd, &mut pulses.steps[index][0], at);
            step_im.store_where(chosen, simd, &mut pulses.steps[index][1], at);
        }
        let end = turns + step * self.left;
        (end - end.floor()).store_where(chosen, simd, &mut pulses.turns, at);
        math::exp2((math::log2(ratio.max(ratio.with(1e-9))) * count).max(ratio.with(-40.0)))
            .store(&mut self.power, at);
    }
}

struct Run<'a> {
    pulses: &'a mut Pulses,
    left: usize,
    keep: bool,
    output: &'a mut [Lanes],
}

#[inline(always)]
fn load<V: Vector>(simd: V::Simd, [re, im]: &[Lanes; 2], at: usize) -> [V; 2] {
    [V::load(simd, re, at), V::load(simd, im, at)]
}

/// `z·(1 + step)`.
#[inline(always)]
fn advance<V: Vector>([re, im]: [V; 2], [a, b]: [V; 2]) -> [V; 2] {
    [(-im).mul_add(b, re.mul_add(a, re)), re.mul_add(b, im.mul_add(a, im))]
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Pulses { phasors, steps, ramps: [ratio, power, gain, extra], .. } = &mut *self.pulses;
        let (ratio, power) = (ratio.line::<V>(simd, at), power.line::<V>(simd, at));
        let (gain, extra) = (gain.line::<V>(simd, at), extra.line::<V>(simd, at));
        let (mut first, mut last) = (load::<V>(simd, &phasors[0], at), load::<V>(simd, &phasors[1], at));
        let steps = [load::<V>(simd, &steps[0], at), load::<V>(simd, &steps[1], at)];
        let mut place = countdown::<V>(simd, self.left);
        for sample in self.output.iter_mut() {
            let ([re, im], ratio, power) = (first, ratio.at(place), -power.at(place));
            // Dividing by the complex denominator is multiplying by this, its conjugate, over its squared size.
            let (along, across) = ((-ratio).mul_add(re, re.with(1.0)), ratio * im);
            let sum = power.mul_add(last[1], im).mul_add(along, power.mul_add(last[0], re) * across)
                / along.mul_add(along, across * across);
            let own = if self.keep { V::load(simd, sample, at) } else { sum.with(0.0) };
            gain.at(place).mul_add(sum, extra.at(place).mul_add(im, own)).store(sample, at);
            (first, last, place) = (advance(first, steps[0]), advance(last, steps[1]), place + 1.0);
        }
        for (values, kept) in [first, last].into_iter().zip(phasors) {
            values[0].store(&mut kept[0], at);
            values[1].store(&mut kept[1], at);
        }
    }
}

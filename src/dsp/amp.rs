//! The end of a voice: take out DC, apply level and pan, and sum the lanes.
//!
//! ```text
//! y = x − offset;  offset = 0 : offset + rate · y
//! ```

use super::ramp::{Line, Ramp, Span, Transition, countdown};
use super::simd::{Kernel, Lanes, Mask, TICK, TILE, Vector, for_groups};

/// One tick of stereo sound, with room for a last tile to overhang.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Sum(pub [[f32; TICK + 2 * TILE]; 2]);

impl Sum {
    pub const SILENT: Self = Self([[0.0; TICK + 2 * TILE]; 2]);
}

#[derive(Clone, Default)]
pub(crate) struct Amp {
    gains: [Ramp; 2],
    /// Whether both channels have the same gains, so that one sum will do for both.
    is_centred: bool,
    rate: Lanes,
    offsets: [Lanes; 2],
    last: [Lanes; 2],
    energy: Lanes,
}

impl Amp {
    #[inline(always)]
    pub fn settle(&mut self) {
        self.gains.iter_mut().for_each(Ramp::settle);
    }

    /// Clears lanes. They pass DC until [`Amp::block_dc`].
    pub fn start(&mut self, starting: Mask) {
        for state in self.offsets.iter_mut().chain(&mut self.last).chain([&mut self.energy, &mut self.rate]) {
            state.take(starting, Lanes::ZERO);
        }
    }

    /// Makes the DC in `lanes` fade at `rate` a sample.
    pub fn block_dc(&mut self, lanes: Mask, rate: Lanes) {
        self.rate.take(lanes, rate);
    }

    /// Sets each lane's gain and pan. `pan` is −1 to 1, at constant power.
    #[inline(always)]
    pub fn update(&mut self, transition: Transition, gain: Lanes, pan: Lanes) {
        self.gains[0].set_target(transition, gain * pan.each(|pan| (1.0 - pan).sqrt()));
        self.gains[1].set_target(transition, gain * pan.each(|pan| (1.0 + pan).sqrt()));
        self.is_centred = self.gains[0] == self.gains[1];
    }

    pub fn stop(&mut self, lanes: Mask) {
        self.update(Transition::at_once(lanes), Lanes::ZERO, Lanes::ZERO);
    }

    /// What `lane` last added to each channel, with `left` samples of the tick to go.
    pub fn last_output(&self, lane: usize, left: usize) -> [f32; 2] {
        [0, 1].map(|channel| self.last[channel][lane] * self.gains[channel].before(left % TICK)[lane])
    }

    /// Each lane's sum of squares, before its gain, since the last call.
    pub fn take_energy(&mut self) -> Lanes {
        std::mem::take(&mut self.energy)
    }

    /// Adds the voices to `sum`. With no `right`, `left` feeds both channels.
    #[inline]
    pub fn process(&mut self, span: Span, left: &[Lanes], right: Option<&[Lanes]>, sum: &mut Sum) {
        let (cpu, active, ticks_left) = (span.cpu, span.active, span.left);
        let moving = self.gains[0].is_moving() || self.gains[1].is_moving();
        let input = [left, right.unwrap_or(left)];
        let is_centred = right.is_none() && self.is_centred;
        macro_rules! run {
            ($stereo:literal, $moving:literal, $centred:literal) => {
                for_groups(
                    cpu,
                    active,
                    &mut Add::<$stereo, $moving, $centred> { amp: self, left: ticks_left, input, sum },
                )
            };
        }
        match (right.is_some(), moving, is_centred) {
            (true, ..) => run!(true, true, false),
            (_, true, false) => run!(false, true, false),
            (_, false, false) => run!(false, false, false),
            (_, true, true) => run!(false, true, true),
            (_, false, true) => run!(false, false, true),
        }
    }
}

struct Add<'a, const STEREO: bool, const MOVING: bool, const CENTRED: bool> {
    amp: &'a mut Amp,
    left: usize,
    input: [&'a [Lanes]; 2],
    sum: &'a mut Sum,
}

struct Group<V> {
    gains: [Line<V>; 2],
    rate: V,
    offsets: [V; 2],
    last: [V; 2],
    energy: V,
}

impl<const STEREO: bool, const MOVING: bool, const CENTRED: bool> Kernel
    for Add<'_, STEREO, MOVING, CENTRED>
{
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let amp = &*self.amp;
        let mut group = Group {
            gains: [amp.gains[0].line(simd, at), amp.gains[1].line(simd, at)],
            rate: V::load(simd, &amp.rate, at),
            offsets: [V::load(simd, &amp.offsets[0], at), V::load(simd, &amp.offsets[1], at)],
            last: [V::splat(simd, 0.0); 2],
            energy: V::load(simd, &amp.energy, at),
        };
        let (length, mut done) = (self.input[0].len().min(TICK), 0);
        while done + Self::STEP <= length {
            self.tile(simd, at, &mut group, done, Self::STEP);
            done += Self::STEP;
        }
        if done < length {
            self.tile(simd, at, &mut group, done, length - done);
        }
        for channel in 0..2 {
            let from = if STEREO { channel } else { 0 };
            group.offsets[from].store(&mut self.amp.offsets[channel], at);
            group.last[from].store(&mut self.amp.last[channel], at);
        }
        group.energy.store(&mut self.amp.energy, at);
    }
}

impl<const STEREO: bool, const MOVING: bool, const CENTRED: bool> Add<'_, STEREO, MOVING, CENTRED> {
    /// The number of samples that are summed over the lanes at a time.
    const STEP: usize = if CENTRED { 2 * TILE } else { TILE };

    #[inline(always)]
    fn tile<V: Vector>(&mut self, simd: V::Simd, at: usize, group: &mut Group<V>, done: usize, count: usize) {
        let place = countdown::<V>(simd, self.left - done);
        let input = [&self.input[0][done..done + count], &self.input[1][done..done + count]];
        let kept = -group.rate + 1.0;
        let mut panned = [V::splat(simd, 0.0); 2 * TILE];
        for i in 0..Self::STEP {
            if i < count {
                for channel in 0..if CENTRED { 1 } else { 2 } {
                    let from = if STEREO { channel } else { 0 };
                    if from == channel {
                        let x = V::load(simd, &input[from][i], at);
                        group.last[from] = x - group.offsets[from];
                        group.offsets[from] = kept.mul_add(group.offsets[from], group.rate * x);
                    }
                    let gain = group.gains[channel];
                    let gain = if MOVING { gain.at(place + i as f32) } else { gain.end };
                    panned[channel * TILE + i] = gain * group.last[from];
                }
                group.energy = group.last[0].mul_add(group.last[0], group.energy);
            }
        }
        if CENTRED {
            let sums = V::sums(panned);
            for channel in &mut self.sum.0 {
                channel[done..done + 2 * TILE].iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
            }
        } else {
            V::mix_down(panned, &mut self.sum.0, done);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::{Cpu, lanes_in};
    use crate::dsp::{iir, input};

    #[test]
    fn the_sum_follows_its_equation_at_every_width() {
        let signal = |shift: usize| -> Vec<_> {
            (0..TICK).map(|time| Lanes::from_fn(|lane| 1.0 + ((time * lane + shift) as f32).sin())).collect()
        };
        let (channels, pan) = ([signal(0), signal(5)], Lanes::from_fn(|lane| lane as f32 / 8.0 - 1.0));
        let cases = Cpu::all().flat_map(|cpu| [(cpu, !0, true), (cpu, 0b1011, false), (cpu, 0xf100, false)]);
        for ((cpu, active, stereo), pan) in cases.flat_map(|case| [(case, pan), (case, Lanes::ZERO)]) {
            let (mut amp, mut sum) = (Amp::default(), Sum::SILENT);
            amp.block_dc(active, Lanes::splat(0.125));
            amp.update(Transition { starting: 0, moving: active, left: TICK }, Lanes::splat(1.0), pan);
            amp.process(
                Span { cpu, active, left: TICK },
                &channels[0],
                stereo.then_some(&channels[1]),
                &mut sum,
            );
            for (channel, side) in [(0, -1.0), (1, 1.0)] {
                let mut wanted = [0.0; TICK];
                for lane in lanes_in(active) {
                    let mut blocked = iir(&[1.0, -1.0], &[0.875], input()).into_iter();
                    for (time, sample) in channels[if stereo { channel } else { 0 }].iter().enumerate() {
                        let gain =
                            (1.0 + side * f64::from(pan[lane])).sqrt() * (time + 1) as f64 / TICK as f64;
                        wanted[time] += gain * blocked.step(sample[lane].into());
                    }
                }
                let errors =
                    wanted.iter().zip(sum.0[channel]).map(|(wanted, found)| wanted - f64::from(found));
                assert!(errors.map(f64::abs).all(|error| error < 1e-5), "{}", cpu.name());
            }
        }
    }
}

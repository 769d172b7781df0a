//! The sum of sixteen fixed resonators, a tile of samples at a time.
//!
//! ```text
//! y = free · state + forced · x;  state = state + turned · state + driven · x
//! ```
//!
//! Here `x` and `y` are whole tiles. This is the state-variable filter of `svf.rs` stepped through a tile in
//! advance, so that no sample waits on the one before and no sum runs across the lanes.

use fearless_simd::{SimdBase, SimdFloat, f32x16};

use crate::dsp::effects::stage::Block;
use crate::dsp::simd::{Cpu, Kernel, LANES, Lanes, TICK, Vector, along_time};

/// The filter `(band·s + low)/(s² + k·s + 1)`, with `s` in units of `g`.
#[derive(Clone, Copy)]
pub(super) struct Resonator {
    pub g: f32,
    pub k: f32,
    pub band: f32,
    pub low: f32,
}

impl Resonator {
    /// The output and the two integrators after each sample of a tile. The integrators start as given, and
    /// `input` is an impulse on the first sample.
    fn respond(self, [mut first, mut second]: [f64; 2], mut input: f64) -> [(f32, [f64; 2]); TILE] {
        let (g, k) = (f64::from(self.g), f64::from(self.k));
        let scale = 1.0 / (1.0 + g * (g + k));
        std::array::from_fn(|_| {
            let band = (first + g * (std::mem::take(&mut input) - second)) * scale;
            let low = second + g * band;
            (first, second) = (2.0 * band - first, 2.0 * low - second);
            (self.band * band as f32 + self.low * low as f32, [first, second])
        })
    }
}

/// The samples that are computed together.
const TILE: usize = 16;

type Tile = [f32; TILE];

/// Each lane's two integrators.
type State = [Lanes; 2];

#[derive(Default)]
#[repr(align(64))]
struct Matrices {
    /// What each integrator of each lane adds to the output tile. `turned` is what it adds to the state.
    free: [[Tile; LANES]; 2],
    turned: [State; 2],
    /// What each sample of the input adds to the output tile. `driven` is what it adds to the state.
    forced: [Tile; TILE],
    driven: [State; TILE],
}

#[derive(Default)]
pub(super) struct Resonators {
    matrices: Matrices,
    /// Each channel's state at the start of this tile, and the tile's samples so far. Four tiles make up a tick.
    states: [State; 2],
    inputs: [Tile; 2],
}

impl Resonators {
    /// Makes the response `direct + Σ resonators`.
    pub fn tune(&mut self, direct: f32, resonators: impl Iterator<Item = Resonator>) {
        let (Matrices { free, turned, forced, driven }, mut impulse) = (&mut self.matrices, [0.0; TILE]);
        impulse[0] = direct;
        for (lane, resonator) in resonators.take(LANES).enumerate() {
            for (from, start) in [[1.0, 0.0], [0.0, 1.0]].into_iter().enumerate() {
                let response = resonator.respond(start, 0.0);
                free[from][lane] = response.map(|(output, _)| output);
                // The matrix holds the state's change, not its new value: a low resonator's change is tiny,
                // and would be rounded away.
                (0..2).for_each(|to| turned[from][to][lane] = (response[TILE - 1].1[to] - start[to]) as f32);
            }
            for (time, (output, state)) in resonator.respond([0.0; 2], 1.0).into_iter().enumerate() {
                impulse[time] += output;
                (0..2).for_each(|to| driven[TILE - 1 - time][to][lane] = state[to] as f32);
            }
        }
        for (time, tile) in forced.iter_mut().enumerate() {
            tile[time..].copy_from_slice(&impulse[..TILE - time]);
        }
    }

    pub fn process(&mut self, cpu: Cpu, block: &mut Block) {
        along_time(cpu, &mut Run { resonators: self, block });
    }

    pub fn clear(&mut self) {
        (self.states, self.inputs) = Default::default();
    }

    /// Each channel's output for this tile. No sample depends on a later input, so the inputs that are yet to come may be stale.
    #[inline(always)]
    fn outputs<V: Vector>(&self, simd: V::Simd) -> [Tile; 2] {
        let Matrices { free, forced, .. } = &self.matrices;
        // Each channel has four partial sums, so that one product need not wait for the last.
        let mut sums = [[f32x16::load_array(simd, [0.0; TILE]); 4]; 2];
        let terms = [
            (&forced[..], [&self.inputs[0][..], &self.inputs[1]]),
            (&free[0], [&self.states[0][0][..], &self.states[1][0][..]]),
            (&free[1], [&self.states[0][1][..], &self.states[1][1][..]]),
        ];
        macro_rules! add {
            ($($term:literal)*) => {$(
                let (tiles, weights) = terms[$term];
                for (index, &tile) in tiles.iter().enumerate() {
                    for side in 0..2 {
                        let sum = &mut sums[side][index % (V::WIDTH / 4).max(1)];
                        *sum = SimdFloat::mul_add(f32x16::load_array(simd, tile), weights[side][index], *sum);
                    }
                }
            )*};
        }
        add!(0 1 2);
        // Adding zero turns −0 into +0, so that a stale input cannot decide the sign of a zero.
        let [[a, b, c, d], [e, f, g, h]] = sums;
        [((a + b) + (c + d) + 0.0).into(), ((e + f) + (g + h) + 0.0).into()]
    }

    /// Moves the states past a full tile.
    #[inline(always)]
    fn advance<V: Vector>(&mut self, simd: V::Simd) {
        let Matrices { turned, driven, .. } = &self.matrices;
        for at in (0..LANES).step_by(V::WIDTH) {
            let mut changes = [[V::splat(simd, 0.0); 2]; 2];
            for (time, driven) in driven.iter().enumerate() {
                for (changes, inputs) in changes.iter_mut().zip(&self.inputs) {
                    for (change, driven) in changes.iter_mut().zip(driven) {
                        *change = V::load(simd, driven, at).mul_add(V::splat(simd, inputs[time]), *change);
                    }
                }
            }
            for (state, changes) in self.states.iter_mut().zip(changes) {
                let old = [V::load(simd, &state[0], at), V::load(simd, &state[1], at)];
                for to in 0..2 {
                    let change = V::load(simd, &turned[0][to], at).mul_add(old[0], changes[to]);
                    (V::load(simd, &turned[1][to], at).mul_add(old[1], change) + old[to])
                        .store(&mut state[to], at);
                }
            }
        }
    }
}

struct Run<'a> {
    resonators: &'a mut Resonators,
    block: &'a mut Block,
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let (resonators, [left, right]) = (&mut *self.resonators, &mut self.block.channels);
        let (length, mut done) = (self.block.len.min(TICK), 0);
        while done < length {
            let from = (self.block.offset + done) % TILE;
            let count = (TILE - from).min(length - done);
            let (left, right) = (&mut left[done..][..count], &mut right[done..][..count]);
            if let (Some(left), Some(right)) = (left.first_chunk_mut(), right.first_chunk_mut()) {
                resonators.inputs = [*left, *right];
                [*left, *right] = resonators.outputs::<V>(simd);
            } else {
                resonators.inputs[0][from..from + count].copy_from_slice(left);
                resonators.inputs[1][from..from + count].copy_from_slice(right);
                let outputs = resonators.outputs::<V>(simd);
                left.copy_from_slice(&outputs[0][from..from + count]);
                right.copy_from_slice(&outputs[1][from..from + count]);
            }
            done += count;
            if from + count == TILE {
                resonators.advance::<V>(simd);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::noise;
    use crate::dsp::{iir, input};

    #[test]
    fn the_sum_follows_the_bilinear_transform_at_every_width_and_in_any_spans() {
        let bank: [_; LANES] = std::array::from_fn(|lane| {
            let lane = lane as f32;
            Resonator {
                g: 6e-4 * 1.7_f32.powf(lane),
                k: 0.9 / (1.0 + lane),
                band: lane.cos(),
                low: lane.sin(),
            }
        });
        let channels = [noise(1, 1.0, 3000), noise(2, 1.0, 3000)];
        let wanted = channels.each_ref().map(|channel| {
            let mut sum: Vec<_> = channel.iter().map(|&x| 0.5 * f64::from(x)).collect();
            for resonator in bank {
                let [g, k, band, low] =
                    [resonator.g, resonator.k, resonator.band, resonator.low].map(f64::from);
                let zeros = [low * g * g + band * g, 2.0 * low * g * g, low * g * g - band * g];
                let (poles, first) = ([2.0 - 2.0 * g * g, g * k - 1.0 - g * g], 1.0 + g * (g + k));
                let mut filter =
                    iir(&zeros.map(|b| b / first), &poles.map(|a| a / first), input()).into_iter();
                sum.iter_mut().zip(channel).for_each(|(sum, &x)| *sum += filter.step(x.into()));
            }
            sum
        });
        for cpu in Cpu::all() {
            let [whole, split] = [TICK, 11].map(|span| {
                let (mut resonators, mut outputs) = (Resonators::default(), [Vec::new(), Vec::new()]);
                resonators.tune(0.5, bank.into_iter());
                for (left, right) in channels[0].chunks(span).zip(channels[1].chunks(span)) {
                    let mut block = Block {
                        channels: [[0.0; TICK]; 2],
                        len: left.len(),
                        offset: outputs[0].len() % TICK,
                    };
                    block.channels[0][..left.len()].copy_from_slice(left);
                    block.channels[1][..left.len()].copy_from_slice(right);
                    resonators.process(cpu, &mut block);
                    (0..2).for_each(|side| outputs[side].extend(&block.channels[side][..left.len()]));
                }
                outputs
            });
            let mut pairs = whole.iter().flatten().zip(wanted.iter().flatten());
            assert!(
                pairs.all(|(&found, wanted): (&f32, _)| (f64::from(found) - wanted).abs() < 2e-5),
                "{}",
                cpu.name()
            );
            assert!(whole == split, "{}", cpu.name());
        }
    }
}

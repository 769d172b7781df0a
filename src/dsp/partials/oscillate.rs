//! Runs the partials' oscillators, and sums them for each voice.

use fearless_simd::f32x4;

use super::state::{BATCH, Oscillator};
use crate::dsp::ramp::Span;
use crate::dsp::simd::{Kernel, Lanes, Vector, along_time, for_groups};

/// While only so many of a bank's lanes are in use, a wide vector holds them several times over, each time with
/// another partial.
const FEW: usize = 4;

/// Writes each voice's sum to `output`.
pub(super) fn run(oscillators: &mut [Oscillator], span: Span, input: Option<&[Lanes]>, output: &mut [Lanes]) {
    macro_rules! run {
        ($fed:literal) => {{
            let input = input.unwrap_or_default();
            if span.active < 1 << FEW && span.cpu.width() > FEW {
                along_time(span.cpu, &mut Oscillate::<$fed, true> { oscillators, input, output });
            } else {
                for_groups(
                    span.cpu,
                    span.active,
                    &mut Oscillate::<$fed, false> { oscillators, input, output },
                );
            }
        }};
    }
    if input.is_some() { run!(true) } else { run!(false) }
}

struct Oscillate<'a, const FED: bool, const PACKED: bool> {
    oscillators: &'a mut [Oscillator],
    input: &'a [Lanes],
    output: &'a mut [Lanes],
}

impl<const FED: bool, const PACKED: bool> Kernel for Oscillate<'_, FED, PACKED> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        if PACKED && V::WIDTH == FEW {
            return;
        }
        let at = if PACKED { 0 } else { at };
        if self.oscillators.is_empty() {
            return self.output.fill(Lanes::ZERO);
        }
        // An oscillator waits on its last sample, so as many run together as the registers hold.
        let mut done = if V::WIDTH == 16 {
            self.batches::<V, 8>(simd, at, 0)
        } else {
            self.batches::<V, 6>(simd, at, 0)
        };
        done = self.batches::<V, BATCH>(simd, at, done);
        if PACKED && V::WIDTH == 16 {
            done = self.batches::<V, 3>(simd, at, done);
        }
        done = self.batches::<V, 2>(simd, at, done);
        if PACKED {
            self.batches::<V, 1>(simd, at, done);
            for sample in self.output.iter_mut() {
                let mut sum = f32x4::read(simd, &sample[..]);
                for partial in 1..V::WIDTH / FEW {
                    sum += f32x4::read(simd, &sample[FEW * partial..]);
                }
                sum.store(sample, 0);
            }
        }
    }
}

impl<const FED: bool, const PACKED: bool> Oscillate<'_, FED, PACKED> {
    /// A vector from the `lanes` of each partial that it holds.
    #[inline(always)]
    fn gather<'a, V: Vector>(simd: V::Simd, at: usize, lanes: impl Fn(usize) -> &'a Lanes) -> V {
        if !PACKED {
            return V::load(simd, lanes(0), at);
        }
        let mut packed = Lanes::ZERO;
        for partial in 0..V::WIDTH / FEW {
            packed[FEW * partial..][..FEW].copy_from_slice(&lanes(partial)[..FEW]);
        }
        V::load(simd, &packed, 0)
    }

    /// Runs the oscillators from `first` on, `N` vectors at a time, and returns the first that is left over. The first batch
    /// of all overwrites the output, and the others add to it.
    #[inline(always)]
    fn batches<V: Vector, const N: usize>(&mut self, simd: V::Simd, at: usize, first: usize) -> usize {
        let (zero, packing) = (V::splat(simd, 0.0), if PACKED { V::WIDTH / FEW } else { 1 });
        let batches = self.oscillators[first..].chunks_exact_mut(N * packing);
        let done = first + batches.len() * N * packing;
        for (batch, start) in batches.zip(first..) {
            let [mut value, mut slope, mut pull, mut loss, mut feed] = [[zero; N]; 5];
            for k in 0..N {
                let own = &batch[k * packing..][..packing];
                value[k] = Self::gather(simd, at, |partial| &own[partial].value);
                slope[k] = Self::gather(simd, at, |partial| &own[partial].slope);
                pull[k] = -Self::gather::<V>(simd, at, |partial| &own[partial].pull);
                loss[k] = -Self::gather::<V>(simd, at, |partial| &own[partial].loss);
                feed[k] = Self::gather(simd, at, |partial| &own[partial].feed);
            }
            for (index, sample) in self.output.iter_mut().enumerate() {
                let input = if FED { Self::gather(simd, at, |_| &self.input[index]) } else { zero };
                let mut sum = if start == 0 { zero } else { V::load(simd, sample, at) };
                for k in 0..N {
                    let kept = loss[k].mul_add(slope[k], slope[k]);
                    slope[k] =
                        pull[k].mul_add(value[k], if FED { feed[k].mul_add(input, kept) } else { kept });
                    value[k] += slope[k];
                    sum += value[k];
                }
                sum.store(sample, at);
            }
            for k in 0..N {
                let (own, mut packed) = (&mut batch[k * packing..][..packing], [Lanes::ZERO; 2]);
                let Oscillator { value: values, slope: slopes, .. } = &mut own[0];
                let [values, slopes] = if PACKED { packed.each_mut() } else { [values, slopes] };
                value[k].store(values, at);
                slope[k].store(slopes, at);
                for (partial, oscillator) in own.iter_mut().enumerate().filter(|_| PACKED) {
                    oscillator.value[..FEW].copy_from_slice(&packed[0][FEW * partial..][..FEW]);
                    oscillator.slope[..FEW].copy_from_slice(&packed[1][FEW * partial..][..FEW]);
                }
            }
        }
        done
    }
}

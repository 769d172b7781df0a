//! Plays a source on at its own rate after the device has changed to another.

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use crate::Error;

/// Frames made at a time: few, as a live note waits for the next of them.
const CHUNK: usize = 64;

pub(super) struct Converter {
    resampler: Async<f32>,
    incoming: [Vec<f32>; 2],
    ready: [Vec<f32>; 2],
    /// How much of `ready` has been given.
    used: usize,
}

impl Converter {
    pub fn new(from: u32, to: u32) -> Result<Self, Error> {
        let (ratio, sinc) = (
            f64::from(to) / f64::from(from),
            SincInterpolationParameters::new(128, WindowFunction::BlackmanHarris2),
        );
        let resampler =
            Async::new_sinc(ratio, 1.0, &sinc, CHUNK, 2, FixedAsync::Output).map_err(Error::new)?;
        let [incoming, ready] =
            [resampler.input_frames_max(), CHUNK].map(|frames| [vec![0.0; frames], vec![0.0; frames]]);
        Ok(Self { resampler, incoming, ready, used: CHUNK })
    }

    /// Overwrites both channels with what `source` makes.
    pub fn process(
        &mut self,
        mut source: impl FnMut(&mut [f32], &mut [f32]),
        left: &mut [f32],
        right: &mut [f32],
    ) {
        for (left, right) in left.iter_mut().zip(right) {
            if self.used == CHUNK {
                let (wanted, [first, second]) = (self.resampler.input_frames_next(), &mut self.incoming);
                source(&mut first[..wanted], &mut second[..wanted]);
                // The buffers were made to fit, so nothing here fails.
                let input = SequentialSliceOfVecs::new(&self.incoming, 2, wanted);
                if let (Ok(input), Ok(mut output)) =
                    (input, SequentialSliceOfVecs::new_mut(&mut self.ready, 2, CHUNK))
                {
                    let _ = self.resampler.process_into_buffer(&input, &mut output, None);
                }
                self.used = 0;
            }
            (*left, *right) = (self.ready[0][self.used], self.ready[1][self.used]);
            self.used += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::level_at;

    #[test]
    fn a_tone_keeps_its_pitch_level_and_side_and_the_heap_is_not_used() {
        for rate in [44_100, 96_000] {
            let mut converter = Converter::new(48_000, rate).unwrap();
            let mut tone = (0..).map(|index| (std::f64::consts::TAU * f64::from(index) / 48.0).sin() as f32);
            let (mut left, mut right) = (vec![0.0; rate as usize / 5], vec![1.0; rate as usize / 5]);
            let heap = allocation_counter::measure(|| {
                for (left, right) in left.chunks_mut(100).zip(right.chunks_mut(100)) {
                    converter.process(|left, _| left.fill_with(|| tone.next().unwrap()), left, right);
                }
            });
            assert!((level_at(&left[left.len() / 2..], rate, 1000.0) - 1.0).abs() < 0.01);
            assert!(heap.count_total == 0 && right.iter().all(|&sample| sample == 0.0));
        }
    }
}

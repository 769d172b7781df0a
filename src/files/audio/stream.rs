//! Mixing a file's channels down, and changing its rate.

use std::collections::VecDeque;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use super::decoder::Decoder;
use crate::Error;

/// Frames made at a time. It is fixed, so that they do not depend on how they are asked for.
const CHUNK: usize = 1024;

const SINC_LENGTH: usize = 128;

/// A file at a chosen rate, as `N` mixes of its channels.
pub(super) struct Stream<const N: usize> {
    pub decoder: Decoder,
    mix: fn(&[f32]) -> [f32; N],
    ratio: f64,
    /// `None` if the rates agree.
    resampler: Option<Async<f32>>,
    decoded: Vec<f32>,
    incoming: VecDeque<[f32; N]>,
    ready: Vec<[f32; N]>,
    /// How much of `ready` has been given.
    used: usize,
}

impl<const N: usize> Stream<N> {
    pub fn new(decoder: Decoder, sample_rate: u32, mix: fn(&[f32]) -> [f32; N]) -> Result<Self, Error> {
        let ratio = f64::from(sample_rate) / f64::from(decoder.sample_rate);
        let resampler = (ratio != 1.0).then(|| resampler(ratio, N)).transpose()?;
        let delay = resampler.as_ref().map_or(0, Resampler::output_delay);
        let (decoded, incoming, ready) = (Vec::new(), VecDeque::new(), vec![[0.0; N]; CHUNK]);
        let mut stream = Self { decoder, mix, ratio, resampler, decoded, incoming, ready, used: CHUNK };
        stream.read(&mut vec![[0.0; N]; delay])?;
        Ok(stream)
    }

    /// In frames at the new rate, once the file's end has been reached.
    pub fn length(&self) -> Option<usize> {
        self.decoder.has_ended.then(|| (self.decoder.frames_read as f64 * self.ratio).round() as usize)
    }

    /// Fills `frames`, with silence after the file's end.
    pub fn read(&mut self, mut frames: &mut [[f32; N]]) -> Result<(), Error> {
        while !frames.is_empty() {
            if self.used == CHUNK {
                self.refill()?;
            }
            let (now, later) = frames.split_at_mut(frames.len().min(CHUNK - self.used));
            now.copy_from_slice(&self.ready[self.used..][..now.len()]);
            self.used += now.len();
            frames = later;
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<(), Error> {
        self.used = 0;
        let wanted = self.resampler.as_ref().map_or(CHUNK, Resampler::input_frames_next);
        while self.incoming.len() < wanted && !self.decoder.has_ended {
            self.decoder.read(&mut self.decoded)?;
            self.incoming.extend(self.decoded.chunks_exact(self.decoder.channels).map(self.mix));
        }
        self.incoming.resize(self.incoming.len().max(wanted), [0.0; N]);
        let incoming = &self.incoming.make_contiguous()[..wanted];
        match &mut self.resampler {
            Some(resampler) => convert(resampler, incoming, &mut self.ready)?,
            None => self.ready.copy_from_slice(incoming),
        }
        self.incoming.drain(..wanted);
        Ok(())
    }
}

/// The same sound in `ratio` times as many samples.
pub(crate) fn resample(samples: &[f32], ratio: f64) -> Result<Vec<f32>, Error> {
    if ratio == 1.0 {
        return Ok(samples.to_vec());
    }
    let mut resampler = resampler(ratio, 1)?;
    let (delay, length) = (resampler.output_delay(), (samples.len() as f64 * ratio) as usize);
    let mut padded = samples.iter().map(|&sample| [sample]).chain(std::iter::repeat([0.0]));
    let mut made = vec![[0.0]; (delay + length).next_multiple_of(CHUNK)];
    for chunk in made.chunks_exact_mut(CHUNK) {
        let incoming: Vec<_> = padded.by_ref().take(resampler.input_frames_next()).collect();
        convert(&mut resampler, &incoming, chunk)?;
    }
    Ok(made[delay..][..length].as_flattened().to_vec())
}

fn resampler(ratio: f64, channels: usize) -> Result<Async<f32>, Error> {
    // Going down, the filter must span as many of the slower rate's samples.
    let length = SINC_LENGTH * (1.0 / ratio).round().clamp(1.0, 16.0) as usize;
    let sinc = SincInterpolationParameters::new(length, WindowFunction::BlackmanHarris2);
    Async::new_sinc(ratio, 1.0, &sinc, CHUNK, channels, FixedAsync::Output).map_err(Error::new)
}

fn convert<const N: usize>(
    resampler: &mut Async<f32>,
    from: &[[f32; N]],
    to: &mut [[f32; N]],
) -> Result<(), Error> {
    let input = InterleavedSlice::new(from.as_flattened(), N, from.len()).map_err(Error::new)?;
    let mut output = InterleavedSlice::new_mut(to.as_flattened_mut(), N, CHUNK).map_err(Error::new)?;
    resampler.process_into_buffer(&input, &mut output, None).map(drop).map_err(Error::new)
}

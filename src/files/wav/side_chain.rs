//! A WAV file as one channel at the engine's rate.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use super::reader::Reader;
use crate::Error;
use crate::files::failure;

/// Samples made at a time. It is fixed, so that they do not depend on how they are asked for.
const CHUNK: usize = 1024;

const SINC_LENGTH: usize = 128;

pub(crate) struct SideChain {
    reader: Reader,
    /// `None` if the rates agree.
    resampler: Option<Async<f32>>,
    incoming: Vec<f32>,
    ready: Vec<f32>,
    /// How much of `ready` has been given.
    used: usize,
}

impl SideChain {
    /// An error names the file.
    pub fn open(path: &Path, sample_rate: u32) -> Result<Self, Error> {
        let file = File::open(path).map_err(|error| failure("read", path, &error))?;
        Self::new(Box::new(BufReader::new(file)), sample_rate).map_err(|error| error.within(path.display()))
    }

    pub fn new(source: Box<dyn Read>, sample_rate: u32) -> Result<Self, Error> {
        let reader = Reader::new(source)?;
        let ratio = f64::from(sample_rate) / f64::from(reader.sample_rate());
        // Going down, the filter must span as many of the slower rate's samples.
        let length = SINC_LENGTH * (1.0 / ratio).round().clamp(1.0, 16.0) as usize;
        let sinc = SincInterpolationParameters::new(length, WindowFunction::BlackmanHarris2);
        let resampler =
            (ratio != 1.0).then(|| Async::new_sinc(ratio, 1.0, &sinc, CHUNK, 1, FixedAsync::Output));
        let resampler = resampler.transpose().map_err(Error::new)?;
        let delay = resampler.as_ref().map_or(0, Resampler::output_delay);
        let mut side_chain =
            Self { reader, resampler, incoming: Vec::new(), ready: vec![0.0; CHUNK], used: CHUNK };
        side_chain.read(&mut vec![0.0; delay])?;
        Ok(side_chain)
    }

    /// Fills `samples`, with silence after the file's end.
    pub fn read(&mut self, mut samples: &mut [f32]) -> Result<(), Error> {
        while !samples.is_empty() {
            if self.used == CHUNK {
                self.refill()?;
            }
            let (now, later) = samples.split_at_mut(samples.len().min(CHUNK - self.used));
            now.copy_from_slice(&self.ready[self.used..][..now.len()]);
            self.used += now.len();
            samples = later;
        }
        Ok(())
    }

    /// Whether the file has turned out shorter than its header says.
    pub fn is_cut_off(&self) -> bool {
        self.reader.is_cut_off
    }

    fn refill(&mut self) -> Result<(), Error> {
        self.used = 0;
        let Some(resampler) = &mut self.resampler else { return self.reader.read(&mut self.ready) };
        self.incoming.resize(resampler.input_frames_next(), 0.0);
        self.reader.read(&mut self.incoming)?;
        let input = InterleavedSlice::new(&self.incoming, 1, self.incoming.len()).map_err(Error::new)?;
        let mut output = InterleavedSlice::new_mut(&mut self.ready, 1, CHUNK).map_err(Error::new)?;
        resampler.process_into_buffer(&input, &mut output, None).map(drop).map_err(Error::new)
    }
}

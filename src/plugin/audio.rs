//! A host's audio buffers for one block.
#![allow(unsafe_code)]

use std::slice;

use crate::engine::Tapped;
use crate::engine::layering::OUTPUTS;

/// A bus as a host passes it: an array of channel pointers, and its length.
pub(super) type Bus = (*mut *mut f32, usize);

/// The number of stereo outputs after the main one.
pub(super) const EXTRA_OUTPUTS: usize = OUTPUTS.len() - 1;

/// What a host calls the outputs after the main one.
pub(super) const EXTRA_NAMES: [&str; EXTRA_OUTPUTS] =
    ["Aux 1", "Aux 2", "Aux 3", "Aux 4", "Aux 5", "Aux 6", "Aux 7", "Aux 8"];

/// The side chain and the outputs of one block. A host may use the same memory for an input and an output.
#[derive(Clone, Copy, Default)]
pub(super) struct Audio<'a> {
    inputs: &'a [*mut f32],
    main: Option<[*mut f32; 2]>,
    pub extra: Extra,
}

/// The extra outputs, each with whether the host has it switched on. None shares memory with the main one.
#[derive(Clone, Copy, Default)]
pub(super) struct Extra {
    outputs: [Option<([*mut f32; 2], bool)>; EXTRA_OUTPUTS],
    length: usize,
}

impl Audio<'_> {
    /// `output` gives each bus from the main one on, and whether it is switched on. A bus counts as absent
    /// if it or any of its channels is null. With no main output, no time passes.
    ///
    /// # Safety
    ///
    /// While the result lives, each bus must be null or have its count of channels, each null or of
    /// `length` samples.
    pub unsafe fn new(input: Bus, output: impl Fn(usize) -> (Bus, bool), length: usize) -> Self {
        let channels = |(bus, count): Bus| -> &[*mut f32] {
            // SAFETY: by the caller's promise.
            let channels = if bus.is_null() { &[] } else { unsafe { slice::from_raw_parts(bus, count) } };
            if channels.iter().any(|channel| channel.is_null()) { &[] } else { channels }
        };
        let stereo = |bus| channels(bus).first_chunk::<2>().copied().filter(|[left, right]| left != right);
        let Some(main) = stereo(output(0).0) else { return Self::default() };
        let outputs = std::array::from_fn(|index| {
            let (bus, is_on) = output(index + 1);
            Some((stereo(bus).filter(|pair| !pair.iter().any(|channel| main.contains(channel)))?, is_on))
        });
        Self { inputs: channels(input), main: Some(main), extra: Extra { outputs, length } }
    }

    /// Writes the mean of the side chain's channels into `mono`. Infinite and NaN samples count as silence.
    pub fn mix_down<'m>(&self, mono: &'m mut [f32]) -> &'m [f32] {
        let length = if self.inputs.is_empty() { 0 } else { self.extra.length.min(mono.len()) };
        let (mono, share) = (&mut mono[..length], 1.0 / self.inputs.len() as f32);
        mono.fill(0.0);
        for &channel in self.inputs {
            // SAFETY: by the promise made to `new`; no output is borrowed yet.
            for (sum, sample) in mono.iter_mut().zip(unsafe { slice::from_raw_parts(channel, length) }) {
                *sum += if sample.is_finite() { share * sample } else { 0.0 };
            }
        }
        mono
    }

    pub fn main(&mut self) -> [&mut [f32]; 2] {
        // SAFETY: by the promise made to `new`, which also checked that the two channels differ.
        let channel = |samples| unsafe { slice::from_raw_parts_mut(samples, self.extra.length) };
        self.main.map_or([&mut [], &mut []], |main| main.map(channel))
    }

    pub fn silence(mut self) {
        self.main().into_iter().for_each(|channel| channel.fill(0.0));
        self.extra.silence();
    }
}

impl Extra {
    fn channels(&mut self, index: usize) -> Option<([&mut [f32]; 2], bool)> {
        let (pair, is_on) = (*self.outputs.get(index)?)?;
        // SAFETY: by the promise made to `Audio::new`. Only one extra output is borrowed at a time.
        Some((pair.map(|samples| unsafe { slice::from_raw_parts_mut(samples, self.length) }), is_on))
    }

    pub fn silence(&mut self) {
        for index in 0..EXTRA_OUTPUTS {
            self.channels(index)
                .into_iter()
                .flat_map(|(channels, _)| channels)
                .for_each(|channel| channel.fill(0.0));
        }
    }

    /// Adds a layer's samples to its output, from `start` in the block. Returns false if that output is off.
    pub fn take(&mut self, start: usize, tapped: Tapped) -> bool {
        let Some((channels, true)) = self.channels(tapped.output - 1) else { return false };
        tapped.add_to(channels.map(|channel| &mut channel[start..]));
        true
    }
}

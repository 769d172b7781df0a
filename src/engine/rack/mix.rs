//! The buffers and outputs that a rack mixes its layers into.

use crate::engine::SPAN;

/// Samples of a layer, or of a shared effect, that are meant for another output than the main one.
pub(crate) struct Tapped<'a> {
    /// The output's number, from 1.
    pub output: usize,
    /// Where the samples start in the block.
    pub offset: usize,
    pub channels: [&'a [f32]; 2],
}

impl Tapped<'_> {
    /// Adds the samples, at their offset, to those of a whole block.
    pub fn add_to(&self, block: [&mut [f32]; 2]) {
        add(self.channels, block.map(|channel| &mut channel[self.offset..]));
    }
}

fn add(own: [&[f32]; 2], sums: [&mut [f32]; 2]) {
    for (sum, own) in sums.into_iter().zip(own) {
        sum.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
    }
}

/// A stereo buffer of one span's length.
pub(super) struct Buffer {
    channels: Box<[[f32; SPAN]; 2]>,
    pub is_written: bool,
}

impl Buffer {
    pub fn new() -> Self {
        Self { channels: Box::new([[0.0; SPAN]; 2]), is_written: false }
    }

    /// The first `length` samples of each channel, whatever they hold.
    pub fn first(&mut self, length: usize) -> [&mut [f32]; 2] {
        self.channels.each_mut().map(|channel| &mut channel[..length])
    }

    /// The first `length` samples of each channel, cleared if nothing has been written yet.
    pub fn zeroed(&mut self, length: usize) -> [&mut [f32]; 2] {
        if !std::mem::replace(&mut self.is_written, true) {
            self.first(length).into_iter().for_each(|channel| channel.fill(0.0));
        }
        self.first(length)
    }
}

/// The main output for one run of samples, and the tap that leads to the other outputs.
pub(in crate::engine) struct Mix<'a> {
    main: [&'a mut [f32]; 2],
    is_written: bool,
    /// Where the run starts in the block.
    offset: usize,
    /// Is offered the samples for another output, and says whether it took them. If not, they go to the main output.
    tap: &'a mut dyn FnMut(Tapped) -> bool,
}

impl<'a> Mix<'a> {
    pub fn new(main: [&'a mut [f32]; 2], offset: usize, tap: &'a mut dyn FnMut(Tapped) -> bool) -> Self {
        Self { main, is_written: false, offset, tap }
    }

    pub fn len(&self) -> usize {
        self.main[0].len()
    }

    /// The main output, for the first layer that sounds on it to overwrite. A lone layer is thus never copied.
    pub(super) fn blank(&mut self, output: usize) -> Option<[&mut [f32]; 2]> {
        let is_blank = output == 0 && !std::mem::replace(&mut self.is_written, true);
        is_blank.then(|| self.main.each_mut().map(|channel| &mut **channel))
    }

    pub(super) fn add(&mut self, output: usize, channels: [&[f32]; 2]) {
        if let Some(blank) = self.blank(output) {
            blank.into_iter().zip(channels).for_each(|(blank, channel)| blank.copy_from_slice(channel));
        } else if output == 0 || !(self.tap)(Tapped { output, offset: self.offset, channels }) {
            add(channels, self.main());
        }
    }

    /// The main output as mixed so far.
    pub fn main(&mut self) -> [&mut [f32]; 2] {
        if !std::mem::replace(&mut self.is_written, true) {
            self.main.iter_mut().for_each(|channel| channel.fill(0.0));
        }
        self.main.each_mut().map(|channel| &mut **channel)
    }

    pub fn is_written(&self) -> bool {
        self.is_written
    }
}

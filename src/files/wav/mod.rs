//! WAV files of plain samples, written and read in constant memory.
//!
//! `hound` checks both in the tests. It is not used here, as it cannot write to a pipe. It and
//! `symphonia` also refuse RF64, and misread the open-ended lengths that streaming recorders leave.

mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use reader::Reader;
pub(crate) use writer::{Encoder, Format};

/// The format tags that Ouro knows.
const INTEGER: u16 = 1;
const FLOAT: u16 = 3;

/// Stands for a length that was not known when the header was written.
const OPEN_ENDED: u32 = u32::MAX;

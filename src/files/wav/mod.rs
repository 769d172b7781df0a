//! WAV files: renders going out and side chains coming in, both in constant memory.
//!
//! `hound` checks both in the tests. It is not used here, as it cannot write to a pipe, and misreads
//! or refuses files with odd-sized chunks, 64-bit samples or an open-ended length.

mod reader;
mod side_chain;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use side_chain::SideChain;
pub(crate) use writer::{Encoder, Format};

/// The format tags that Ouro knows.
const INTEGER: u16 = 1;
const FLOAT: u16 = 3;

/// Stands for a length that was not known when the header was written.
const OPEN_ENDED: u32 = u32::MAX;

//! A patch as TOML, which presets and plugin state both hold.

mod read;
#[cfg(test)]
mod tests;
mod write;

/// The version that is written, and the newest that is read.
const VERSION: u64 = 1;

/// Room for a program and a tuning of the largest size, several times over.
pub(super) const MAX_BYTES: usize = 4 << 20;

/// Keys, values and punctuation; a preset that sets everything has a few thousand. Within
/// [`MAX_BYTES`] alone, a file of nested tables would take gigabytes to parse.
const MAX_TOKENS: usize = 100_000;

//! A patch as TOML, which presets and plugin state both hold.

mod read;
#[cfg(test)]
mod tests;
mod write;

/// The version of a preset with one layer, and that of a rack, which is the newest.
const PLAIN_VERSION: u64 = 1;
const VERSION: u64 = 2;

/// Room for a program and a tuning of the largest size, several times over.
pub(super) const MAX_BYTES: usize = 4 << 20;

/// Keys, values and punctuation; a layer that sets everything has a few thousand. Within
/// [`MAX_BYTES`] alone, a file of nested tables would take gigabytes to parse.
const MAX_TOKENS: usize = 300_000;

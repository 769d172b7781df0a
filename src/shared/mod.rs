//! The patch that the editor, a host and the audio thread work on together, and the baking of its texts.

pub(crate) mod baking;
mod host;
mod knobs;
pub(crate) mod memory;
mod outbox;
mod patch;
mod player;
mod safety;
#[cfg(test)]
mod tests;

pub(crate) use host::Host;
pub(crate) use knobs::{HOSTED_LAYERS, Knobs};
pub(crate) use outbox::{Edit, Notification};
pub(crate) use patch::Shared;
pub(crate) use player::Player;
pub(crate) use safety::{catch_panic, lock, try_lock, with_large_stack};

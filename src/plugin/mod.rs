//! The VST3 and CLAP plugin, and the shared patch that its editor works on.

mod baking;
mod entry;
mod events;
mod instrument;
mod knobs;
mod parameters;
mod player;
mod remote;
mod shared;
pub(crate) mod state;
mod transport;

pub(crate) use parameters::Parameters;
pub(crate) use player::Player;
pub(crate) use shared::Shared;

//! The VST3 and CLAP plugin, and the shared patch that its editor works on.

mod baking;
mod knobs;
mod parameters;
mod player;
mod shared;

pub(crate) use parameters::Parameters;
pub(crate) use player::Player;
pub(crate) use shared::Shared;

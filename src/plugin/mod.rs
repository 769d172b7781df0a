//! The VST3 and CLAP plugin, and the shared patch that its editor works on.
//!
//! nice-plug describes the plugin to hosts: see `description`. Blocks and state bypass its
//! wrappers. `clap` and `vst3` put the host's calls to one [`Instance`], whose `processor` plays
//! the engine, and tell the host what its `outbox` holds, each on the thread that the format names.

mod audio;
mod baking;
mod clap;
mod description;
mod instance;
mod knobs;
mod mts;
mod outbox;
mod parameters;
mod player;
mod processor;
mod remote;
mod safety;
mod shared;
pub(crate) mod state;
mod transport;
mod vst3;
pub(crate) mod vst_presets;
mod window;

pub(crate) use instance::Instance;
pub(crate) use player::Player;
pub(crate) use safety::{catch_panic, lock, with_large_stack};
pub(crate) use shared::Shared;
pub(crate) use window::{HasWindow, HostSize, Parent, PluginWindow, run_timer_tasks};

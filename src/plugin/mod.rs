//! The VST3 and CLAP plugin.
//!
//! nice-plug describes the plugin to hosts: see `description`. Blocks and state bypass its
//! wrappers. `clap` and `vst3` put the host's calls to one [`Instance`], whose `processor` plays
//! the engine, and tell the host what the shared outbox holds, each on the thread that the format names.

mod audio;
mod clap;
mod description;
mod gestures;
mod instance;
mod mts;
mod parameters;
mod processor;
mod remote;
pub(crate) mod state;
mod transport;
mod vst3;
pub(crate) mod vst_presets;
mod window;

pub(crate) use gestures::Daw;
pub(crate) use instance::Instance;
pub(crate) use window::{HasWindow, HostSize, Parent, PluginWindow, run_timer_tasks};

//! The VST3 and CLAP plugin.
//!
//! `clap` and `vst3` are the entry points that hosts load. Each passes the host's calls to one
//! [`Instance`], whose `processor` plays the engine, and delivers the patch's outbox to the host on the
//! thread that the format requires. `nice` is the same plugin behind nice-plug's traits, and describes
//! it for the other two.

mod audio;
mod clap;
mod gestures;
mod instance;
mod mts;
mod nice;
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

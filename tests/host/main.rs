//! The plugin, as hosts see it.
#![cfg(feature = "plugin")]
#![allow(unsafe_code)]

mod allocations;
mod alone;
mod bundle;
mod clap;
mod clap_desk;
mod clap_events;
mod expression;
mod faults;
mod fixtures;
mod layers;
mod mts;
mod parameters;
mod performances;
mod playing;
mod presets;
mod set_list;
mod sound;
mod state;
mod stored;
#[path = "../support/mod.rs"]
mod support;
mod vst3;
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux hosts lend a run loop"))]
mod vst3_desk;
mod vst3_events;
mod vst3_host;
mod vst3_lists;
#[cfg(all(windows, feature = "editor"))]
mod windows;

//! The plugin, as hosts see it.
#![cfg(feature = "plugin")]
#![allow(unsafe_code)]

mod allocations;
mod bundle;
mod clap;
mod expression;
mod faults;
mod fixtures;
mod parameters;
mod playing;
mod sound;
mod state;
mod vst3;
mod vst3_host;

//! The factory presets, and the effects that they are made with, through the public API.

mod acoustic;
mod effects;
mod factory;
mod guitars;
mod loudness;
#[path = "../support/mod.rs"]
mod support;
mod winds;

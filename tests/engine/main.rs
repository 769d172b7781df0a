//! The instrument, played through its public API and measured from its samples.

#[path = "../support/mod.rs"]
mod support;

mod modulation;
mod partials;
mod playing;
mod string;

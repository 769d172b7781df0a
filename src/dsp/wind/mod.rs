//! A wind's tone: trains of pulses whose harmonics fall in equal ratios, and the throat and mute that colour them.

mod pulses;
#[cfg(test)]
mod tests;
mod timbre;
mod tract;

pub(crate) use pulses::{Pulses, Train};
pub(crate) use timbre::Timbre;
pub(crate) use tract::{Resonances, Tract};

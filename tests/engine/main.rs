//! The instrument, played through its public API and measured from its samples.

#[path = "../support/mod.rs"]
mod support;

mod acoustics;
mod band;
mod drums;
mod ensemble;
mod inserts;
mod layers;
mod life;
mod modulation;
mod morph;
mod partials;
mod playing;
mod rates;
mod repeats;
mod setup;
mod solo;
mod string;
mod wind;

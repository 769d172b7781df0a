//! Processors: of each voice, across the lanes of a bank, and of the sum of all, along time.

mod amplifier;
mod board;
mod bodies;
mod body;
mod chorus;
mod compressor;
mod delay;
mod equaliser;
mod filter;
mod glide;
mod halfband;
mod limiter;
mod memory;
mod phaser;
#[cfg(test)]
pub(crate) mod probe;
mod ramps;
mod reverb;
mod rotary;
mod sections;
mod send_return;
mod shaper;
mod shapes;
mod stage;
mod svf;
mod sympathetic;
mod table;
mod tremolo;

pub(crate) use amplifier::{Amplifier, AmplifierSettings, Speaker};
#[cfg(feature = "editor")]
pub(crate) use board::grain_gain;
pub(crate) use board::{Board, BoardMode, BoardSettings, BoardShape, WIDEST_MODE, place_of};
pub(crate) use bodies::Build;
pub(crate) use body::{Body, BodySettings};
pub(crate) use chorus::{Chorus, ChorusSettings};
pub(crate) use compressor::{Compressor, CompressorSettings};
pub(crate) use delay::{Delay, DelaySettings};
pub(crate) use equaliser::Equaliser;
pub(crate) use filter::{Filter, Response};
pub(crate) use glide::Glide;
pub(crate) use limiter::{Limiter, peak};
pub(crate) use phaser::{Phaser, PhaserSettings};
pub(crate) use reverb::{Reverb, ReverbSettings};
pub(crate) use rotary::{Rotary, RotarySettings};
pub(crate) use sections::Section;
#[cfg(any(test, feature = "editor"))]
pub(crate) use sections::response;
pub(crate) use send_return::Return;
pub(crate) use shaper::Shaper;
pub(crate) use shapes::{Shapes, Transfer};
pub(crate) use stage::{Effect, SILENCE, Send, Stage, leading_silence};
pub(crate) use svf::{Integrators, Svf};
pub(crate) use sympathetic::{OpenStrings, Sympathetic, SympatheticSettings};
pub(crate) use tremolo::{Tremolo, TremoloSettings};

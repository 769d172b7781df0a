//! The instrument: events in, samples out.

mod bus;
mod curves;
mod event;
mod link;
mod params;
mod patch;
pub(crate) mod song;
mod synth;
mod tables;

pub(crate) use curves::CurveSlot;
pub(crate) use event::{Event, Expression, Note, Notes};
pub(crate) use link::{Loader, Monitor, Report, Status};
pub(crate) use params::*;
pub use patch::Patch;
pub(crate) use patch::Tuning;
pub use synth::Engine;
pub(crate) use synth::SAMPLE_RATES;
pub(crate) use tables::{PARTIALS, Problem, compile};

/// Banks of lanes: four for the 64 voices, and one more in which stolen voices fade out.
pub(crate) const BANKS: usize = 5;

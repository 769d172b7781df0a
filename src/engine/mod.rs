//! The instrument: events in, samples out.

mod audition;
mod bank;
mod bus;
mod channels;
mod curves;
mod envelope;
mod event;
mod globals;
mod lfo;
mod link;
mod matrix;
mod params;
mod patch;
pub(crate) mod performing;
mod programs;
mod smoother;
pub(crate) mod song;
mod spectrum;
mod synth;
mod tables;
mod voices;

pub(crate) use bank::treble_loss;
#[cfg(feature = "editor")]
pub(crate) use bank::{Drift, Pattern, exciter_cutoff};
pub(crate) use curves::{CurveSlot, PerCurve};
pub(crate) use event::{Event, Expression, Note, Notes};
pub(crate) use link::{Loader, Monitor, Report, Status};
pub(crate) use params::*;
pub use patch::Patch;
pub(crate) use patch::Tuning;

pub(crate) use spectrum::{PartialCurves, partial_spectrum};
pub use synth::Engine;
pub(crate) use synth::SAMPLE_RATES;
pub(crate) use tables::{Problem, compile};

/// Banks of lanes: four for the 64 voices, and one more in which stolen voices fade out.
pub(crate) const BANKS: usize = 5;

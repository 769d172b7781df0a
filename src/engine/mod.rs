//! The instrument: events in, samples out.

mod abandoning;
mod audition;
mod baker;
mod bakery;
mod bank;
mod builder;
mod bus;
mod channels;
mod curves;
mod drive;
mod envelope;
mod event;
mod globals;
mod inserts;
mod instrument;
mod layers;
mod lfo;
mod link;
mod loader;
mod matrix;
mod morph;
mod morphing;
pub(crate) mod packing;
mod params;
mod patch;
pub(crate) mod pausing;
pub(crate) mod performing;
mod programs;
mod rack;
pub(crate) mod relay;
mod request;
mod selections;
mod smoother;
pub(crate) mod song;
mod spectrum;
mod status;
mod steps;
mod synth;
mod tables;
mod voices;
mod zone;

pub(crate) use abandoning::abandoning;
pub(crate) use bakery::{Bakery, Room};
pub(crate) use bank::treble_loss;
pub(crate) use bank::{Drift, Pattern, Seat, breath_at, exciter_cutoff, tilted};
pub(crate) use builder::Builder;
pub(crate) use curves::{CurveSlot, PerCurve};
pub(crate) use drive::Drive;
pub(crate) use event::{Event, Expression, Note, Notes};
pub use instrument::Engine;
pub(crate) use instrument::SAMPLE_RATES;
pub(crate) use layers::{MOST_LAYERS, check_layer_count};
pub(crate) use link::Monitor;
pub(crate) use loader::Loader;
pub(crate) use params::*;
pub use patch::Patch;
pub(crate) use patch::Tuning;
pub(crate) use rack::{Placed, Plan, Tapped};
pub(crate) use request::Request;
pub(crate) use selections::{NO_PROGRAM, Selections};
pub(crate) use spectrum::{PartialCurves, partial_spectrum};
pub(crate) use status::{Report, Status};
pub(crate) use steps::{Mark, Steps};
pub(crate) use tables::{Problem, compile};
pub(crate) use zone::{ProgramSet, Strike};
pub(crate) use {inserts::InsertSettings, spectrum::NoiseCurves};

/// The most banks of lanes that a layer has: four for the 64 voices, and one more in which stolen voices fade out.
pub(crate) const BANKS: usize = 5;

/// The rack takes stock of its layers on multiples of this many samples, and no run of samples crosses one.
pub(crate) const SPAN: usize = 2048;

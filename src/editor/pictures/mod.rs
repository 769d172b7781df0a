//! Drawings of what each part of the instrument does.

pub mod acoustics;
mod curve;
mod effects;
mod envelope;
pub mod inserts;
mod instruments;
mod lfo;
pub mod life;
mod logo;
mod noise;
mod output;
mod performing;
mod plot;
mod spectra;
mod string;
mod tuning;
mod voice;
mod wind;

pub use curve::{axes, curve, thumbnail};
pub use effects::{body, chorus, delay, reverb, sympathetic};
pub use envelope::envelope;
pub use instruments::{equation, fretboard, instrument};
pub use lfo::{lfo, vibrato};
#[cfg(target_os = "linux")]
pub use logo::icon;
pub use logo::logo;
pub use noise::noise;
pub use output::{analyser, meter, scope};
pub use performing::{arpeggio, stroke};
pub use plot::Plot;
pub use spectra::{filter, partials};
pub use string::string;
pub use tuning::tuning;
pub use voice::{exciter, shaper};
pub use wind::{section, wind};

//! Drawings of what each part of the instrument does.

mod curve;
mod effects;
mod logo;
mod motion;
mod output;
mod plot;
mod spectra;
mod string;
mod tuning;
mod voice;

pub use curve::{curve, thumbnail};
pub use effects::{body, chorus, reverb, sympathetic};
pub use logo::logo;
pub use motion::{envelope, lfo, vibrato};
pub use output::{analyser, meter, scope};
pub use spectra::{filter, partials};
pub use string::string;
pub use tuning::tuning;
pub use voice::{exciter, shaper};

//! Ouro is a synthesizer whose every part is a stream defined in terms of itself.
//!
//! - [`Engine`] plays a [`Patch`].
//! - [`dsp`] has the co-recursive sample generators.
//! - [`core`] has the lazy maths.

#[doc(hidden)]
pub mod cli;
pub mod core;
pub mod dsp;
#[cfg(feature = "editor")]
mod editor;
mod engine;
mod error;
mod files;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod lang;
#[cfg(test)]
mod measure;
#[cfg(feature = "plugin")]
mod plugin;

pub use engine::song::*;
pub use engine::{Engine, Patch};
pub use error::Error;

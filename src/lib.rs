//! Ouro is a synthesizer whose every part is a stream defined in terms of itself.
//!
//! - [`Engine`] plays a [`Patch`].
//! - [`dsp`] has the co-recursive sample generators.
//! - [`core`] has the lazy maths.

// Lesser builds leave out front ends, and so use only part of the engine. The full one is checked.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub mod cli;
pub mod core;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
pub mod dsp;
#[cfg(any(feature = "editor", target_family = "wasm"))]
mod editor;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod engine;
mod error;
mod files;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod lang;
mod matching;
#[cfg(test)]
mod measure;
#[cfg(feature = "plugin")]
mod plugin;
mod shared;
mod strict;
mod system;
#[cfg(target_family = "wasm")]
mod web;
#[cfg(feature = "editor")]
mod window;

pub use engine::song::*;
pub use engine::{Engine, Patch};
pub use error::Error;

//! Linux, macOS and Windows.

pub(crate) mod atomic;
mod denormals;
#[cfg(feature = "editor")]
pub(crate) mod desktop;
#[cfg(feature = "editor")]
pub(crate) mod dialog;
pub(crate) mod disk;
#[cfg(feature = "editor")]
mod fonts;
mod loading;
#[cfg(feature = "editor")]
mod manual;
mod work;

pub(crate) use std::time::Instant;

pub(crate) use self::denormals::flushing_denormals;
pub(crate) use self::loading::stay_loaded;
pub(crate) use self::work::{Running, on_all_cores};

/// The most levels of a formula's recursion. A thread's stack grows as it is needed, so this stops only an endless one.
pub(crate) const DEEPEST: usize = 200_000;

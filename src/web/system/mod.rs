//! What `system/native` does elsewhere, done through the page's scripts.

pub(crate) mod atomic;
mod bridge;
pub(crate) mod desktop;
pub(crate) mod dialog;
pub(crate) mod disk;
mod work;

use std::time::Duration;

pub(super) use self::work::perform;
pub(crate) use self::work::{Running, on_all_cores};

/// The most levels of a formula's recursion that a Worker can hold. The browser's own stack cannot be made to
/// grow, and Chromium's holds about twice this.
pub(crate) const DEEPEST: usize = 500;

/// An AudioWorklet has no finer clock than the date, in milliseconds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Instant(f64);

impl Instant {
    pub fn now() -> Self {
        Self(js_sys::Date::now())
    }

    pub fn elapsed(self) -> Duration {
        Duration::from_millis((Self::now().0 - self.0) as u64)
    }
}

/// WebAssembly has no way to flush them.
#[inline(always)]
pub(crate) fn flushing_denormals(work: impl FnOnce()) {
    work();
}

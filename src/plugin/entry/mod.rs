//! The library's entry points: nice-plug's wrappers, with a guard on the calls that they get wrong.
//!
//! Unguarded, the wrappers
//! - read past the host's arrays when the side chain is absent, or follow its null channels;
//! - read past a VST3 host's bus arrangements when there is no main input;
//! - abort on opening the window in a CLAP host that has no GUI extension of its own;
//! - drop the notes in an empty block, which leaves keys stuck;
//! - report every MIDI controller as half way up, which Ardour sends back on loading a project;
//! - report no tail until the first block, and never tell a CLAP host that it has changed;
//! - report success for a state that the plugin refused.
#![allow(unsafe_code)]

mod clap;
mod vst3;
mod vst3_guard;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::Shared;

/// What a guard and the plugin behind the wrapper tell each other.
pub(super) struct Hatch {
    shared: Arc<Shared>,
    /// In samples.
    pub tail: AtomicU32,
    /// The block stands in for an empty one: its events count, but no time passes.
    pub block_is_empty: AtomicBool,
    /// Kept here to live exactly as long as the instance.
    vst3: OnceLock<vst3_guard::Tables>,
}

thread_local! {
    /// A wrapper makes its plugin by `Default`, and never shows it.
    static NEWEST: Cell<*const Hatch> = const { Cell::new(std::ptr::null()) };
}

impl Hatch {
    /// For the plugin to keep until it is dropped.
    pub fn open(shared: Arc<Shared>) -> Arc<Self> {
        let (tail, block_is_empty) = Default::default();
        let hatch = Arc::new(Self { shared, tail, block_is_empty, vst3: OnceLock::new() });
        NEWEST.set(Arc::as_ptr(&hatch));
        hatch
    }

    /// Makes a wrapper and finds its plugin's hatch, which is valid until the wrapper is dropped.
    fn around<T>(wrapper: impl FnOnce() -> T) -> (T, *const Self) {
        (wrapper(), NEWEST.get())
    }

    /// Runs `block` with one sample of scratch stereo output, in place of a block with none.
    fn empty_block<T>(&self, block: impl FnOnce(*mut *mut f32) -> T) -> T {
        let (mut left, mut right) = (0.0, 0.0);
        let mut channels = [&raw mut left, &raw mut right];
        self.block_is_empty.store(true, Relaxed);
        let result = block(channels.as_mut_ptr());
        self.block_is_empty.store(false, Relaxed);
        result
    }

    fn took_state(&self) -> bool {
        self.shared.refusal().is_none()
    }
}

/// Whether a bus has samples to read.
///
/// # Safety
///
/// `channels` is null or points to `count` pointers.
unsafe fn is_connected(channels: *mut *mut f32, count: usize) -> bool {
    // SAFETY: by the caller's promise.
    !channels.is_null() && count > 0 && (0..count).all(|index| unsafe { !(*channels.add(index)).is_null() })
}

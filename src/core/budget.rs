//! Limits on what this thread's streams may use.
//!
//! Work is counted, not timed, so whether a formula is accepted does not depend on a machine's speed.
//! A unit is about a nanosecond of optimised code.

use std::cell::Cell;

use super::{Error, Result};
use crate::system::DEEPEST;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub work: u64,
    /// Bytes alive at once.
    pub memory: usize,
    /// Bytes in one exact number.
    pub number: usize,
    /// Streams waiting on one another.
    pub depth: usize,
}

/// Only endless regress is stopped outside [`within`].
const UNLIMITED: Limits = Limits { work: u64::MAX, memory: usize::MAX, number: 1 << 28, depth: DEEPEST };

/// The stack that one level may use, big-number arithmetic included.
const RED_ZONE: usize = 96 << 10;
const SEGMENT: usize = 2 << 20;
/// Mapping a segment is slow, and a formula can sit at the very edge of one.
const SEGMENT_WORK: u64 = 30_000;

struct Ledger {
    limits: Cell<Limits>,
    work: Cell<u64>,
    memory: Cell<usize>,
    depth: Cell<usize>,
}

thread_local! {
    static LEDGER: Ledger = const {
        Ledger { limits: Cell::new(UNLIMITED), work: Cell::new(0), memory: Cell::new(0), depth: Cell::new(0) }
    };
}

/// Runs `job` with `limits` on what it adds to this thread's use, and with ample stack.
pub(crate) fn within<R>(limits: Limits, job: impl FnOnce() -> R) -> R {
    struct Restore(Limits);
    impl Drop for Restore {
        fn drop(&mut self) {
            LEDGER.with(|ledger| ledger.limits.set(self.0));
        }
    }
    let _restore = LEDGER.with(|ledger| {
        Restore(ledger.limits.replace(Limits {
            work: ledger.work.get().saturating_add(limits.work),
            memory: ledger.memory.get().saturating_add(limits.memory),
            ..limits
        }))
    });
    stacker::maybe_grow(4 * RED_ZONE, SEGMENT, job)
}

/// Records work; the next [`spend`] notices if it was too much.
pub(crate) fn charge(work: u64) {
    LEDGER.with(|ledger| ledger.work.set(ledger.work.get().saturating_add(work)));
}

pub(crate) fn spend(work: u64) -> Result<()> {
    charge(work);
    LEDGER.with(|ledger| match ledger.limits.get() {
        limits if ledger.work.get() > limits.work => Err(Error::TooMuchWork),
        limits if ledger.memory.get() > limits.memory => Err(Error::TooMuchMemory),
        _ => Ok(()),
    })
}

pub(crate) fn allow_number(bytes: usize) -> Result<()> {
    if bytes > LEDGER.with(|ledger| ledger.limits.get().number) { Err(Error::TooLarge) } else { Ok(()) }
}

pub(crate) fn allow_depth(further: usize) -> Result<()> {
    let is_deep = LEDGER.with(|ledger| ledger.depth.get() + further > ledger.limits.get().depth.min(DEEPEST));
    if is_deep { Err(Error::TooDeep) } else { Ok(()) }
}

/// Runs `job` one level deeper, on a new stack segment if this one is nearly full.
pub(crate) fn descend<R>(job: impl FnOnce() -> R) -> Result<R> {
    struct Ascend;
    impl Drop for Ascend {
        fn drop(&mut self) {
            LEDGER.with(|ledger| ledger.depth.set(ledger.depth.get() - 1));
        }
    }
    allow_depth(1)?;
    let depth = LEDGER.with(|ledger| ledger.depth.replace(ledger.depth.get() + 1));
    // A long chain does not fit in the processor's caches, so each link of it is slower.
    charge(depth as u64 / 2);
    let _ascend = Ascend;
    Ok(with_stack(job))
}

pub(super) fn with_stack<R>(job: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        return job();
    }
    let (mut job, mut result) = (Some(job), None);
    on_new_segment(&mut || result = job.take().map(|job| job()));
    result.expect("the job ran")
}

#[cold]
fn on_new_segment(job: &mut dyn FnMut()) {
    charge(SEGMENT_WORK);
    stacker::grow(SEGMENT, job);
}

/// Memory that counts against the limit until this is dropped.
#[derive(Default)]
pub(crate) struct Held(Cell<usize>);

impl Held {
    pub fn add(&self, bytes: usize) {
        self.0.set(self.0.get() + bytes);
        LEDGER.with(|ledger| ledger.memory.set(ledger.memory.get() + bytes));
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        LEDGER.with(|ledger| ledger.memory.set(ledger.memory.get() - self.0.get()));
    }
}

/// The work done, and the bytes now held, on this thread.
#[cfg(test)]
pub(crate) fn used() -> (u64, usize) {
    LEDGER.with(|ledger| (ledger.work.get(), ledger.memory.get()))
}

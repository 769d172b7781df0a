//! Keeps a fault of ours from taking the host, and its unsaved work, down with it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use crate::strict;

/// The outcome of `work`, or `failure` if it panics. A host's call that can panic is made through this.
pub(crate) fn catch_panic<T>(failure: T, work: impl FnOnce() -> T) -> T {
    strict::outlive(catch_unwind(AssertUnwindSafe(work))).unwrap_or(failure)
}

/// Does `work` on a stack of our own, as making an engine takes more than some hosts' threads have:
/// Ardour activates plugins on an audio thread of 512 KiB. This allocates.
pub(crate) fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(8 << 20, work)
}

/// Locks whether or not another thread has panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the lock only if that needs no wait, as the audio thread must.
pub(crate) fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

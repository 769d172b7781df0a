//! Recursion that cannot overflow the stack.

/// Runs one level of a recursion, on a new stack if this one is nearly full.
pub(super) fn deeper<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(64 << 10, 1 << 20, level)
}

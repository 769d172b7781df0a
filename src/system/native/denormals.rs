//! Keeps dying tails from slowing the processor down.

#[inline(always)]
pub(crate) fn flushing_denormals(work: impl FnOnce()) {
    // SAFETY: flushing denormals changes only results under 1e-38, which nothing here
    // relies on, and the flags are restored before the call returns.
    #[allow(unsafe_code)]
    unsafe {
        no_denormals::no_denormals(work);
    }
}

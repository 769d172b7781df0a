//! The ALSA library's own messages.

/// Stops it printing an account of each missing device, on this thread.
pub(super) fn silence_errors() {
    #[cfg(target_os = "linux")]
    drop(alsa::Output::local_error_handler());
}

//! Ctrl-C, a request to terminate and a hangup, as a flag that lets a command tidy up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The exit status that shells give a command stopped by Ctrl-C.
pub(super) const EXIT_STATUS: u8 = 130;

const TIME_TO_TIDY_UP: Duration = Duration::from_secs(8);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes each of the three set [`is_interrupted`], except a hangup under `nohup`.
///
/// A background job starts with Ctrl-C ignored, but its sound must still stop on request.
pub(super) fn catch() {
    let hangups_were_ignored = ignore_hangups();
    // Without the handler a signal simply ends the process, which harms no file either.
    let _ = ctrlc::set_handler(interrupt);
    if hangups_were_ignored {
        ignore_hangups();
    }
}

pub(super) fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}

/// Sets [`is_interrupted`], and ends the process if it is stuck, as on a full pipe or a hung device.
fn interrupt() {
    IS_INTERRUPTED.store(true, Ordering::Relaxed);
    std::thread::sleep(TIME_TO_TIDY_UP);
    std::process::exit(EXIT_STATUS.into());
}

/// Returns whether they were ignored already.
#[cfg(unix)]
#[allow(unsafe_code)]
fn ignore_hangups() -> bool {
    // SAFETY: ignoring a signal installs no code, and the old handler is only compared.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) == libc::SIG_IGN }
}

#[cfg(not(unix))]
fn ignore_hangups() -> bool {
    false
}

//! Makes the closing of a hosted window last until the window's thread has ended.
//!
//! On X11 baseview 0.4 means to join that thread, but mostly returns while it is still freeing its
//! OpenGL context. A host that then quits crashes.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// A driver that hangs must not hang the host.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// A window's thread, by its folder in `/proc`. On macOS and Windows a window has no thread of its own.
#[derive(Clone, Default)]
pub(super) struct WindowThread(Arc<OnceLock<PathBuf>>);

impl WindowThread {
    pub fn set_to_current(&self) {
        if let Ok(folder) = std::fs::read_link("/proc/thread-self") {
            let _ = self.0.set(Path::new("/proc").join(folder));
        }
    }
}

/// Waits for the thread on being dropped.
pub(super) struct ThreadEnd(pub WindowThread);

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        let (Self(WindowThread(folder)), start) = (self, Instant::now());
        while folder.get().is_some_and(|folder| folder.exists()) && start.elapsed() < LONGEST_WAIT {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

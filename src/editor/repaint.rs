//! Lets any thread ask for a frame, without waiting.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Default)]
pub(crate) struct RepaintNotifier(Arc<AtomicBool>);

impl RepaintNotifier {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn request_repaint(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn request_repaint_with(&self, is_wanted: bool) {
        self.0.fetch_or(is_wanted, Relaxed);
    }

    pub fn take_request(&self) -> bool {
        self.0.swap(false, Relaxed)
    }
}

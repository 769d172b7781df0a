//! Wakes the window when there is something new to draw, so that it need not repaint to find out.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use egui_baseview::RepaintNotifier;

use crate::plugin::Shared;

/// How often the watcher looks for news, and the window for its word.
pub const INTERVAL: Duration = Duration::from_millis(30);

/// Lives as long as the window is open. Only meanwhile does the engine send pictures of itself.
pub struct Watcher(Option<(Sender<()>, JoinHandle<()>)>);

impl Watcher {
    /// `chore` is done after each look.
    pub fn start(
        shared: Arc<Shared>,
        repaint: RepaintNotifier,
        mut chore: impl FnMut() + Send + 'static,
    ) -> Self {
        let (stop, stopped) = channel();
        let thread = thread::Builder::new().name("ouro-editor-watch".to_owned()).spawn(move || {
            let mut seen = None;
            loop {
                let has_news = shared.monitor().as_mut().map(|monitor| {
                    monitor.watch(true);
                    monitor.has_news()
                });
                let now = Some((
                    shared.revision(),
                    shared.values(),
                    has_news.is_some(),
                    shared.refusal(),
                    shared.stand_ins(),
                ));
                repaint.request_repaint_with(has_news == Some(true) || now != seen);
                seen = now;
                if stopped.recv_timeout(INTERVAL) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
                chore();
            }
            if let Some(monitor) = shared.monitor().as_mut() {
                monitor.watch(false);
            }
        });
        Self(thread.ok().map(|thread| (stop, thread)))
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

//! Wakes the window when there is something new to draw, so that it need not repaint to find out.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::editor::repaint::RepaintNotifier;

use crate::shared::Shared;

/// How often the watcher polls for changes, and the window polls the watcher.
pub const INTERVAL: Duration = Duration::from_millis(30);

/// Lives as long as the window is open. Only meanwhile does the engine send pictures of itself.
pub struct Watcher(Option<(Sender<()>, JoinHandle<()>)>);

impl Watcher {
    pub fn start(shared: Arc<Shared>, repaint: RepaintNotifier) -> Self {
        let (stop, stopped) = channel();
        let thread = thread::Builder::new().name("ouro-editor-watch".to_owned()).spawn(move || {
            let mut seen = None;
            loop {
                let has_changes = shared.monitor().as_mut().map(|monitor| {
                    monitor.watch(true);
                    monitor.has_changes()
                });
                let now = Some((
                    shared.revision(),
                    (0..shared.layer_count()).map(|layer| shared.values(layer)).collect::<Vec<_>>(),
                    has_changes.is_some(),
                    shared.refusal(),
                    shared.stand_ins(),
                    shared.mts_scale(),
                ));
                repaint.request_repaint_with(has_changes == Some(true) || now != seen);
                seen = now;
                if stopped.recv_timeout(INTERVAL) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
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
            crate::strict::outlive(thread.join());
        }
    }
}

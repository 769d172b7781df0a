//! Work that may be slow, done off the window's thread.

use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::thread::{self, JoinHandle};

use crate::editor::repaint::RepaintNotifier;

/// One piece of work at a time, each on a thread that ends with it.
pub struct Job<T> {
    running: Option<(JoinHandle<()>, Receiver<T>)>,
    repaint: RepaintNotifier,
}

impl<T: Send + 'static> Job<T> {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        Self { running: None, repaint: repaint.clone() }
    }

    /// Whether there is a result still to [`take`](Self::take).
    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Does nothing while busy.
    pub fn start(&mut self, work: impl FnOnce() -> T + Send + 'static) {
        if self.is_busy() {
            return;
        }
        let ((sender, receiver), repaint) = (channel(), self.repaint.clone());
        let thread = thread::Builder::new().name("ouro-editor-job".to_owned()).spawn(move || {
            if sender.send(work()).is_ok() {
                repaint.request_repaint();
            }
        });
        self.running = thread.ok().map(|thread| (thread, receiver));
    }

    /// The result, once it is ready.
    pub fn take(&mut self) -> Option<T> {
        let result = self.running.as_ref()?.1.try_recv();
        if !matches!(result, Err(TryRecvError::Empty)) {
            self.join();
        }
        result.ok()
    }
}

impl<T> Job<T> {
    fn join(&mut self) {
        if let Some((thread, _)) = self.running.take() {
            crate::strict::outlive(thread.join());
        }
    }
}

/// No thread may outlive the plugin's code, which the host can unload.
impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.join();
    }
}

/// A result that follows its input as fast as the work allows, skipping inputs that it missed.
pub struct Derived<K, T> {
    job: Job<(K, T)>,
    asked: Option<K>,
    latest: Option<(K, T)>,
}

impl<K: Clone + PartialEq + Send + 'static, T: Send + 'static> Derived<K, T> {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        Self { job: Job::new(repaint), asked: None, latest: None }
    }

    pub fn collect(&mut self) {
        self.latest = self.job.take().or(self.latest.take());
    }

    pub fn follow(&mut self, input: &K, work: fn(&K) -> T) {
        if !self.job.is_busy() && self.asked.as_ref() != Some(input) {
            let input = self.asked.insert(input.clone()).clone();
            self.job.start(move || {
                let result = work(&input);
                (input, result)
            });
        }
    }

    /// The newest result, with the input that it is for.
    pub fn latest(&self) -> Option<&(K, T)> {
        self.latest.as_ref()
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.job.is_busy()
    }
}

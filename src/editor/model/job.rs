//! Work that may be slow, done away from the window.

use std::task::Poll;

use crate::editor::repaint::RepaintNotifier;
use crate::system::{Running, Task};

/// One piece of work at a time. Starting another does nothing while it is busy.
pub struct Job<T> {
    running: Option<Running<T>>,
    is_cancelled: bool,
    repaint: RepaintNotifier,
}

impl<T: Send + 'static> Job<T> {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        Self { running: None, is_cancelled: false, repaint: repaint.clone() }
    }

    /// Whether there is a result still to [`take`](Self::take).
    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Starts work on files. A browser does it at once, so anything that computes for long is a task.
    pub fn start(&mut self, work: impl FnOnce() -> T + Send + 'static) {
        self.start_with(|done| Running::closure(work, done));
    }

    pub fn start_task(&mut self, task: impl Task<Output = T>) {
        self.start_with(|done| Running::task(task, done));
    }

    /// `start` is given what to call when the work is done.
    pub fn start_with(&mut self, start: impl FnOnce(Box<dyn FnOnce() + Send>) -> Running<T>) {
        if !self.is_busy() {
            let repaint = self.repaint.clone();
            (self.running, self.is_cancelled) =
                (Some(start(Box::new(move || repaint.request_repaint()))), false);
        }
    }

    /// The share of a task that is done, unless it has ended or been cancelled.
    pub fn progress(&self) -> Option<f32> {
        self.running.as_ref().filter(|_| !self.is_cancelled).map(Running::progress)
    }

    /// Has a task end soon, with no result.
    pub fn cancel(&mut self) {
        self.running.iter_mut().for_each(Running::cancel);
        self.is_cancelled = true;
    }

    /// The result, once it is ready.
    pub fn take(&mut self) -> Option<T> {
        let Poll::Ready(result) = self.running.as_mut()?.poll() else { return None };
        self.running = None;
        result.filter(|_| !self.is_cancelled)
    }
}

/// A result that follows its task as fast as the work allows, skipping tasks that it missed.
pub struct Derived<K: Task> {
    job: Job<K::Output>,
    asked: Option<K>,
    latest: Option<(K, K::Output)>,
}

impl<K: Task + Clone + PartialEq> Derived<K> {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        Self { job: Job::new(repaint), asked: None, latest: None }
    }

    pub fn collect(&mut self) {
        if let Some(result) = self.job.take() {
            self.latest = self.asked.clone().zip(Some(result));
        }
    }

    pub fn follow(&mut self, task: K) {
        if !self.job.is_busy() && self.asked.as_ref() != Some(&task) {
            self.job.start_task(self.asked.insert(task).clone());
        }
    }

    /// The newest result, with the task that it is for.
    pub fn latest(&self) -> Option<&(K, K::Output)> {
        self.latest.as_ref()
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.job.is_busy()
    }
}

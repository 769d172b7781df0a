//! Work in Workers. `web/tasks.rs` lists what they can do.

use std::any::type_name;
use std::task::Poll;

use super::bridge::{self, Pending};
use crate::Error;
use crate::system::task::Task;

/// Turns an answer's bytes, or the reason that there are none, into the outcome.
type Reader<T> = Box<dyn FnOnce(Result<Vec<u8>, String>) -> T>;

/// Work that has begun. Dropping it cancels it.
pub(crate) struct Running<T> {
    outcome: Option<T>,
    awaited: Option<(Pending, Reader<T>)>,
}

/// What a Worker does with a task's bytes. It gives the outcome's.
pub(in crate::web) fn perform<K: Task>(input: &[u8]) -> postcard::Result<Vec<u8>> {
    let report = |share| {
        bridge::report_progress(share);
        // Cancelling ends the whole Worker.
        true
    };
    postcard::to_stdvec(&postcard::from_bytes::<K>(input)?.run(&report))
}

fn outcome_of<K: Task>(bytes: &[u8]) -> Result<K::Output, String> {
    postcard::from_bytes(bytes).map_err(|why| why.to_string())
}

impl<T: 'static> Running<T> {
    /// Work on files is done at once, as they are all in memory.
    pub fn closure(work: impl FnOnce() -> T, done: impl FnOnce()) -> Self {
        let outcome = Some(work());
        done();
        Self { outcome, awaited: None }
    }

    /// Every answer wakes the page, so nothing need be called then.
    pub fn task(task: impl Task<Output = T>, _done: impl FnOnce()) -> Self {
        Self::task_in(None, task)
    }

    /// Tasks that name a `worker` find what the last left in it, unless that failed or was cancelled.
    pub fn task_in<K: Task<Output = T>>(worker: Option<&str>, task: K) -> Self {
        let files = task.files().iter().map(|path| path.to_string_lossy().into_owned()).collect();
        let input = postcard::to_stdvec(&task).unwrap_or_default();
        let pending = bridge::run_task(type_name::<K>(), &input, files, worker);
        Self::awaiting(pending, move |answer| {
            let outcome = answer.and_then(|bytes| outcome_of::<K>(&bytes));
            outcome.unwrap_or_else(|why| task.failed(&why))
        })
    }

    pub(super) fn awaiting(
        pending: Pending,
        read: impl FnOnce(Result<Vec<u8>, String>) -> T + 'static,
    ) -> Self {
        Self { outcome: None, awaited: Some((pending, Box::new(read))) }
    }
}

impl<T> Running<T> {
    /// Ends the Worker of this name, with all that it remembers.
    pub fn dismiss(worker: &str) {
        bridge::dismiss_worker(worker);
    }

    /// The outcome, which is `None` if the work was cancelled.
    pub fn poll(&mut self) -> Poll<Option<T>> {
        if let Some((pending, read)) = self.awaited.take_if(|(pending, _)| pending.is_done()) {
            self.outcome =
                Some(read(pending.answer().map(|bytes| bytes.to_vec()).ok_or_else(|| pending.fault())));
        }
        if self.awaited.is_some() { Poll::Pending } else { Poll::Ready(self.outcome.take()) }
    }

    /// The share of a task that is done.
    pub fn progress(&self) -> f32 {
        self.awaited.as_ref().map_or(1.0, |(pending, _)| pending.progress())
    }

    pub fn cancel(&mut self) {
        self.awaited.take().inspect(|(pending, _)| pending.cancel());
    }
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// A Worker has one core.
pub(crate) fn on_all_cores<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    Ok(work())
}

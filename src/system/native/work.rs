//! Work on threads that end with it. No thread may outlive a plugin's code, which its host can unload.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::task::Poll;
use std::thread::{self, JoinHandle};

use crate::Error;
use crate::system::task::Task;

#[derive(Default)]
struct Progress {
    thousandths: AtomicU32,
    is_cancelled: AtomicBool,
}

/// Work that has begun. Each constructor calls `done` once there is an outcome. Dropping it cancels it, and waits.
pub(crate) struct Running<T> {
    thread: Option<JoinHandle<()>>,
    outcome: Receiver<T>,
    progress: Arc<Progress>,
}

impl<T: Send + 'static> Running<T> {
    /// For work on files, which is quick unless the disk is slow.
    pub fn closure(work: impl FnOnce() -> T + Send + 'static, done: impl FnOnce() + Send + 'static) -> Self {
        let (sender, outcome) = channel();
        // If there is no thread the channel closes, which says that the work was lost.
        let thread = thread::Builder::new().name("ouro-editor-job".to_owned()).spawn(move || {
            let _ = sender.send(work());
            done();
        });
        Self { thread: thread.ok(), outcome, progress: Arc::default() }
    }

    pub fn task(task: impl Task<Output = T>, done: impl FnOnce() + Send + 'static) -> Self {
        let progress = Arc::<Progress>::default();
        let told = progress.clone();
        let report = move |share: f32| {
            told.thousandths.fetch_max((1000.0 * share) as u32, Relaxed);
            !told.is_cancelled.load(Relaxed)
        };
        let mut running = Self::closure(move || task.run(&report), done);
        running.progress = progress;
        running
    }
}

impl<T> Running<T> {
    /// Never waits for the thread, which only the user can end.
    pub(super) fn detached(mut self) -> Self {
        super::loading::stay_loaded();
        self.thread = None;
        self
    }

    /// The outcome, which is `None` if the work was lost.
    pub fn poll(&mut self) -> Poll<Option<T>> {
        match self.outcome.try_recv() {
            Err(TryRecvError::Empty) => Poll::Pending,
            outcome => Poll::Ready(outcome.ok()),
        }
    }

    /// The share of a task that is done.
    pub fn progress(&self) -> f32 {
        self.progress.thousandths.load(Relaxed) as f32 / 1000.0
    }

    /// Has a task end soon.
    pub fn cancel(&mut self) {
        self.progress.is_cancelled.store(true, Relaxed);
    }
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.cancel();
        if let Some(thread) = self.thread.take() {
            crate::strict::outlive(thread.join());
        }
    }
}

/// Gives the parallel iterators in `work` a thread for each core.
pub(crate) fn on_all_cores<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    let threads = rayon::ThreadPoolBuilder::new().thread_name(|_| "ouro-match".to_owned());
    threads.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work)).map_err(Error::new)
}

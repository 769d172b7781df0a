//! Keeps a patch's texts (its curves, programs and tuning) and bakes them into tables and code,
//! on a thread that lives only while there is work or an engine.

pub(crate) mod snapshot;
mod work;

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle, Thread};

use self::snapshot::Snapshot;
pub(super) use self::work::USUAL_RATE;
use self::work::{PendingRequest, Started, Texts, Work};
use super::knobs::Knobs;
use super::outbox::{Notification, Outbox};
use super::safety::lock;
use crate::engine::{Request, Room};
use crate::files::set_list::SetList;
use crate::{Error, Patch};

pub(crate) struct BakeThread {
    work: Arc<Work>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

/// Carries the audio thread's wishes to the baking thread.
pub(super) struct Requests {
    request: Arc<PendingRequest>,
    thread: Option<Thread>,
}

impl Requests {
    pub fn ask(&self, request: Request) {
        self.request.add(request);
        self.wake();
    }

    /// Has the thread look for work, such as freeing what the engine has retired.
    pub fn wake(&self) {
        self.thread.iter().for_each(Thread::unpark);
    }
}

impl BakeThread {
    pub(super) fn new(patch: &Patch, knobs: Arc<Knobs>, outbox: Arc<Outbox>) -> Self {
        let texts = Mutex::new(Texts { patch: patch.clone(), ..Texts::default() });
        let (request, has_scale, wanted) = Default::default();
        let work = Work { link: Mutex::new(None), texts, knobs, outbox, request, has_scale, wanted };
        Self { work: Arc::new(work), thread: Mutex::new(None) }
    }

    pub(super) fn start(&self, sample_rate: u32) -> Result<(Started, Requests), Error> {
        let started = self.work.start(&mut lock(&self.work.link), sample_rate)?;
        self.bake_soon();
        let thread = lock(&self.thread).as_ref().map(|running| running.thread().clone());
        Ok((started, Requests { request: self.work.request.clone(), thread }))
    }

    pub fn stop(&self) {
        *lock(&self.work.link) = None;
        lock(&self.thread).iter().for_each(|running| running.thread().unpark());
    }

    /// Keeps the thread from baking, for as long as the result lives.
    #[cfg(test)]
    pub fn pause(&self) -> impl Sized {
        lock(&self.work.link)
    }

    pub fn has_scale(&self) -> bool {
        self.work.has_scale.load(SeqCst)
    }

    pub fn refusal(&self) -> Option<Error> {
        lock(&self.work.texts).refusal.clone()
    }

    pub fn refuse(&self, why: Error) {
        lock(&self.work.texts).refusal = Some(why);
    }

    pub fn patch(&self) -> Patch {
        self.work.snapshot().patch
    }

    /// The last good curves and program, unless they are the patch's own or the defaults.
    pub fn stand_ins(&self) -> Option<Patch> {
        let texts = lock(&self.work.texts);
        let are_used = !texts.last_good.has_texts_of(texts.patch.layers())
            && !texts.last_good.has_texts_of(std::iter::repeat(&Patch::default()));
        are_used.then(|| texts.last_good.texts())
    }

    pub fn revision(&self) -> u64 {
        lock(&self.work.texts).revision
    }

    #[cfg(test)]
    pub fn problems(&self) -> Vec<crate::engine::Problem> {
        lock(&self.work.texts).problems.clone()
    }

    pub fn is_baked(&self) -> bool {
        let texts = lock(&self.work.texts);
        texts.baked == texts.revision
    }

    pub fn edit(&self, change: impl FnOnce(&mut Patch)) {
        let mut texts = lock(&self.work.texts);
        change(&mut texts.patch);
        texts.revision += 1;
        drop(texts);
        self.work.outbox.post(&[Notification::Unsaved, Notification::Names]);
        self.bake_soon();
    }

    /// Has the rack made afresh, in the background, if its values have outgrown it.
    pub fn check_room(&self) {
        lock(&self.work.texts).may_be_cramped = true;
        self.bake_soon();
    }

    /// The engine gets none of the new values until one of the `bake` calls follows.
    pub fn replace(&self, patch: &Patch, last_good: &Patch) {
        self.work.replace(patch, last_good);
    }

    pub fn set_list(&self) -> SetList {
        lock(&self.work.texts).set_list.clone()
    }

    pub fn replace_set_list(&self, new: SetList) {
        if new != self.set_list() {
            self.work.edit_set_list(|list| *list = new);
            self.bake_soon();
        }
    }

    /// Follows a program change or a foot switch before it returns.
    pub fn select(&self, request: Request) {
        self.work.select(request);
        self.bake_now();
    }

    /// With no engine there is nothing to do: the next start bakes.
    pub fn bake_now(&self) {
        if let Some(link) = lock(&self.work.link).as_mut() {
            self.work.bake(link);
            self.bake_soon();
        }
    }

    /// Requests made while the thread is busy become one, for the newest texts.
    pub fn bake_soon(&self) {
        let mut thread = lock(&self.thread);
        if std::mem::replace(&mut lock(&self.work.texts).has_thread, true) {
            return thread.iter().for_each(|running| running.thread().unpark());
        }
        if let Some(finished) = thread.take() {
            crate::strict::outlive(finished.join());
        }
        let work = self.work.clone();
        *thread = thread::Builder::new().name("ouro-bake".into()).spawn(move || work.run()).ok();
        lock(&self.work.texts).has_thread = thread.is_some();
    }
}

/// For a browser, which starts no thread: its page has a Worker do the baking.
#[allow(dead_code)]
impl BakeThread {
    /// What must be baked, if the texts have changed or the values have outgrown the engine's `room`.
    pub fn due(&self, room: &Room) -> Option<Snapshot> {
        let may_be_cramped = std::mem::take(&mut lock(&self.work.texts).may_be_cramped);
        let is_stale = !self.is_baked();
        let snapshot = (is_stale || may_be_cramped).then(|| self.work.snapshot())?;
        (is_stale || !room.fits(&snapshot.patch)).then_some(snapshot)
    }

    pub fn snapshot(&self) -> Snapshot {
        self.work.snapshot()
    }

    /// Whether another sound has taken the place of that in `snapshot`.
    pub fn has_left(&self, snapshot: &Snapshot) -> bool {
        lock(&self.work.texts).changed != snapshot.changed
    }

    /// Records that the engine was sent `snapshot` with the texts of `playing`, or else that it could not be baked.
    pub fn settle(&self, snapshot: &Snapshot, playing: Option<Patch>) {
        match playing {
            Some(playing) => self.work.publish(snapshot, playing),
            None => self.work.give_up(snapshot),
        }
    }
}

/// The host may unload the library next, so the thread must not outlive its instance.
impl Drop for BakeThread {
    fn drop(&mut self) {
        lock(&self.work.texts).closing = true;
        self.work.wanted.store(u64::MAX, SeqCst);
        if let Some(running) = lock(&self.thread).take() {
            running.thread().unpark();
            crate::strict::outlive(running.join());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::work::IDLE_POLL;
    use super::*;

    /// A second baking would reach the engine at no set time, so two bounces would differ.
    #[test]
    fn the_thread_leaves_alone_what_was_baked_while_it_waited_for_the_lock() {
        let patch = Patch::from_program("noise/4");
        let baker = BakeThread::new(&Patch::default(), Arc::new(Knobs::new(&patch)), Arc::default());
        let _engine = baker.start(USUAL_RATE).unwrap();
        let mut link = lock(&baker.work.link);
        baker.replace(&patch, &Patch::default());
        baker.bake_soon();
        thread::sleep(IDLE_POLL);
        baker.work.bake(link.as_mut().unwrap());
        // Any baking fills this in again.
        assert_eq!(std::mem::take(&mut lock(&baker.work.texts).last_good).program, patch.program);
        drop(link);
        thread::sleep(2 * IDLE_POLL);
        baker.stop();
        lock(&baker.thread).take().unwrap().join().unwrap();
        assert!(lock(&baker.work.texts).last_good == Patch::default(), "it was baked twice");
    }
}

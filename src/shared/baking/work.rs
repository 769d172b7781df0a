//! The baking itself, and the loop of the thread that does it.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::snapshot::{Sent, Snapshot};
use crate::engine::{Loader, Monitor, Request, abandoning};
use crate::files::set_list::SetList;
use crate::shared::knobs::Knobs;
use crate::shared::outbox::{Notification, Outbox};
use crate::shared::safety::{catch_panic, lock};
use crate::{Engine, Error, Patch};

/// The rate that texts are checked at while no engine runs.
pub(in crate::shared) const USUAL_RATE: u32 = 48_000;
/// The seed is the renderer's default, so that the two give the same samples.
const SEED: u64 = 0;
/// After its last job the thread stays for this many polls, to free what the engine retires.
const IDLE_POLLS: u32 = 10;
pub(super) const IDLE_POLL: Duration = Duration::from_millis(100);

/// How long a sound that has been replaced may go on baking. Any usual one is done by then, and so is heard whole.
const PATIENCE: Duration = Duration::from_secs(2);

/// The [`Request`] that has yet to be followed, in one word so that the audio thread needs no lock.
#[derive(Default)]
pub(super) struct PendingRequest(AtomicU32);

impl PendingRequest {
    fn unpack(word: u32) -> Request {
        Request { program: ((word >> 8) as u16).checked_sub(1), steps: word as i8 }
    }

    pub fn add(&self, later: Request) {
        self.0.update(SeqCst, SeqCst, |word| {
            let Request { program, steps } = Self::unpack(word).then(later);
            program.map_or(0, |number| u32::from(number) + 1) << 8 | u32::from(steps as u8)
        });
    }

    fn take(&self) -> Option<Request> {
        Some(self.0.swap(0, SeqCst)).filter(|&word| word != 0).map(Self::unpack)
    }
}

pub(super) struct Work {
    /// Held for as long as baking takes, and locked before `texts`.
    pub link: Mutex<Option<EngineLink>>,
    /// Only ever held briefly.
    pub texts: Mutex<Texts>,
    pub knobs: Arc<Knobs>,
    pub outbox: Arc<Outbox>,
    pub request: Arc<PendingRequest>,
    /// Whether the patch that was last baked has a tuning in any layer.
    pub has_scale: AtomicBool,
    /// [`Texts::changed`] without the lock, or `u64::MAX` once no sound is wanted.
    pub wanted: Arc<AtomicU64>,
}

/// A new engine, and what goes with it.
pub(in crate::shared) struct Started {
    pub engine: Engine,
    pub monitor: Monitor,
}

#[derive(Default)]
pub(super) struct Texts {
    pub patch: Patch,
    /// The last good texts, which sound in place of any that fail.
    pub last_good: Patch,
    #[cfg(test)]
    pub problems: Vec<crate::engine::Problem>,
    pub set_list: SetList,
    /// Whether the sound after the set list's place may not be the one that is ready.
    pub is_unprepared: bool,
    pub revision: u64,
    /// The revision at which the whole patch was last replaced.
    pub replaced: u64,
    /// The revision of the last replacement that brought another sound, and that sound's [`Knobs::patch_number`].
    pub changed: u64,
    pub number: u32,
    pub baked: u64,
    /// Whether a value has been turned that the rack may have no room for.
    pub may_be_cramped: bool,
    /// Why the last state or program was not loaded.
    pub refusal: Option<Error>,
    pub has_thread: bool,
    pub closing: bool,
}

/// The loader of the running engine, and what it was last sent.
pub(super) struct EngineLink {
    loader: Loader,
    sent: Sent,
}

impl Work {
    pub fn run(&self) {
        let mut polls = 0;
        loop {
            if let Some(request) = self.request.take() {
                catch_panic((), || self.select(request));
            }
            // The link is locked first, as whoever holds it may be baking these very texts.
            let mut link = lock(&self.link);
            let mut texts = lock(&self.texts);
            let is_stale = texts.baked != texts.revision;
            if texts.closing || (!is_stale && polls >= IDLE_POLLS && link.is_none()) {
                texts.has_thread = false;
                return;
            }
            let may_be_cramped = std::mem::take(&mut texts.may_be_cramped);
            drop(texts);
            let is_cramped = |link: &EngineLink| !link.loader.bakery.room.fits(&self.snapshot().patch);
            let is_stale = is_stale || may_be_cramped && link.as_ref().is_some_and(is_cramped);
            match (link.as_mut(), is_stale) {
                (Some(link), true) => self.bake(link),
                (Some(link), false) => link.loader.tidy(),
                // With no engine, one is made just to learn which texts are good.
                (None, true) => drop(self.start(&mut None, USUAL_RATE)),
                (None, false) => {}
            }
            if let Some(link) = link.as_mut() {
                catch_panic((), || self.prepare(link));
            }
            polls = if is_stale { 0 } else { polls + 1 };
            let is_idle = polls >= IDLE_POLLS && link.is_some();
            drop(link);
            if is_idle {
                thread::park();
                polls = 0;
            } else {
                thread::park_timeout(IDLE_POLL);
            }
        }
    }

    pub fn replace(&self, patch: &Patch, last_good: &Patch) {
        let mut texts = lock(&self.texts);
        // The notes that sound when a host loads the same state again stay under the knobs.
        let is_same = self.with_values(&texts.patch) == *patch;
        texts.number = self.knobs.hold(patch);
        (texts.patch, texts.last_good, texts.refusal) = (patch.clone(), last_good.clone(), None);
        texts.revision += 1;
        (texts.replaced, texts.is_unprepared) = (texts.revision, true);
        if !is_same {
            texts.changed = texts.revision;
            self.wanted.store(texts.changed, SeqCst);
        }
        drop(texts);
        self.outbox.drop_values();
        self.outbox.post(&[Notification::Names]);
    }

    /// Goes to the sound that a program change or a foot switch asks for.
    pub fn select(&self, request: Request) {
        let (current, mut set_list) = (self.snapshot().patch, lock(&self.texts).set_list.clone());
        match set_list.select(request, &current) {
            Some(Ok(patch)) => {
                self.edit_set_list(|list| {
                    list.place = set_list.place.filter(|&place| place < list.sounds.len())
                });
                self.replace(&patch, &Patch::default());
                self.outbox.post(&[Notification::Values]);
            }
            Some(Err(why)) => lock(&self.texts).refusal = Some(why),
            None => {}
        }
    }

    pub fn edit_set_list(&self, change: impl FnOnce(&mut SetList)) {
        let mut texts = lock(&self.texts);
        change(&mut texts.set_list);
        texts.is_unprepared = true;
    }

    /// Has the set list's next sound ready, unless a sound that is wanted now has yet to be baked.
    fn prepare(&self, link: &mut EngineLink) {
        let mut texts = lock(&self.texts);
        if texts.baked == texts.revision && std::mem::take(&mut texts.is_unprepared) {
            let set_list = texts.set_list.clone();
            drop(texts);
            link.loader
                .prepare(set_list.next().and_then(|_| set_list.upcoming(&self.snapshot().patch)).as_ref());
        }
    }

    /// `patch` with the knobs' values.
    fn with_values(&self, patch: &Patch) -> Patch {
        let mut patch = patch.clone();
        self.knobs.copy_to(&mut patch);
        patch
    }

    pub fn snapshot(&self) -> Snapshot {
        let texts = lock(&self.texts);
        let Texts { revision, changed, number, .. } = *texts;
        Snapshot {
            patch: self.with_values(&texts.patch),
            last_good: texts.last_good.clone(),
            revision,
            changed,
            number,
        }
    }

    pub fn start(&self, link: &mut Option<EngineLink>, sample_rate: u32) -> Result<Started, Error> {
        let snapshot = self.snapshot();
        let start = || {
            let (engine, loader, monitor) = Engine::linked(&snapshot.patch, sample_rate, SEED)?;
            lock(&self.texts).is_unprepared = true;
            let new = EngineLink { loader, sent: Sent::new(&snapshot) };
            self.finish(link.insert(new), &snapshot);
            Ok(Started { engine, monitor })
        };
        self.survive(&snapshot, start).unwrap_or_else(|| Err(Error::new("the patch could not be baked")))
    }

    pub fn bake(&self, link: &mut EngineLink) {
        let snapshot = self.snapshot();
        self.survive(&snapshot, || {
            if link.sent.can_be_edited_to(&snapshot, &link.loader.bakery) {
                link.loader.bakery.stage_edit(&snapshot.patch);
            } else {
                link.loader.stage_change(&snapshot.patch);
                link.sent = Sent::new(&snapshot);
            }
            self.finish(link, &snapshot);
        });
    }

    /// Baking runs users' formulas, at times on the host's own thread, where a panic would abort it.
    fn survive<T>(&self, snapshot: &Snapshot, baking: impl FnOnce() -> T) -> Option<T> {
        let (wanted, changed, start) = (self.wanted.clone(), snapshot.changed, Instant::now());
        let is_unwanted = move || wanted.load(SeqCst) != changed && start.elapsed() > PATIENCE;
        let outcome = abandoning(is_unwanted, || catch_panic(None, || Some(baking())));
        if outcome.is_none() {
            self.give_up(snapshot);
        }
        outcome
    }

    /// Sends a snapshot that is staged, with good texts in place of those that failed.
    fn finish(&self, link: &mut EngineLink, snapshot: &Snapshot) {
        #[cfg(test)]
        let problems = link.loader.problems();
        link.sent.mend(snapshot, &mut link.loader.bakery);
        link.loader.send(snapshot.number);
        #[cfg(test)]
        lock(&self.texts).problems.clone_from(&problems);
        self.publish(snapshot, link.sent.playing.clone());
    }

    /// Records that the engine has been sent a snapshot, with the texts of `playing`.
    pub fn publish(&self, snapshot: &Snapshot, playing: Patch) {
        self.has_scale.store(snapshot.patch.layers().any(|layer| layer.tuning.is_some()), SeqCst);
        let mut texts = lock(&self.texts);
        if snapshot.revision >= texts.replaced {
            (texts.last_good, texts.baked) = (playing, snapshot.revision);
            self.knobs.release();
        }
    }

    /// Records that a snapshot could not be baked, so that it is not tried again.
    pub fn give_up(&self, snapshot: &Snapshot) {
        lock(&self.texts).baked = snapshot.revision;
        self.knobs.release();
    }
}

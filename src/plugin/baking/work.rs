//! The baking itself, and the loop of the thread that does it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use crate::engine::{Loader, Monitor, Problem};
use crate::files::midi::programs;
use crate::plugin::knobs::Knobs;
use crate::plugin::outbox::{Notification, Outbox};
use crate::plugin::safety::{catch_panic, lock};
use crate::{Engine, Error, Patch};

/// The rate that texts are checked at while no engine runs.
pub(in crate::plugin) const USUAL_RATE: u32 = 48_000;
/// The same as the renderer's, so that the two give the same samples.
const SEED: u64 = 0;
/// After its last job the thread stays for this many polls, to free what the engine retires.
const IDLE_POLLS: u32 = 10;
pub(super) const IDLE_POLL: Duration = Duration::from_millis(100);
pub(super) const NO_PROGRAM: u32 = u32::MAX;

pub(super) struct Work {
    /// Held for as long as baking takes, and locked before `texts`.
    pub link: Mutex<Option<EngineLink>>,
    /// Only ever held briefly.
    pub texts: Mutex<Texts>,
    pub knobs: Arc<Knobs>,
    pub outbox: Arc<Outbox>,
    /// The program change that has yet to be followed.
    pub program: Arc<AtomicU32>,
    /// Whether the patch that was last baked has a tuning.
    pub has_scale: AtomicBool,
}

/// A new engine, and what goes with it.
pub(in crate::plugin) struct Started {
    pub engine: Engine,
    pub monitor: Monitor,
    /// See [`Knobs::patch_number`].
    pub patch_number: Option<u32>,
}

#[derive(Default)]
pub(super) struct Texts {
    pub patch: Patch,
    /// The last good texts, which sound in place of any that fail.
    pub last_good: Patch,
    #[cfg(all(test, feature = "editor"))]
    pub problems: Vec<Problem>,
    pub revision: u64,
    /// The revision at which the whole patch was last replaced.
    pub replaced: u64,
    pub baked: u64,
    /// Why the last state or program was not loaded.
    pub refusal: Option<Error>,
    pub has_thread: bool,
    pub closing: bool,
}

/// The loader of the running engine, and what it was last sent.
pub(super) struct EngineLink {
    loader: Loader,
    /// The texts that the engine has tables for.
    playing: Patch,
    /// The revision at which they were last replaced.
    replaced: u64,
}

pub(super) struct Snapshot {
    pub patch: Patch,
    last_good: Patch,
    revision: u64,
    replaced: u64,
}

impl Work {
    pub fn run(&self) {
        let mut polls = 0;
        loop {
            if let Ok(number) = self.program.swap(NO_PROGRAM, SeqCst).try_into() {
                catch_panic((), || self.change_program(number));
            }
            // The link is locked first, as whoever holds it may be baking these very texts.
            let mut link = lock(&self.link);
            let mut texts = lock(&self.texts);
            let is_stale = texts.baked != texts.revision;
            if texts.closing || (!is_stale && polls >= IDLE_POLLS && link.is_none()) {
                texts.has_thread = false;
                return;
            }
            drop(texts);
            match (link.as_mut(), is_stale) {
                (Some(link), true) => self.bake(link),
                (Some(link), false) => link.loader.tidy(),
                // With no engine, one is made just to learn which texts are good.
                (None, true) => drop(self.start(&mut None, USUAL_RATE)),
                (None, false) => {}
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
        self.knobs.hold(&patch.values);
        (texts.patch, texts.last_good, texts.refusal) = (patch.clone(), last_good.clone(), None);
        texts.revision += 1;
        texts.replaced = texts.revision;
        drop(texts);
        self.outbox.drop_values();
        self.outbox.post(&[Notification::Names]);
    }

    pub fn change_program(&self, number: u16) {
        match programs::preset(number) {
            Some(Ok(patch)) => {
                self.replace(&patch.browsed_from(&self.knobs.values()), &Patch::default());
                self.outbox.post(&[Notification::Values]);
            }
            Some(Err(why)) => lock(&self.texts).refusal = Some(why),
            None => {}
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let texts = lock(&self.texts);
        let patch = Patch { values: self.knobs.values(), ..texts.patch.clone() };
        Snapshot {
            patch,
            last_good: texts.last_good.clone(),
            revision: texts.revision,
            replaced: texts.replaced,
        }
    }

    pub fn start(&self, link: &mut Option<EngineLink>, sample_rate: u32) -> Result<Started, Error> {
        let snapshot = self.snapshot();
        let start = || {
            let (engine, loader, monitor) = Engine::linked(&snapshot.patch, sample_rate, SEED)?;
            let new = EngineLink { loader, playing: Patch::default(), replaced: snapshot.replaced };
            let patch_number = self.finish(link.insert(new), &snapshot);
            Ok(Started { engine, monitor, patch_number })
        };
        self.survive(&snapshot, start).unwrap_or_else(|| Err(Error::new("the patch could not be baked")))
    }

    pub fn bake(&self, link: &mut EngineLink) {
        let snapshot = self.snapshot();
        self.survive(&snapshot, || {
            if std::mem::replace(&mut link.replaced, snapshot.replaced) != snapshot.replaced {
                link.loader.withhold();
            }
            link.loader.load(&snapshot.patch);
            self.finish(link, &snapshot);
        });
    }

    /// Baking runs users' formulas, at times on the host's own thread, where a panic would abort it.
    fn survive<T>(&self, snapshot: &Snapshot, baking: impl FnOnce() -> T) -> Option<T> {
        let outcome = catch_panic(None, || Some(baking()));
        if outcome.is_none() {
            lock(&self.texts).baked = snapshot.revision;
            self.knobs.release();
        }
        outcome
    }

    /// After a snapshot is loaded, replaces its failed texts with good ones and publishes the problems.
    /// Returns the patch's number, unless it has been replaced meanwhile.
    fn finish(&self, link: &mut EngineLink, snapshot: &Snapshot) -> Option<u32> {
        let problems = link.loader.problems();
        link.playing = mended(&snapshot.patch, &problems, &link.playing);
        // The loader falls back on what it had before, which may have been another patch's.
        for stand_ins in [&snapshot.last_good, &Patch::default()] {
            let wanted = mended(&snapshot.patch, &problems, stand_ins);
            if wanted == link.playing {
                break;
            }
            link.loader.load(&wanted);
            let failures = link.loader.problems();
            link.playing = mended(&wanted, &failures, &link.playing);
            if failures.is_empty() {
                break;
            }
        }
        self.has_scale.store(snapshot.patch.tuning.is_some(), SeqCst);
        let mut texts = lock(&self.texts);
        if snapshot.revision >= texts.replaced {
            (texts.last_good, texts.baked) = (link.playing.clone(), snapshot.revision);
            #[cfg(all(test, feature = "editor"))]
            texts.problems.clone_from(&problems);
            self.knobs.release();
        }
        self.knobs.patch_number()
    }
}

/// `patch` with the text from `stand_ins` wherever it has a problem.
fn mended(patch: &Patch, problems: &[Problem], stand_ins: &Patch) -> Patch {
    let mut patch = patch.clone();
    problems.iter().for_each(|problem| patch.take_text(problem, stand_ins));
    patch
}

//! Keeps a patch's texts and bakes them, on a thread that lives only while there is work.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::knobs::Knobs;
use super::shared::lock;
use crate::engine::{Loader, Monitor, Problem, Values};
use crate::{Engine, Error, Patch};

/// The rate that texts are checked at while no engine runs.
pub(super) const USUAL_RATE: u32 = 48_000;
/// The same as the renderer's, so that the two give the same samples.
const SEED: u64 = 0;
/// After its last job the thread stays for this many naps, to free what the engine retires.
const NAPS: u32 = 10;
const NAP: Duration = Duration::from_millis(100);

pub(super) struct Bakery {
    work: Arc<Work>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

struct Work {
    /// Held for as long as baking takes, and locked before `texts`.
    oven: Mutex<Option<Oven>>,
    /// Only ever held briefly.
    texts: Mutex<Texts>,
    knobs: Arc<Knobs>,
}

#[derive(Default)]
struct Texts {
    patch: Patch,
    /// Supplies the stand-in for a text that fails.
    last_good: Patch,
    #[cfg(all(test, feature = "editor"))]
    problems: Vec<Problem>,
    revision: u64,
    /// The revision at which the whole patch was last replaced.
    replaced: u64,
    baked: u64,
    has_thread: bool,
    closing: bool,
}

/// The way into one engine.
struct Oven {
    loader: Loader,
    /// The texts that the engine has tables for.
    playing: Patch,
}

impl Bakery {
    pub fn new(patch: &Patch, knobs: Arc<Knobs>) -> Self {
        let texts = Mutex::new(Texts { patch: patch.clone(), ..Texts::default() });
        Self { work: Arc::new(Work { oven: Mutex::new(None), texts, knobs }), thread: Mutex::new(None) }
    }

    /// A new engine, its monitor and the values that it starts with.
    pub fn start(&self, sample_rate: u32) -> Result<(Engine, Monitor, Values), Error> {
        self.work.start(&mut lock(&self.work.oven), sample_rate)
    }

    pub fn stop(&self) {
        *lock(&self.work.oven) = None;
    }

    pub fn patch(&self) -> Patch {
        self.work.snapshot().patch
    }

    /// The last good curves and program, unless they are the patch's own or the defaults.
    pub fn stand_ins(&self) -> Option<Patch> {
        let texts = lock(&self.work.texts);
        let Patch { curves, program, .. } = texts.last_good.clone();
        let stand_ins = Patch { curves, program, ..Patch::default() };
        let are_unused = stand_ins.curves == texts.patch.curves && stand_ins.program == texts.patch.program;
        (!are_unused && stand_ins != Patch::default()).then_some(stand_ins)
    }

    #[cfg(feature = "editor")]
    pub fn revision(&self) -> u64 {
        lock(&self.work.texts).revision
    }

    #[cfg(all(test, feature = "editor"))]
    pub fn problems(&self) -> Vec<Problem> {
        lock(&self.work.texts).problems.clone()
    }

    #[cfg(all(test, feature = "editor"))]
    pub fn is_baked(&self) -> bool {
        let texts = lock(&self.work.texts);
        texts.baked == texts.revision
    }

    #[cfg(feature = "editor")]
    pub fn edit(&self, change: impl FnOnce(&mut Patch)) {
        let mut texts = lock(&self.work.texts);
        change(&mut texts.patch);
        texts.revision += 1;
        drop(texts);
        self.bake_soon();
    }

    /// One of the `bake` calls must follow, as the values are held until then.
    pub fn replace(&self, patch: &Patch, last_good: &Patch) {
        let mut texts = lock(&self.work.texts);
        self.work.knobs.hold(&patch.values);
        (texts.patch, texts.last_good) = (patch.clone(), last_good.clone());
        texts.revision += 1;
        texts.replaced = texts.revision;
    }

    /// With no engine there is nothing to do: the next start bakes.
    pub fn bake_now(&self) {
        if let Some(oven) = lock(&self.work.oven).as_mut() {
            self.work.bake(oven);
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
            let _ = finished.join();
        }
        let work = self.work.clone();
        *thread = thread::Builder::new().name("ouro-bake".into()).spawn(move || work.run()).ok();
        lock(&self.work.texts).has_thread = thread.is_some();
    }
}

/// The host may unload the library next, so the thread must not outlive its instance.
impl Drop for Bakery {
    fn drop(&mut self) {
        lock(&self.work.texts).closing = true;
        if let Some(running) = lock(&self.thread).take() {
            running.thread().unpark();
            let _ = running.join();
        }
    }
}

struct Snapshot {
    patch: Patch,
    last_good: Patch,
    revision: u64,
}

impl Work {
    fn run(&self) {
        let mut naps = 0;
        loop {
            // The oven comes first, as whoever holds it may be baking these very texts.
            let mut oven = lock(&self.oven);
            let mut texts = lock(&self.texts);
            let is_stale = texts.baked != texts.revision;
            if texts.closing || (!is_stale && naps == NAPS) {
                texts.has_thread = false;
                return;
            }
            drop(texts);
            match (oven.as_mut(), is_stale) {
                (Some(oven), true) => self.bake(oven),
                (Some(oven), false) => oven.loader.tidy(),
                // With no engine, one is made just to learn which texts are good.
                (None, true) => drop(self.start(&mut None, USUAL_RATE)),
                (None, false) => {}
            }
            drop(oven);
            naps = if is_stale { 0 } else { naps + 1 };
            thread::park_timeout(NAP);
        }
    }

    fn snapshot(&self) -> Snapshot {
        let texts = lock(&self.texts);
        let patch = Patch { values: self.knobs.values(), ..texts.patch.clone() };
        Snapshot { patch, last_good: texts.last_good.clone(), revision: texts.revision }
    }

    fn start(&self, oven: &mut Option<Oven>, sample_rate: u32) -> Result<(Engine, Monitor, Values), Error> {
        let snapshot = self.snapshot();
        let start = || {
            let (engine, loader, monitor) = Engine::linked(&snapshot.patch, sample_rate, SEED)?;
            self.finish(oven.insert(Oven { loader, playing: Patch::default() }), &snapshot);
            Ok((engine, monitor, snapshot.patch.values))
        };
        self.survive(&snapshot, start).unwrap_or_else(|| Err(Error::new("the patch could not be baked")))
    }

    fn bake(&self, oven: &mut Oven) {
        let snapshot = self.snapshot();
        self.survive(&snapshot, || {
            oven.loader.load(&snapshot.patch);
            self.finish(oven, &snapshot);
        });
    }

    /// Baking runs users' formulas, at times on the host's own thread, where a panic would abort it.
    fn survive<T>(&self, snapshot: &Snapshot, baking: impl FnOnce() -> T) -> Option<T> {
        let outcome = catch_unwind(AssertUnwindSafe(baking)).ok();
        if outcome.is_none() {
            lock(&self.texts).baked = snapshot.revision;
            self.knobs.release();
        }
        outcome
    }

    /// Follows the loading of a snapshot: sees to its failed texts and publishes the outcome.
    fn finish(&self, oven: &mut Oven, snapshot: &Snapshot) {
        let problems = oven.loader.problems();
        oven.playing = mended(&snapshot.patch, &problems, &oven.playing);
        // The loader falls back on what it had before, which may have been another patch's.
        for stand_ins in [&snapshot.last_good, &Patch::default()] {
            let wanted = mended(&snapshot.patch, &problems, stand_ins);
            if wanted == oven.playing {
                break;
            }
            oven.loader.load(&wanted);
            let failures = oven.loader.problems();
            oven.playing = mended(&wanted, &failures, &oven.playing);
            if failures.is_empty() {
                break;
            }
        }
        let mut texts = lock(&self.texts);
        if snapshot.revision >= texts.replaced {
            (texts.last_good, texts.baked) = (oven.playing.clone(), snapshot.revision);
            #[cfg(all(test, feature = "editor"))]
            texts.problems.clone_from(&problems);
            self.knobs.release();
        }
    }
}

/// `patch` with the text from `stand_ins` wherever it has a problem.
fn mended(patch: &Patch, problems: &[Problem], stand_ins: &Patch) -> Patch {
    let mut patch = patch.clone();
    for problem in problems {
        match problem.curve {
            Some(slot) => patch.curves[slot.index()].clone_from(&stand_ins.curves[slot.index()]),
            None => patch.program.clone_from(&stand_ins.program),
        }
    }
    patch
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A second baking would reach the engine at no set time, so two bounces would differ.
    #[test]
    fn the_thread_leaves_alone_what_was_baked_while_it_waited_for_the_oven() {
        let patch = Patch::from_program("noise/4");
        let bakery = Bakery::new(&Patch::default(), Arc::new(Knobs::new(&patch.values)));
        let _engine = bakery.start(USUAL_RATE).unwrap();
        let mut oven = lock(&bakery.work.oven);
        bakery.replace(&patch, &Patch::default());
        bakery.bake_soon();
        thread::sleep(NAP);
        bakery.work.bake(oven.as_mut().unwrap());
        // Any baking fills this in again.
        assert_eq!(std::mem::take(&mut lock(&bakery.work.texts).last_good).program, patch.program);
        drop(oven);
        lock(&bakery.thread).take().unwrap().join().unwrap();
        assert!(lock(&bakery.work.texts).last_good == Patch::default(), "it was baked twice");
    }
}

//! The queues between a running engine and the other threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_utils::atomic::AtomicCell;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::audition::{self, Audition, Clips};
use super::tables::{Baker, Problem, Update};
use super::{Event, Note, Param, Patch, PerCurve, Values};

/// Updates on their way in. Twice as many can wait on the way out, as a program retires later.
const UPDATES: usize = 8;

/// What the engine tells a watching editor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Report {
    /// A MIDI controller moved, for MIDI learn.
    Controller(u8),
    /// A learnt controller turned a parameter.
    Turned(Param, f32),
    /// The program blew up on this note, which was silenced.
    BlewUp(Note),
}

/// A picture of the engine, taken about 60 times a second while it is watched and sounding.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Status {
    pub voices: usize,
    /// Bit `k` is set while key `k` is down.
    pub keys: u128,
    /// The newest voice's frequency, 0 if none sounds, and its peak level.
    pub hertz: f32,
    pub level: f32,
    /// Its filter's cutoff in hertz, after key tracking and the envelope; 0 with no filter.
    pub cutoff: f32,
    /// Every parameter, as modulated for the newest voice.
    pub values: Values,
    /// The `x` at which the newest voice reads each curve, for curves read at one place.
    pub curve_points: PerCurve<Option<f32>>,
    /// Time spent over time played.
    pub load: f32,
}

/// Holds the newest update while the queue is full, which it is only when no audio is running.
type Overflow = Arc<AtomicCell<Option<Box<Update>>>>;

const _: () = assert!(AtomicCell::<Option<Box<Update>>>::is_lock_free());

/// The audio thread's ends of the queues.
pub(super) struct Port {
    updates: HeapCons<Box<Update>>,
    overflow: Overflow,
    retired: HeapProd<Box<Update>>,
    pub events: HeapCons<Event>,
    pub reports: HeapProd<Report>,
    pub status: HeapProd<Status>,
    pub scope: HeapProd<[f32; 2]>,
    pub audition: Audition,
    /// Whether there may be an update, so that most blocks cost one plain load.
    pending: Arc<AtomicBool>,
    /// Whether the updates are those of another sound, and must wait for its values.
    withheld: Arc<AtomicBool>,
    watched: Arc<AtomicBool>,
}

impl Port {
    /// The next update, if there will be room to retire it.
    pub fn take_update(&mut self) -> Option<Box<Update>> {
        if !self.pending.load(Ordering::Acquire)
            || self.retired.is_full()
            || self.withheld.load(Ordering::Acquire)
        {
            return None;
        }
        self.pending.swap(false, Ordering::AcqRel);
        let update = self.updates.try_pop().or_else(|| self.overflow.take())?;
        self.pending.store(true, Ordering::Relaxed);
        Some(update)
    }

    /// Hands back an update from [`Port::take_update`], now holding what it replaced, to be freed.
    pub fn retire(&mut self, update: Box<Update>) {
        if let Err(update) = self.retired.try_push(update) {
            // Cannot happen, as room was checked; a leak would be better than a free here.
            std::mem::forget(update);
        }
    }

    pub fn stop_withholding(&self) {
        self.withheld.store(false, Ordering::Release);
    }

    pub fn is_watched(&self) -> bool {
        self.watched.load(Ordering::Relaxed)
    }
}

/// Bakes a patch's curves, program and tuning and sends them in. This can be slow.
pub(crate) struct Loader {
    baker: Baker,
    updates: HeapProd<Box<Update>>,
    retired: HeapCons<Box<Update>>,
    overflow: Overflow,
    pending: Arc<AtomicBool>,
    withheld: Arc<AtomicBool>,
}

impl Loader {
    /// Keeps what is loaded from now on from the engine, until its sound is changed.
    pub fn withhold(&mut self) {
        self.withheld.store(true, Ordering::Release);
    }

    /// Sends everything but the parameter values, which travel as [`Event::Set`].
    pub fn load(&mut self, patch: &Patch) {
        let mut update = Box::new(self.baker.bake(patch));
        self.overflow.take().iter_mut().for_each(|older| update.inherit(older));
        self.tidy();
        self.overflow.store(self.updates.try_push(update).err());
        self.pending.store(true, Ordering::Release);
    }

    /// What is wrong with the patch last loaded.
    pub fn problems(&self) -> Vec<Problem> {
        self.baker.problems()
    }

    /// Frees what the engine has retired.
    pub fn tidy(&mut self) {
        self.retired.clear();
    }
}

/// Plays and watches a running engine. Nothing here waits.
pub(crate) struct Monitor {
    events: HeapProd<Event>,
    reports: HeapCons<Report>,
    status: HeapCons<Status>,
    scope: HeapCons<[f32; 2]>,
    pub clips: Clips,
    watched: Arc<AtomicBool>,
}

impl Monitor {
    /// Queues an event for the start of the next block; false if the queue is full.
    pub fn send(&mut self, event: Event) -> bool {
        self.events.try_push(event).is_ok()
    }

    /// The engine sends status and scope data only while it is watched.
    pub fn watch(&mut self, watched: bool) {
        self.watched.store(watched, Ordering::Relaxed);
    }

    /// Whether there is anything new to show.
    pub fn has_changes(&self) -> bool {
        !(self.reports.is_empty() && self.status.is_empty())
    }

    pub fn reports(&mut self) -> impl Iterator<Item = Report> {
        self.reports.pop_iter()
    }

    /// The newest status, if one has come since the last call.
    pub fn status(&mut self) -> Option<Status> {
        self.status.pop_iter().last()
    }

    /// The output since the last call, as left and right.
    pub fn scope(&mut self) -> impl Iterator<Item = [f32; 2]> {
        self.scope.pop_iter()
    }
}

pub(super) fn link(baker: Baker) -> (Port, Loader, Monitor) {
    let (updates_in, updates) = HeapRb::new(UPDATES).split();
    let (retired, retired_out) = HeapRb::new(2 * UPDATES + 4).split();
    let (events_in, events) = HeapRb::new(2048).split();
    let (reports, reports_out) = HeapRb::new(256).split();
    let (status, status_out) = HeapRb::new(16).split();
    let (scope, scope_out) = HeapRb::new(1 << 15).split();
    let [watched, pending, withheld] = [false; 3].map(|flag| Arc::new(AtomicBool::new(flag)));
    let overflow = Overflow::default();
    let (audition, clips) = audition::pair();
    (
        Port {
            updates,
            overflow: overflow.clone(),
            retired,
            events,
            reports,
            status,
            scope,
            audition,
            pending: pending.clone(),
            withheld: withheld.clone(),
            watched: watched.clone(),
        },
        Loader { baker, updates: updates_in, retired: retired_out, overflow, pending, withheld },
        Monitor {
            events: events_in,
            reports: reports_out,
            status: status_out,
            scope: scope_out,
            clips,
            watched,
        },
    )
}

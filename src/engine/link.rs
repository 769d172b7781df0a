//! The queues between a running engine and the other threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::tables::{Baker, Problem, Update};
use super::{CurveSlot, Event, Note, Param, Patch, Values};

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
    /// Every parameter, as modulated for the newest voice.
    pub values: Values,
    /// The `x` at which the newest voice reads each curve, for curves read at one place.
    pub curve_points: [Option<f32>; CurveSlot::COUNT],
    /// Time spent over time played.
    pub load: f32,
}

/// The audio thread's ends of the queues.
pub(super) struct Port {
    pub updates: HeapCons<Box<Update>>,
    pub retired: HeapProd<Box<Update>>,
    pub events: HeapCons<Event>,
    pub reports: HeapProd<Report>,
    pub status: HeapProd<Status>,
    pub scope: HeapProd<[f32; 2]>,
    watched: Arc<AtomicBool>,
}

impl Port {
    pub fn is_watched(&self) -> bool {
        self.watched.load(Ordering::Relaxed)
    }
}

/// Bakes a patch's curves, program and tuning and sends them in. This can be slow.
pub(crate) struct Loader {
    baker: Baker,
    updates: HeapProd<Box<Update>>,
    retired: HeapCons<Box<Update>>,
    /// An update that found the queue full, because no audio is running.
    waiting: Option<Box<Update>>,
}

impl Loader {
    /// Sends everything but the parameter values, which travel as [`Event::Set`].
    pub fn load(&mut self, patch: &Patch) {
        let mut update = Box::new(self.baker.bake(patch));
        update.program = update.program.or(self.waiting.take().and_then(|older| older.program));
        self.waiting = Some(update);
        self.tidy();
    }

    /// What is wrong with the patch last loaded.
    pub fn problems(&self) -> Vec<Problem> {
        self.baker.problems()
    }

    /// Frees what the engine has retired, and says whether an update still waits for room.
    pub fn tidy(&mut self) -> bool {
        self.retired.clear();
        self.waiting = self.waiting.take().and_then(|update| self.updates.try_push(update).err());
        self.waiting.is_some()
    }
}

/// Plays and watches a running engine. Nothing here waits.
pub(crate) struct Monitor {
    events: HeapProd<Event>,
    reports: HeapCons<Report>,
    status: HeapCons<Status>,
    scope: HeapCons<[f32; 2]>,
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
    pub fn has_news(&self) -> bool {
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
    let watched = Arc::new(AtomicBool::new(false));
    (
        Port { updates, retired, events, reports, status, scope, watched: watched.clone() },
        Loader { baker, updates: updates_in, retired: retired_out, waiting: None },
        Monitor { events: events_in, reports: reports_out, status: status_out, scope: scope_out, watched },
    )
}

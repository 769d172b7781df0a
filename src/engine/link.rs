//! The queues between a running engine and the other threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crossbeam_utils::atomic::AtomicCell;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::audition::{self, Audition, Clips};
use super::programs::Update;
use super::rack::Rack;
use super::{Event, Report, Status};

/// How many retired things can wait to be freed.
const RETIRED: usize = 64;

/// All that has been baked since the engine last looked.
#[derive(Default)]
pub(super) struct Delivery {
    /// A new rack, if the sound has changed.
    pub rack: Option<Box<Rack>>,
    /// For each layer, its edited tables and programs. They apply after any new rack.
    pub updates: Vec<Option<Box<Update>>>,
    /// The front end's number for the patch.
    pub number: u32,
}

#[derive(Default)]
struct Shared {
    delivery: AtomicCell<Option<Box<Delivery>>>,
    /// Whether there may be a delivery, so that most blocks cost one plain load.
    is_pending: AtomicBool,
    is_watched: AtomicBool,
    /// The layer that the editor shows.
    chosen: AtomicUsize,
}

const _: () = assert!(AtomicCell::<Option<Box<Delivery>>>::is_lock_free());

/// The audio thread's ends of the queues.
pub(super) struct Link {
    shared: Arc<Shared>,
    retired: HeapProd<Box<dyn Send>>,
    pub events: HeapCons<Event>,
    pub reports: HeapProd<Report>,
    pub status: HeapProd<Status>,
    pub scope: HeapProd<[f32; 2]>,
    pub audition: Audition,
}

impl Link {
    /// Takes any delivery, provided that there is room to retire `retiring` things after it.
    #[inline]
    pub fn take_delivery(&mut self, retiring: usize) -> Option<Box<Delivery>> {
        if !self.shared.is_pending.load(Ordering::Acquire) || self.room() < retiring {
            return None;
        }
        self.shared.is_pending.swap(false, Ordering::AcqRel);
        self.shared.delivery.take()
    }

    /// How many more things can be retired.
    pub fn room(&self) -> usize {
        self.retired.vacant_len()
    }

    /// Hands something back to be freed. There must be room.
    pub fn retire(&mut self, thing: Box<dyn Send>) {
        if let Err(thing) = self.retired.try_push(thing) {
            // A leak is better than a free here.
            std::mem::forget(thing);
        }
    }

    pub fn is_watched(&self) -> bool {
        self.shared.is_watched.load(Ordering::Relaxed)
    }

    pub fn chosen_layer(&self) -> usize {
        self.shared.chosen.load(Ordering::Relaxed)
    }
}

/// The baking thread's ends of the queues.
pub(super) struct Courier {
    shared: Arc<Shared>,
    retired: HeapCons<Box<dyn Send>>,
}

impl Courier {
    /// Sends `delivery`, merged with any earlier one that the engine has not yet taken.
    pub fn send(&mut self, mut delivery: Box<Delivery>) {
        if let Some(mut older) = self.shared.delivery.take().filter(|_| delivery.rack.is_none()) {
            delivery.rack = older.rack.take();
            for (place, older) in delivery.updates.iter_mut().zip(older.updates) {
                match (place.as_mut(), older) {
                    (Some(update), Some(mut older)) => update.inherit(&mut older),
                    (None, older) => *place = older,
                    (_, None) => {}
                }
            }
        }
        self.tidy();
        self.shared.delivery.store(Some(delivery));
        self.shared.is_pending.store(true, Ordering::Release);
    }

    /// Frees what the engine has retired.
    pub fn tidy(&mut self) {
        self.retired.clear();
    }
}

/// Plays and watches a running engine. Nothing here waits.
pub(crate) struct Monitor {
    shared: Arc<Shared>,
    events: HeapProd<Event>,
    reports: HeapCons<Report>,
    status: HeapCons<Status>,
    scope: HeapCons<[f32; 2]>,
    pub clips: Clips,
}

impl Monitor {
    /// Queues an event for the start of the next block; false if the queue is full.
    pub fn send(&mut self, event: Event) -> bool {
        self.events.try_push(event).is_ok()
    }

    /// Says whether an editor is open. The engine sends status and scope data only while it is watched.
    pub fn watch(&mut self, watched: bool) {
        self.shared.is_watched.store(watched, Ordering::Relaxed);
    }

    /// Chooses the layer that the status describes. In a General MIDI rack, the notes sent from here play that layer.
    pub fn choose_layer(&mut self, layer: usize) {
        self.shared.chosen.store(layer, Ordering::Relaxed);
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

pub(super) fn link() -> (Link, Courier, Monitor) {
    let (retired, retired_out) = HeapRb::new(RETIRED).split();
    let (events_in, events) = HeapRb::new(2048).split();
    let (reports, reports_out) = HeapRb::new(256).split();
    let (status, status_out) = HeapRb::new(16).split();
    let (scope, scope_out) = HeapRb::new(1 << 15).split();
    let (shared, (audition, clips)) = (Arc::<Shared>::default(), audition::pair());
    (
        Link { shared: shared.clone(), retired, events, reports, status, scope, audition },
        Courier { shared: shared.clone(), retired: retired_out },
        Monitor {
            shared,
            events: events_in,
            reports: reports_out,
            status: status_out,
            scope: scope_out,
            clips,
        },
    )
}

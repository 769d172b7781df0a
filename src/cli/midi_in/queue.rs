//! Carries timed MIDI messages to the audio thread.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Several seconds of a MIDI cable at full speed.
const CAPACITY: usize = 8192;

#[derive(Clone, Copy)]
struct Message {
    time: Instant,
    /// A channel message, padded with zeros.
    bytes: [u8; 3],
}

/// The audio thread's end. JACK's real-time thread has a ring of its own, as it may not lock.
pub(in crate::cli) struct Queue([HeapCons<Message>; 2]);

pub(super) struct Sender(HeapProd<Message>);

/// For the threads that may lock: the system gives each connection one.
#[derive(Clone)]
pub(super) struct SharedSender(Arc<Mutex<Sender>>);

pub(super) fn new() -> (Queue, SharedSender, Sender) {
    let [(shared, first), (own, second)] = [(); 2].map(|()| HeapRb::new(CAPACITY).split());
    (Queue([first, second]), SharedSender(Arc::new(Mutex::new(Sender(shared)))), Sender(own))
}

impl Queue {
    #[cfg(test)]
    pub fn holding(messages: &[(Instant, &[u8])]) -> Self {
        let (queue, _, mut sender) = new();
        messages.iter().for_each(|&(time, message)| sender.send(time, message));
        queue
    }

    /// Takes the earliest message, if `is_due` holds of its time.
    pub fn pop_if(&mut self, is_due: impl FnOnce(Instant) -> bool) -> Option<[u8; 3]> {
        let rings = self.0.iter_mut().filter_map(|ring| Some((ring.try_peek()?.time, ring)));
        let (_, ring) = rings.min_by_key(|&(time, _)| time).filter(|&(time, _)| is_due(time))?;
        ring.try_pop().map(|message| message.bytes)
    }
}

impl Sender {
    /// Queues a channel message; clocks and SysEx are of no use to the engine.
    pub fn send(&mut self, time: Instant, message: &[u8]) {
        let bytes = match *message {
            [status @ 0x80..=0xef, first, second] => [status, first, second],
            [status @ 0xc0..=0xdf, first] => [status, first, 0],
            _ => return,
        };
        // The queue fills only when no audio is running.
        let _ = self.0.try_push(Message { time, bytes });
    }
}

impl SharedSender {
    pub fn send(&self, message: &[u8]) {
        if let Ok(mut sender) = self.0.lock() {
            sender.send(Instant::now(), message);
        }
    }

    /// Lifts the sustain and sostenuto pedals and every key.
    pub fn release_everything(&self) {
        for status in 0xb0..=0xbf {
            [64, 66, 123].into_iter().for_each(|controller| self.send(&[status, controller, 0]));
        }
    }
}

//! Carries timed MIDI messages to the audio thread.

use std::ops::Deref;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::engine::song::System;

/// Several seconds of a MIDI cable at full speed.
const CAPACITY: usize = 8192;

/// A channel message, or a whole system exclusive one.
pub(in crate::cli) struct Message {
    bytes: [u8; System::LONGEST],
    length: usize,
}

impl Deref for Message {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// The audio thread's end. JACK's real-time thread has rings of its own, as it may not lock.
pub(in crate::cli) struct Queue([Receiver; 2]);

/// Each message's time and length, and the bytes of all.
struct Receiver(HeapCons<(Instant, usize)>, HeapCons<u8>);

pub(super) struct Sender(HeapProd<(Instant, usize)>, HeapProd<u8>);

/// For the threads that may lock: the system gives each connection one.
#[derive(Clone)]
pub(super) struct SharedSender(Arc<Mutex<Sender>>);

pub(super) fn new() -> (Queue, SharedSender, Sender) {
    let [(shared, first), (own, second)] = [(); 2].map(|()| {
        let (heads, bytes) = (HeapRb::new(CAPACITY).split(), HeapRb::new(8 * CAPACITY).split());
        (Sender(heads.0, bytes.0), Receiver(heads.1, bytes.1))
    });
    (Queue([first, second]), SharedSender(Arc::new(Mutex::new(shared))), own)
}

impl Queue {
    #[cfg(test)]
    pub fn holding(messages: &[(Instant, &[u8])]) -> Self {
        let (queue, _, mut sender) = new();
        messages.iter().for_each(|&(time, message)| sender.send(time, message));
        queue
    }

    /// Takes the earliest message, if `is_due` holds of its time.
    pub fn pop_if(&mut self, is_due: impl FnOnce(Instant) -> bool) -> Option<Message> {
        let rings = self.0.iter_mut().filter_map(|rings| Some((rings.0.try_peek()?.0, rings)));
        let (_, Receiver(heads, bytes)) =
            rings.min_by_key(|&(time, _)| time).filter(|&(time, _)| is_due(time))?;
        let mut message = Message { bytes: [0; System::LONGEST], length: heads.try_pop()?.1 };
        bytes.pop_slice(&mut message.bytes[..message.length]);
        Some(message)
    }
}

impl Sender {
    /// Queues a message; clocks and long dumps are of no use to the engine.
    pub fn send(&mut self, time: Instant, message: &[u8]) {
        let is_wanted = matches!(message, [0x80..=0xef, _, _] | [0xc0..=0xdf, _] | [0xf0, ..]);
        // The queue fills only when no audio is running.
        if is_wanted && message.len() <= self.1.vacant_len().min(System::LONGEST) && !self.0.is_full() {
            self.1.push_slice(message);
            let _ = self.0.try_push((time, message.len()));
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn system_exclusive_messages_keep_their_place_and_their_length() {
        let dump = [&[0xf0][..], &[1; 406], &[0xf7]].concat();
        let (now, too_long) = (Instant::now(), [0xf0; System::LONGEST + 1]);
        let sent: [&[u8]; 5] = [&[0x90, 60, 100], &dump, &[0xf8], &too_long, &[0xc0, 5]];
        let mut queue = Queue::holding(&sent.map(|message| (now, message)));
        let received = std::iter::from_fn(|| queue.pop_if(|_| true).map(|message| message.to_vec()));
        assert!(received.eq([sent[0], sent[1], sent[4]]));
    }
}

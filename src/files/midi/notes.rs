//! Pairs note-ons with note-offs, so that every note has one note-off, however damaged the file.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BTreeMap, BinaryHeap};

use super::events::Event;
use super::repairs::Repairs;
use super::timeline::Clock;
use crate::engine::song::Action;
use crate::engine::song::TimedAction;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Note {
    /// Seconds.
    pub start: f64,
    pub end: f64,
    /// Counted from 0.
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
}

/// The notes in `events`, which are in order of time, and the actions that play them.
pub(super) fn pair(
    events: &[Event],
    end: u64,
    clock: &Clock,
    repairs: &mut Repairs,
) -> (Vec<Note>, Vec<TimedAction>) {
    let endings = endings(events, repairs);
    let (mut notes, mut actions) = (Vec::new(), Vec::with_capacity(events.len()));
    // Each note that is held, under the index of the event that ends it.
    let mut held = BinaryHeap::new();
    for (index, event) in events.iter().enumerate() {
        let seconds = clock.seconds(event.tick);
        let timed = |port, action| TimedAction { seconds, port, action };
        let release_due = |held: &mut BinaryHeap<Reverse<(usize, [u8; 3])>>,
                           actions: &mut Vec<TimedAction>| {
            while let Some(due) = held.peek_mut().filter(|next| next.0.0 <= index) {
                let Reverse((_, [port, channel, key])) = PeekMut::pop(due);
                actions.push(timed(port, Action::Midi([0x80 | channel, key, 0])));
            }
        };
        release_due(&mut held, &mut actions);
        match event.message() {
            Some((0x9, channel, [key, velocity @ 1..=127])) => {
                let ending = endings[index] as usize;
                let end = clock.seconds(events.get(ending).map_or(end, |ending| ending.tick));
                notes.push(Note { start: seconds, end, channel, key, velocity });
                actions.push(timed(event.port, event.action));
                held.push(Reverse((ending, [event.port, channel, key])));
                release_due(&mut held, &mut actions);
            }
            Some((0x8 | 0x9, ..)) => {}
            _ => actions.push(timed(event.port, event.action)),
        }
    }
    (notes, actions)
}

/// At each note-on's index, the index of the event that ends the note, or one past the last event.
fn endings(events: &[Event], repairs: &mut Repairs) -> Vec<u32> {
    let mut keys: BTreeMap<[u8; 3], Vec<u32>> = BTreeMap::new();
    let mut all_notes_off: BTreeMap<[u8; 2], Vec<u32>> = BTreeMap::new();
    for (event, index) in events.iter().zip(0..) {
        if let Some((channel, key)) = event.key() {
            keys.entry([event.port, channel, key]).or_default().push(index);
        } else if let Some((0xb, channel, [120 | 123..=127, _])) = event.message() {
            all_notes_off.entry([event.port, channel]).or_default().push(index);
        }
    }
    let event = |index: u32| &events[index as usize];
    let mut endings = vec![0; events.len()];
    for ([port, channel, _], in_order) in keys {
        let all_notes_off = all_notes_off.entry([port, channel]).or_default();
        let mut by_track = in_order.clone();
        by_track.sort_by_key(|&index| event(index).track);
        for track in by_track.chunk_by(|&a, &b| event(a).track == event(b).track) {
            let Pairing { pairs, hanging, strays } = Pairing::new(track, |index| event(index).is_note_on());
            pairs.into_iter().for_each(|(on, off)| endings[on as usize] = off);
            for on in hanging {
                let next =
                    |indices: &[u32]| indices.get(indices.partition_point(|&index| index <= on)).copied();
                let (same_key, silenced) = (next(&in_order), next(all_notes_off));
                let ending = same_key.into_iter().chain(silenced).min();
                // A program that sorts note-offs first writes a note of no length backwards.
                let is_backwards =
                    strays.binary_search_by_key(&event(on).tick, |&off| event(off).tick).is_ok();
                if !is_backwards && ending.is_none_or(|ending| event(ending).is_note_on()) {
                    repairs.add(Some(event(on).track.into()), "ended a note that has no note-off");
                }
                endings[on as usize] = if is_backwards { on } else { ending.unwrap_or(events.len() as u32) };
            }
        }
    }
    endings
}

/// One key's events in one track, by their indices.
struct Pairing {
    pairs: Vec<(u32, u32)>,
    /// Note-ons that nothing ends.
    hanging: Vec<u32>,
    /// Note-offs that end nothing.
    strays: Vec<u32>,
}

impl Pairing {
    /// Overlapping notes end in the order that they began. The hanging ones are set aside first, as
    /// one lost note-off would otherwise give every later note the end of the next.
    fn new(indices: &[u32], is_on: impl Fn(u32) -> bool) -> Self {
        let (mut hanging, mut strays, mut offs) = (Vec::new(), Vec::new(), Vec::new());
        for &index in indices {
            if is_on(index) {
                hanging.push(index);
            } else if hanging.pop().is_some() {
                offs.push(index);
            } else {
                strays.push(index);
            }
        }
        let ons =
            indices.iter().copied().filter(|&index| is_on(index) && hanging.binary_search(&index).is_err());
        Self { pairs: ons.zip(offs).collect(), hanging, strays }
    }
}

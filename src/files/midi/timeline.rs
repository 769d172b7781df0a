//! Puts the tracks on one line of time, and turns its ticks into seconds.

use std::collections::BTreeSet;

use super::events::{Contents, Event};
use crate::Error;
use crate::engine::song::Action;
use crate::engine::song::System;

/// 120 quarter notes a minute, which holds until a file says otherwise.
const OPENING_TEMPO: u32 = 500_000;

#[derive(Clone, Copy)]
pub(super) enum Division {
    TicksPerQuarter(f64),
    /// SMPTE time, in which tempo moves nothing.
    TicksPerSecond(f64),
}

impl Division {
    pub fn new(word: u16) -> Result<Self, Error> {
        match word.to_be_bytes() {
            [0 | 0x80..=0xff, 0] => Err(Error::new("the header is damaged: its time division is 0")),
            [0..=0x7f, _] => Ok(Self::TicksPerQuarter(f64::from(word))),
            [negated, ticks] => {
                let frames =
                    if negated.wrapping_neg() == 29 { 30.0 / 1.001 } else { negated.wrapping_neg().into() };
                Ok(Self::TicksPerSecond(frames * f64::from(ticks)))
            }
        }
    }
}

/// Sorts the events by tick, and returns the tick at which the song ends.
pub(super) fn merge(contents: &mut Contents, is_sequence: bool) -> u64 {
    let mut end = contents.ends.iter().copied().max().unwrap_or(0);
    if is_sequence {
        end = 0;
        let mut events = Vec::with_capacity(contents.events.len() + contents.ends.len());
        let mut waiting = contents.events.iter().peekable();
        for (track, length) in (0..=u16::MAX).zip(&contents.ends) {
            // Each track is a piece by itself.
            events.push(Event { tick: end, track, port: 0, action: Action::Tempo(OPENING_TEMPO) });
            while let Some(event) = waiting.next_if(|event| event.track == track) {
                events.push(Event { tick: end + event.tick, ..*event });
            }
            end += length;
        }
        contents.events = events;
    }
    // Tracks have no order among themselves, and a reset is not meant to undo what the others do on its tick.
    let resets =
        contents.events.iter().filter(|event| matches!(event.action, Action::System(System::Reset { .. })));
    let resets: BTreeSet<_> = resets.map(|event| (event.tick, event.track)).collect();
    contents.events.sort_by_key(|event| (event.tick, !resets.contains(&(event.tick, event.track))));
    end
}

/// Gives each time signature the quarter note that it comes on. SMPTE time has no quarter notes, and so no bars.
pub(super) fn place_metres(division: Division, events: &mut [Event]) {
    for event in events {
        if let (Action::Metre { start, .. }, Division::TicksPerQuarter(ticks)) = (&mut event.action, division)
        {
            *start = event.tick as f64 / ticks;
        }
    }
}

/// The tempo map.
pub(super) struct Clock(Vec<Stretch>);

/// A run of ticks at one tempo.
#[derive(Clone, Copy)]
struct Stretch {
    tick: u64,
    seconds: f64,
    ticks_per_second: f64,
}

impl Clock {
    pub fn new(division: Division, events: &[Event]) -> Self {
        let pace = |tempo: u32| match division {
            Division::TicksPerQuarter(ticks) => ticks * 1e6 / f64::from(tempo),
            Division::TicksPerSecond(ticks) => ticks,
        };
        let mut current = Stretch { tick: 0, seconds: 0.0, ticks_per_second: pace(OPENING_TEMPO) };
        let mut stretches = vec![current];
        for &Event { tick, action, .. } in events {
            if let Action::Tempo(tempo) = action {
                current = Stretch { tick, seconds: current.seconds_at(tick), ticks_per_second: pace(tempo) };
                stretches.push(current);
            }
        }
        Self(stretches)
    }

    pub fn seconds(&self, tick: u64) -> f64 {
        self.0[self.0.partition_point(|stretch| stretch.tick <= tick) - 1].seconds_at(tick)
    }
}

impl Stretch {
    fn seconds_at(self, tick: u64) -> f64 {
        self.seconds + (tick - self.tick) as f64 / self.ticks_per_second
    }
}

//! A synth in a rack, and the layer that it sounds.

use std::cell::Cell;
use std::time::Duration;

use crate::engine::Event;
use crate::engine::bank::Scratch;
use crate::engine::synth::Synth;

/// The sample at which an event happens, `now`, and the next sample to be made, `clock`. Offline, `now` can run ahead.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Moment {
    pub now: u64,
    pub clock: u64,
}

impl Moment {
    pub fn at(clock: u64) -> Self {
        Self { now: clock, clock }
    }
}

/// An event that waits for the synth to reach its sample.
struct Cue {
    time: u64,
    event: Event,
    is_in_play: bool,
}

pub(super) struct Slot {
    pub synth: Box<Synth>,
    /// The layer that the synth was made for, and the one that it sounds now.
    pub home: usize,
    pub layer: usize,
    /// Whether the synth must be run. The rack skips it otherwise.
    pub is_live: bool,
    /// Whether the synth was silent when the rack last took stock, and has had no note since.
    pub is_resting: bool,
    /// The synth's voices when the rack last took stock, plus those of its notes since.
    pub busy_lanes: usize,
    /// Whether it has yet to be told what the channels were sent before this rack took over. It is, when it is first played.
    pub is_behind: bool,
    pub last_played: u64,
    /// The channels that have played notes since the slot last rested, a bit each. The synth follows their pedals even
    /// if the layer's range of channels changes.
    pub played_channels: u16,
    /// The synth's last sample, left and right.
    pub last_frame: [f32; 2],
    /// The synth's tail, cached because hosts ask for it after every block.
    tail_seconds: Cell<Option<f32>>,
    cues: Vec<Cue>,
    /// When synths play on several cores: the thread that last played this one, and the time that it took.
    pub thread: Option<usize>,
    pub took: Duration,
}

impl Slot {
    pub fn new(synth: Box<Synth>, home: usize) -> Self {
        let (busy_lanes, last_played, last_frame, tail_seconds, cues, thread, took) = Default::default();
        Self {
            synth,
            home,
            layer: home,
            played_channels: 0,
            is_live: false,
            is_resting: true,
            is_behind: false,
            busy_lanes,
            last_played,
            last_frame,
            tail_seconds,
            cues,
            thread,
            took,
        }
    }

    /// The synth, brought up to the engine's `clock`, to be changed.
    pub fn synth_at(&mut self, clock: u64) -> &mut Synth {
        self.synth.clock = clock;
        self.tail_seconds.set(None);
        &mut self.synth
    }

    /// Marks the slot as resting. Its synth must be silent.
    pub fn rest(&mut self) {
        (self.is_live, self.is_resting, self.last_frame) = (false, true, [0.0; 2]);
        (self.busy_lanes, self.played_channels, self.synth.peak, self.synth.masker) = (0, 0, 0.0, 0.0);
    }

    /// Plays an event. An event for a later sample is queued until then, which allocates.
    pub fn send(&mut self, Moment { now, clock }: Moment, event: Event, is_in_play: bool) {
        self.synth.clock = clock;
        if matches!(event, Event::Set(..) | Event::Modulation(..))
            || matches!(event, Event::Tempo(_)) && self.synth.has_synced_tail()
        {
            self.tail_seconds.set(None);
        }
        if now == clock {
            self.synth.handle(event, is_in_play);
            self.is_live = !self.synth.is_silent();
        } else {
            self.cues.push(Cue { time: now, event, is_in_play });
            self.is_live = true;
        }
    }

    /// Overwrites `left` and `right`, which are equally long, with the next samples, playing queued events on time.
    pub fn process(&mut self, scratch: &mut Scratch, input: &[f32], [left, right]: [&mut [f32]; 2]) {
        let (start, mut done) = (self.synth.clock, 0);
        for Cue { time, event, is_in_play } in self.cues.drain(..) {
            let next = (time - start) as usize;
            self.synth.process(
                scratch,
                input.get(done..).unwrap_or_default(),
                &mut left[done..next],
                &mut right[done..next],
            );
            self.synth.handle(event, is_in_play);
            done = next;
        }
        self.synth.process(
            scratch,
            input.get(done..).unwrap_or_default(),
            &mut left[done..],
            &mut right[done..],
        );
        self.last_frame = [left, right].map(|channel| channel.last().copied().unwrap_or(0.0));
        self.is_live = !self.synth.is_silent();
    }

    pub fn tail_seconds(&self) -> f32 {
        let tail = self.tail_seconds.get().unwrap_or_else(|| self.synth.tail_seconds());
        self.tail_seconds.set(self.synth.is_settled().then_some(tail));
        tail
    }
}

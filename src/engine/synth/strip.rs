//! A layer's level, pan and sends.

use crate::dsp::effects::Glide;
use crate::dsp::simd::{Cpu, TICK, vectorized};
use crate::engine::bus::fader_gain;
use crate::engine::channels::{CHORUS_SEND, Channels, REVERB_SEND, USUAL_REVERB_SEND};
use crate::engine::layering::SENDS;
use crate::engine::{Param, SPAN, Values};

const SPAN_TICKS: usize = SPAN / TICK;

/// The levels of a layer's sends in each tick of a span. The rack mixes them once the layer has been played.
#[derive(Clone, Default)]
pub(in crate::engine) struct Sends {
    history: [[Glide; 3]; SPAN_TICKS],
    /// The ticks since anything in the strip moved. Once they fill the history, there is nothing to do.
    still_ticks: usize,
}

impl Sends {
    /// Whether the levels have stayed the same throughout the span.
    pub fn are_still(&self) -> bool {
        self.still_ticks == SPAN_TICKS
    }

    /// The levels in the tick of the sample `clock`, which lies in the span.
    pub fn at(&self, clock: u64) -> [Glide; 3] {
        self.history[clock as usize % SPAN / TICK]
    }
}

pub(in crate::engine) struct Strip {
    pace: f32,
    /// The left and right gains: `targets` is where they are heading, and `gains` where they are.
    targets: [f32; 2],
    gains: [Glide; 2],
    sends: [Glide; 3],
    /// The controllers of a General MIDI layer's chorus and reverb sends.
    midi_sends: Option<[f32; 2]>,
    pub sent: Sends,
    /// Whether nothing has been heard since the settings last applied, so that new ones need no ramp.
    pub(super) is_resting: bool,
}

impl Strip {
    pub(super) fn new(sample_rate: f32) -> Self {
        Self {
            pace: Glide::pace(Glide::LEVEL_SECONDS, sample_rate),
            targets: [1.0; 2],
            gains: [Glide::resting(1.0); 2],
            sends: Default::default(),
            midi_sends: None,
            sent: Sends::default(),
            is_resting: true,
        }
    }

    /// Sets the target gains from the layer's level, mute and pan. The pan keeps the power: its gains are `√(1 ∓ pan)`.
    pub(super) fn aim(&mut self, values: &Values) {
        self.sent.still_ticks = 0;
        let level =
            if values.is_on(Param::LAYER_MUTE) { 0.0 } else { fader_gain(values, Param::LAYER_LEVEL) };
        self.targets = [-1.0, 1.0].map(|side: f32| level * (1.0 + side * values[Param::LAYER_PAN]).sqrt());
    }

    /// Starts the tick of the sample `clock`. A General MIDI layer takes its sends from `channel` too.
    #[inline(always)]
    pub(super) fn tick(&mut self, clock: u64, values: &Values, channels: &Channels, channel: u8) {
        let send = |number| channels.controller(channel, number);
        let midi_sends = values.follows_general_midi().then(|| [send(CHORUS_SEND), send(REVERB_SEND)]);
        if std::mem::replace(&mut self.midi_sends, midi_sends) != midi_sends {
            self.sent.still_ticks = 0;
        }
        if self.is_resting || self.sent.still_ticks < SPAN_TICKS && clock.is_multiple_of(TICK as u64) {
            self.follow(clock, values);
        }
    }

    fn follow(&mut self, clock: u64, values: &Values) {
        let jump = std::mem::take(&mut self.is_resting);
        let mut sends = SENDS.map(|send| values[send]);
        self.sent.still_ticks = if jump { 0 } else { self.sent.still_ticks + 1 };
        if let Some([to_chorus, to_reverb]) = self.midi_sends {
            let [chorus, _, reverb] = &mut sends;
            *chorus = (*chorus + to_chorus / 127.0).min(1.0);
            *reverb *= to_reverb / f32::from(USUAL_REVERB_SEND);
        }
        for (glide, target) in
            self.gains.iter_mut().chain(&mut self.sends).zip(self.targets.into_iter().chain(sends))
        {
            if *glide != Glide::resting(target) {
                glide.approach(target, self.pace, jump);
                self.sent.still_ticks = 0;
            }
        }
        self.sent.history[clock as usize % SPAN / TICK] = self.sends;
    }

    /// Processes samples that start `offset` into the tick and end within it.
    #[inline(always)]
    pub(super) fn process(&self, cpu: Cpu, offset: usize, left: &mut [f32], right: &mut [f32]) {
        if self.gains != [Glide::resting(1.0); 2] {
            vectorized(
                cpu,
                #[inline(always)]
                || {
                    self.gains[0].scale(offset, left);
                    self.gains[1].scale(offset, right);
                },
            );
        }
    }

    /// The gain of its louder side.
    pub(super) fn gain(&self) -> f32 {
        self.targets[0].max(self.targets[1])
    }
}

//! One engine, and the actions that it plays.

use super::{Action, TimedAction};
use crate::engine::{Engine, Event, Notes};

/// The sustain and sostenuto pedals.
const HOLDING_PEDALS: [u8; 2] = [64, 66];

pub(crate) struct Player {
    pub(super) engine: Engine,
    /// The part of the arrangement that it belongs to.
    pub(super) part: usize,
    actions: Vec<TimedAction>,
    next_action: usize,
    /// For each holding pedal, the channels on which it is down.
    pedals: [[bool; 16]; 2],
}

impl Player {
    pub fn new(engine: Engine, actions: Vec<TimedAction>, part: usize) -> Self {
        Self { engine, part, actions, next_action: 0, pedals: Default::default() }
    }

    /// Makes the samples from `position` on, playing each action on its own.
    pub(super) fn process(
        &mut self,
        position: u64,
        sample_rate: f64,
        block_size: usize,
        input: &[f32],
        [left, right]: [&mut [f32]; 2],
    ) {
        let mut done = 0;
        while done < left.len() {
            let wait = self.play_due(position + done as u64, sample_rate);
            let next = done + wait.min((left.len() - done).min(block_size) as u64) as usize;
            let input = &input[done.min(input.len())..next.min(input.len())];
            self.engine.process_with_input(input, &mut left[done..next], &mut right[done..next]);
            done = next;
        }
    }

    /// Plays what falls on the sample at `position`, and gives the samples until the next action.
    pub(super) fn play_due(&mut self, position: u64, sample_rate: f64) -> u64 {
        while let Some(&TimedAction { seconds, action, .. }) = self.actions.get(self.next_action) {
            let due = (seconds * sample_rate).round() as u64;
            if due > position {
                return due - position;
            }
            if let Action::Midi([status @ 0xb0..=0xbf, number, value]) = action
                && let Some(pedal) = HOLDING_PEDALS.iter().position(|&pedal| number == pedal)
            {
                self.pedals[pedal][usize::from(status & 0x0f)] = value > 0;
            }
            action.play(&mut self.engine);
            self.next_action += 1;
        }
        u64::MAX
    }

    pub(super) fn release_everything(&mut self) {
        self.engine.handle(Event::NoteOff(Notes::default()));
        for (number, channels) in HOLDING_PEDALS.into_iter().zip(self.pedals) {
            for channel in (0..16).filter(|&channel| channels[usize::from(channel)]) {
                self.engine.handle(Event::Controller { channel, number, value: 0 });
            }
        }
    }
}

//! Plays a song's actions into an engine, each on its sample.

use super::TimedAction;
use crate::engine::{Engine, Tapped};

/// A place in a song.
#[derive(Clone, Copy)]
pub(crate) struct Sequencer {
    sample_rate: f64,
    /// Samples since the song's start.
    pub position: u64,
    next_action: usize,
    /// Whether the engine has the song's ports. If not, they all play on its first.
    has_ports: bool,
}

impl Sequencer {
    pub fn new(sample_rate: u32, has_ports: bool) -> Self {
        Self { sample_rate: sample_rate.into(), position: 0, next_action: 0, has_ports }
    }

    pub fn samples(&self, seconds: f64) -> u64 {
        (seconds * self.sample_rate).round() as u64
    }

    /// Plays the actions that fall on the next sample, and those in the next `length` samples that the engine can take
    /// ahead of time. Returns how many samples can now be made.
    pub fn play_due(&mut self, actions: &[TimedAction], engine: &mut Engine, length: usize) -> usize {
        let length = length.min(engine.left_in_span());
        while let Some(&TimedAction { seconds, port, action }) = actions.get(self.next_action) {
            let delay = self.samples(seconds).saturating_sub(self.position).min(length as u64) as usize;
            let port = if self.has_ports { port } else { 0 };
            if delay == length || action.event().is_some_and(|event| !engine.schedule(delay, port, event)) {
                return delay;
            }
            self.next_action += 1;
        }
        length
    }

    /// Overwrites `left` and `right`, which are equally long, with the song's next samples. `tap` is as in
    /// [`Engine::process_outputs`].
    pub fn process(
        &mut self,
        actions: &[TimedAction],
        engine: &mut Engine,
        input: &[f32],
        [left, right]: [&mut [f32]; 2],
        tap: &mut dyn FnMut(Tapped) -> bool,
    ) {
        let mut done = 0;
        while done < left.len() {
            let next = done + self.play_due(actions, engine, left.len() - done);
            let input = &input[done.min(input.len())..next.min(input.len())];
            let mut tap = |tapped: Tapped| tap(Tapped { offset: done + tapped.offset, ..tapped });
            engine.process_outputs(input, &mut left[done..next], &mut right[done..next], &mut tap);
            self.position += (next - done) as u64;
            done = next;
        }
    }
}

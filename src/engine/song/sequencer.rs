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
    /// Offline, the most samples that the engine makes at a time. Its layers then play on all cores, ahead of the mix.
    pub offline_block: Option<usize>,
}

impl Sequencer {
    pub fn new(sample_rate: u32, has_ports: bool) -> Self {
        Self { sample_rate: sample_rate.into(), position: 0, next_action: 0, has_ports, offline_block: None }
    }

    pub fn samples(&self, seconds: f64) -> u64 {
        (seconds * self.sample_rate).round() as u64
    }

    /// Plays the actions that fall on the next sample. Offline it also plays those in the next `length` samples that the engine
    /// can take ahead of time. Returns how many samples can now be made.
    pub fn play_due(&mut self, actions: &[TimedAction], engine: &mut Engine, length: usize) -> usize {
        let length = length.min(engine.left_in_span());
        while let Some(&TimedAction { seconds, port, action }) = actions.get(self.next_action) {
            let delay = self.samples(seconds).saturating_sub(self.position).min(length as u64) as usize;
            let port = if self.has_ports { port } else { 0 };
            let must_wait = delay == length || delay > 0 && self.offline_block.is_none();
            if must_wait || action.event().is_some_and(|event| !engine.schedule(delay, port, event)) {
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
        let (mut played, mut mixed) = (0, 0);
        while mixed < left.len() {
            let most = (left.len() - played).min(self.offline_block.unwrap_or(usize::MAX));
            let next = played + self.play_due(actions, engine, most);
            let input = &input[played.min(input.len())..next.min(input.len())];
            let done = if self.offline_block.is_some() { played } else { next };
            let (left, right) = (&mut left[mixed..done], &mut right[mixed..done]);
            let mut tap = |tapped: Tapped| tap(Tapped { offset: mixed + tapped.offset, ..tapped });
            match self.offline_block {
                Some(_) => engine.process_ahead(input, next - played, [left, right], &mut tap),
                None => engine.process_outputs(input, left, right, &mut tap),
            }
            self.position += (next - played) as u64;
            (played, mixed) = (next, done);
        }
    }
}

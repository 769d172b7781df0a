//! Follows a host's tempo and position.

use nice_plug::prelude::Transport;

use crate::Engine;
use crate::engine::Event;

/// A position further than this from the expected one, in quarter notes, is a jump.
const JUMP: f64 = 0.01;

/// Tells the engine only of changes, so that its samples do not depend on where blocks start.
#[derive(Default)]
pub(super) struct Follower {
    tempo: Option<f64>,
    /// Where the engine's own count has got to, while the song plays.
    expected: Option<f64>,
}

impl Follower {
    pub fn follow(&mut self, transport: &Transport, samples: usize, engine: &mut Engine) {
        let tempo = transport.tempo.filter(|tempo| tempo.is_finite() && *tempo > 0.0);
        if let Some(new) = tempo.filter(|_| tempo != self.tempo) {
            self.tempo = tempo;
            engine.handle(Event::Tempo(new));
        }
        let position = transport.pos_beats().filter(|beats| transport.playing && beats.is_finite());
        self.expected = position.map(|position| {
            let start = self.expected.filter(|expected| (expected - position).abs() <= JUMP);
            let start = start.unwrap_or_else(|| {
                engine.handle(Event::Position(position));
                position
            });
            let minutes = samples as f64 / f64::from(transport.sample_rate) / 60.0;
            start + minutes * self.tempo.unwrap_or(0.0)
        });
    }
}

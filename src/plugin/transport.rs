//! Follows a host's tempo and position.

use crate::Engine;
use crate::engine::Event;

/// How far the host's position may be from the expected one, in quarter notes, before it counts as a jump.
const JUMP: f64 = 0.01;

/// The host's tempo, position and metre at one sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Transport {
    /// Quarter notes a minute.
    pub tempo: Option<f64>,
    /// The song's position in quarter notes, or `None` while it is stopped.
    pub position: Option<f64>,
    /// The quarter note on which the bar began.
    pub bar_start: Option<f64>,
    /// The time signature's upper and lower numbers.
    pub signature: Option<[i32; 2]>,
}

/// Passes only the transport's changes to the engine, so that the samples do not depend on where blocks start.
#[derive(Default)]
pub(super) struct Follower {
    tempo: Option<f64>,
    /// The position that the engine has counted to, while the song plays.
    expected: Option<f64>,
    downbeat: Option<Event>,
}

impl Follower {
    pub fn follow(&mut self, transport: Transport, engine: &mut Engine) {
        let tempo = transport.tempo.filter(|tempo| tempo.is_finite() && *tempo > 0.0);
        if let Some(new) = tempo.filter(|_| tempo != self.tempo) {
            self.tempo = tempo;
            engine.handle(Event::Tempo(new));
        }
        if let (Some(start), Some([count @ 1..=i32::MAX, unit @ 1..=i32::MAX])) =
            (transport.bar_start, transport.signature)
        {
            let downbeat = Event::downbeat(start, 4.0 * f64::from(count) / f64::from(unit));
            if self.downbeat.replace(downbeat) != Some(downbeat) {
                engine.handle(downbeat);
            }
        }
        self.expected = transport.position.filter(|position| position.is_finite()).map(|position| {
            self.expected.filter(|expected| (expected - position).abs() <= JUMP).unwrap_or_else(|| {
                engine.handle(Event::Position(position));
                position
            })
        });
    }

    pub fn advance(&mut self, seconds: f64) {
        if let Some(expected) = &mut self.expected {
            *expected += seconds / 60.0 * self.tempo.unwrap_or(0.0);
        }
    }
}

//! The song's position, which programs read as `beat`.

use crate::lang::signal::Beat;

pub(in crate::engine) struct Transport {
    /// The engine's clock at the next sample.
    pub clock: u64,
    tempo: f64,
    /// The clock when the tempo or the place last changed, and the position then.
    since: u64,
    origin: f64,
    pub sample_rate: f64,
}

impl Transport {
    pub fn new(sample_rate: f32) -> Self {
        Self { clock: 0, tempo: 120.0, since: 0, origin: 0.0, sample_rate: sample_rate.into() }
    }

    pub fn set_tempo(&mut self, clock: u64, tempo: f64) {
        if tempo != self.tempo {
            self.clock = clock;
            (self.origin, self.since, self.tempo) = (self.beat().now(), clock, tempo);
        }
    }

    pub fn locate(&mut self, clock: u64, position: f64) {
        (self.clock, self.since, self.origin) = (clock, clock, position);
    }

    pub fn beat(&self) -> Beat {
        let elapsed = self.clock.saturating_sub(self.since) as f64;
        Beat { origin: self.origin, per_sample: self.tempo / 60.0 / self.sample_rate, elapsed }
    }
}

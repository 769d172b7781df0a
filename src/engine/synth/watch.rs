//! What the engine shows an open editor. Unwatched, it costs one atomic load a block.

use std::time::Instant;

use ringbuf::traits::Producer;

use super::{Engine, Watch};
use crate::engine::{CurveSlot, Param, Report, Source, Status};

const STATUS_HERTZ: f32 = 60.0;

impl Engine {
    pub(super) fn report(&mut self, report: Report) {
        if self.port.is_watched() {
            // A full queue means that nobody is looking.
            let _ = self.port.reports.try_push(report);
        }
    }

    #[inline(always)]
    pub(super) fn start_watch(&self) -> Option<Instant> {
        self.port.is_watched().then(Instant::now)
    }

    /// Sends the part of a block of `length` samples that had sound, and now and then a status.
    #[inline(always)]
    pub(super) fn end_watch(&mut self, began: Option<Instant>, left: &[f32], right: &[f32], length: usize) {
        if let Some(began) = began.filter(|_| !left.is_empty() || self.watch.showed_sound) {
            self.show(began, left, right, length);
        }
    }

    fn show(&mut self, began: Instant, left: &[f32], right: &[f32], length: usize) {
        self.port.scope.push_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
        self.watch.samples += length;
        self.watch.spent += began.elapsed();
        let seconds = self.watch.samples as f32 / self.globals.sample_rate;
        if seconds * STATUS_HERTZ >= 1.0 {
            let status =
                self.status(if self.is_silent() { 0.0 } else { self.watch.spent.as_secs_f32() / seconds });
            let sent = self.port.status.try_push(status).is_ok();
            self.watch = Watch { showed_sound: !(sent && self.is_silent()), ..Watch::default() };
        } else {
            self.watch.showed_sound = true;
        }
    }

    fn status(&self, load: f32) -> Status {
        let keys = self.voices.notes_down().fold(0, |keys, note| keys | 1 << note.key);
        let mut status =
            Status { voices: self.voices(), keys, values: *self.globals.values(), load, ..Status::default() };
        let (bank, lane) = (&self.voices.banks[self.voices.newest.0], self.voices.newest.1);
        if bank.active() >> lane & 1 == 0 {
            return status;
        }
        [status.hertz, status.cutoff] = bank.hertz(lane, self.globals.sample_rate);
        status.level = bank.loudness[lane].min(1.0);
        for param in Param::all().filter(|&param| bank.state.params.moves(&self.globals, param)) {
            status.values[param] = bank.state.params[param][lane];
        }
        let modulators = &bank.state.modulators;
        let source = |source: Source| modulators.sources[source][lane].abs();
        let fixed = [
            (CurveSlot::VELOCITY, bank.state.voices[lane].received_velocity),
            (CurveSlot::DECAY, source(Source::Key)),
            (CurveSlot::AMP, modulators.amp.progress[lane]),
            (CurveSlot::ENVELOPE, modulators.envelope.progress[lane]),
        ];
        let routed = self
            .globals
            .matrix
            .routes()
            .iter()
            .map(|route| (CurveSlot::matrix(route.slot), source(route.source)));
        for (slot, x) in fixed.into_iter().chain(routed) {
            status.curve_points[slot.index()] = Some(x);
        }
        status
    }
}

//! What the engine shows an open editor. Unwatched, it costs one atomic load a block.

use ringbuf::traits::Producer;

use super::Engine;
use super::watch::Watch;
use crate::engine::{Report, Status};
use crate::system::Instant;

const STATUS_HERTZ: f32 = 60.0;

impl Engine {
    pub(super) fn report(&mut self, report: Report) {
        if self.link.is_watched() {
            // A full queue means that nobody is looking.
            let _ = self.link.reports.try_push(report);
        }
    }

    #[inline(always)]
    pub(super) fn start_watch(&self) -> Option<Instant> {
        self.link.is_watched().then(Instant::now)
    }

    /// Sends the editor a block that had sound, for its scope, and now and then a status.
    #[inline(always)]
    pub(super) fn end_watch(
        &mut self,
        began: Option<Instant>,
        has_sounded: bool,
        left: &[f32],
        right: &[f32],
    ) {
        let has_news = || has_sounded || self.watch.showed_sound || self.watch.keys != self.keys_down();
        let Some(began) = began.filter(|_| has_news()) else { return };
        if has_sounded {
            self.link.scope.push_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
        }
        self.show(began, left.len());
    }

    fn keys_down(&self) -> u128 {
        self.keyboard.held.iter().fold(0, |keys, held| keys | 1 << held.note.key)
    }

    fn show(&mut self, began: Instant, length: usize) {
        while let Some(note) = self.rack.take_blown() {
            self.report(Report::BlewUp(note));
        }
        self.watch.samples += length;
        self.watch.spent += began.elapsed();
        let seconds = self.watch.samples as f32 / self.sample_rate;
        if seconds * STATUS_HERTZ < 1.0 {
            return self.watch.showed_sound = true;
        }
        let load = if self.is_silent() { 0.0 } else { self.watch.spent.as_secs_f32() / seconds };
        let mut status = Status { voices: self.voices(), keys: self.keys_down(), load, ..Status::default() };
        self.rack.describe(self.link.chosen_layer(), &mut status);
        let is_sent = self.link.status.try_push(status).is_ok();
        self.watch =
            Watch { showed_sound: !(is_sent && self.is_silent()), keys: status.keys, ..Watch::default() };
    }
}

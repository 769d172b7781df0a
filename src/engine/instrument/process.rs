//! The block loop: every rack, a span at a time, and the limiter on their sum.

use ringbuf::traits::Consumer;

use super::Engine;
use crate::engine::SPAN;
use crate::engine::rack::{Mix, Moment, Rack, Tapped};

impl Engine {
    /// Overwrites both channels with the next samples: as many as the shorter one holds.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_with_input(&[], left, right);
    }

    /// Overwrites both channels as [`Engine::process`] does, with a mono side chain. `input` counts as silent past its
    /// end.
    pub fn process_with_input(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        self.process_outputs(input, left, right, &mut |_| false);
    }

    /// Overwrites both channels, and offers `tap` the samples meant for other outputs. What it does not take goes to
    /// the main output.
    pub(crate) fn process_outputs(
        &mut self,
        input: &[f32],
        left: &mut [f32],
        right: &mut [f32],
        tap: &mut dyn FnMut(Tapped) -> bool,
    ) {
        let (length, began) = (left.len().min(right.len()), self.start_watch());
        self.receive();
        while let Some(event) = self.link.events.try_pop() {
            self.dispatch(Moment::at(self.clock), 0, event, Some(self.link.chosen_layer()));
        }
        let (mut done, mut has_sounded) = (0, false);
        while done < length {
            let end = length.min(done + self.left_in_span());
            let mut mix = Mix::new([&mut left[done..end], &mut right[done..end]], done, tap);
            has_sounded |= self.process_run(input.get(done..).unwrap_or_default(), &mut mix);
            done = end;
        }
        let (left, right) = (&mut left[..length], &mut right[..length]);
        self.end_watch(began, has_sounded, left, right);
        self.link.audition.add_to(left, right);
    }

    /// Has the layers play their next `length` samples, which lie within one span, on all cores. Meanwhile it overwrites
    /// `main` with those of the last call. This allocates and waits, and the sound cannot be changed.
    pub(crate) fn process_ahead(
        &mut self,
        input: &[f32],
        length: usize,
        main: [&mut [f32]; 2],
        tap: &mut dyn FnMut(Tapped) -> bool,
    ) {
        let mut mix = Mix::new(main, 0, tap);
        self.rack.play_ahead(input, length, self.clock - mix.len() as u64, &mut mix);
        self.limit(&mut mix);
        self.is_ahead = length > 0;
        if self.is_ahead {
            self.advance(length);
        }
    }

    /// The samples until the racks next take stock.
    pub(crate) fn left_in_span(&self) -> usize {
        SPAN - (self.clock % SPAN as u64) as usize
    }

    /// Makes samples that lie within one span, and says whether anything sounded.
    #[inline(always)]
    fn process_run(&mut self, input: &[f32], mix: &mut Mix) -> bool {
        let clock = self.clock;
        self.racks_mut().for_each(|rack| rack.process(clock, input, mix));
        let has_sounded = mix.is_written();
        self.limit(mix);
        self.advance(mix.len());
        has_sounded
    }

    #[inline(always)]
    fn limit(&mut self, mix: &mut Mix) {
        let limits = mix.is_written()
            && (!self.old.is_empty() || self.rack.can_overload())
            && self.racks().any(Rack::limits);
        let [left, right] = mix.main();
        self.limiter.process(limits, left, right);
    }

    #[inline(always)]
    fn advance(&mut self, samples: usize) {
        self.clock += samples as u64;
        if self.clock.is_multiple_of(SPAN as u64) {
            self.racks_mut().for_each(Rack::take_stock);
            self.retire_silent();
        }
    }
}

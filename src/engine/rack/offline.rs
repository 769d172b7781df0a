//! Playing the layers on all cores, while the samples that they made last are mixed.
//!
//! The shared effects must wait for every layer. If they ran between two runs, the other cores would spin, sleep and be
//! woken in each span, which costs a tenth of a band's time.

use std::cmp::Reverse;
use std::sync::{Mutex, PoisonError};

use super::Rack;
use super::ahead::Take;
use super::mix::{Buffer, Mix};
use super::slot::Slot;
use crate::engine::bank::Scratch;
use crate::system::Instant;

/// Fewer samples than this are not worth sharing out among the cores.
const SHORTEST_SHARED: usize = 256;

/// The synths that have yet to play a run of samples, each with its take.
struct Queue<'a> {
    jobs: Mutex<Vec<(&'a mut Slot, &'a mut Take)>>,
    input: &'a [f32],
    length: usize,
    is_shared: bool,
}

impl Rack {
    /// Has the synths make their next `length` samples, which lie within one span. Meanwhile it adds to `mix` those of the
    /// last call, which start at the sample `mixed`. The samples are those of [`Rack::process`], but this allocates and waits.
    pub fn play_ahead(&mut self, input: &[f32], length: usize, mixed: u64, mix: &mut Mix) {
        let Self { slots, layers, groups, ahead, scratch, .. } = self;
        let live: Vec<_> = slots.iter_mut().filter(|slot| slot.is_live && length > 0).collect();
        let blank = || Take { layer: 0, samples: Buffer::new(), sends: Default::default() };
        let mut takes: Vec<_> = live.iter().map(|_| ahead.spare.pop().unwrap_or_else(blank)).collect();
        let is_shared = length >= SHORTEST_SHARED && live.len() > 1;
        let helpers = if is_shared { rayon::current_num_threads().min(live.len()) - 1 } else { 0 };
        ahead.scratches.resize_with(helpers.max(ahead.scratches.len()), Scratch::new);
        let mut jobs: Vec<_> = live.into_iter().zip(&mut takes).collect();
        jobs.sort_by_key(|(slot, _)| Reverse(slot.took));
        let queue = Queue { jobs: Mutex::new(jobs), input, length, is_shared };

        let mut work = || {
            for Take { layer, samples, sends } in &mut ahead.waiting {
                let (layer, [left, right]) = (&layers[*layer], samples.first(mix.len()));
                groups[layer.group].effects.send(sends, mixed, [left, right]);
                mix.add(layer.output(), [left, right]);
            }
            for group in groups.iter_mut() {
                group.effects.process(mixed, layers[group.layer].output, mix);
            }
            queue.play(scratch);
        };
        if helpers == 0 {
            work();
        } else {
            rayon::in_place_scope(|scope| {
                for scratch in &mut ahead.scratches[..helpers] {
                    scope.spawn(|_| queue.play(scratch));
                }
                work();
            });
        }
        ahead.spare.append(&mut std::mem::replace(&mut ahead.waiting, takes));
        self.add_residue(mix);
    }
}

impl<'a> Queue<'a> {
    /// Plays synths until none is left.
    fn play(&self, scratch: &mut Scratch) {
        let thread = rayon::current_thread_index();
        while let Some((slot, take)) = self.next(thread) {
            let start = self.is_shared.then(Instant::now);
            slot.process(scratch, self.input, take.samples.first(self.length));
            take.sends.clone_from(&slot.synth.strip.sent);
            take.layer = slot.layer;
            if let Some(start) = start {
                (slot.thread, slot.took) = (thread, start.elapsed());
            }
        }
    }

    /// One of the slowest synths that are left, so that the cores finish together. It is one that `thread` played last
    /// time if it can be, as its state is in that core's cache.
    fn next(&self, thread: Option<usize>) -> Option<(&'a mut Slot, &'a mut Take)> {
        let mut jobs = self.jobs.lock().unwrap_or_else(PoisonError::into_inner);
        let slowest = jobs.first()?.0.took;
        let mut slow = jobs.iter().take_while(|(slot, _)| 2 * slot.took >= slowest);
        let chosen = slow.position(|(slot, _)| slot.thread == thread).unwrap_or(0);
        Some(jobs.remove(chosen))
    }
}

//! Playing the layers, and mixing them.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::Rack;
use super::mix::{Buffer, Mix};
use super::slot::Slot;
use crate::engine::synth::fade_residue;
use crate::system::Instant;

/// Fewer samples than this are not worth sharing out among the cores.
const SHORTEST_SHARED: usize = 256;

impl Rack {
    /// Adds the next samples to `mix`. They start at the sample `clock`, and lie within one span.
    /// With `on_all_cores` the samples are the same, but the call allocates and waits for other threads.
    pub fn process(&mut self, clock: u64, input: &[f32], on_all_cores: bool, mix: &mut Mix) {
        let length = mix.len();
        if on_all_cores && length >= SHORTEST_SHARED && self.live_slots().nth(1).is_some() {
            self.play_on_all_cores(input, length);
        }
        for slot in &mut self.slots {
            let is_made = slot.share.as_mut().is_some_and(|share| std::mem::take(&mut share.is_written));
            if !is_made && !slot.is_live {
                continue;
            }
            let layer = &self.layers[slot.layer];
            let (effects, output) = (&mut self.groups[layer.group].effects, layer.output());
            if !is_made && let Some([left, right]) = mix.blank(output) {
                slot.process(input, [left, right]);
                effects.send(&slot.synth, clock, [left, right]);
                continue;
            }
            if !is_made {
                slot.process(input, self.buffer.first(length));
            }
            let [left, right] =
                slot.share.as_mut().filter(|_| is_made).unwrap_or(&mut self.buffer).first(length);
            effects.send(&slot.synth, clock, [left, right]);
            mix.add(output, [left, right]);
        }
        for group in &mut self.groups {
            group.effects.process(clock, self.layers[group.layer].output, mix);
        }
        if self.residue != [0.0; 2] {
            fade_residue(&mut self.residue, self.sample_rate, mix.main());
        }
    }

    /// Tells each synth the highest peak in the last span among the layers that share its effects and its output.
    pub(super) fn find_maskers(&mut self) {
        let place = |slot: &Slot| (self.layers[slot.layer].group, self.layers[slot.layer].output());
        for index in 0..self.slots.len() {
            if self.slots[index].is_live {
                let own = place(&self.slots[index]);
                let beside = self.slots.iter().filter(|slot| slot.is_live && place(slot) == own);
                self.slots[index].synth.masker = beside.map(|slot| slot.synth.peak).fold(0.0, f32::max);
            }
        }
        self.slots.iter_mut().filter(|slot| slot.is_live).for_each(|slot| slot.synth.peak = 0.0);
    }

    /// Has each synth make its samples in its own buffer. The slowest go first, so that the cores finish together.
    fn play_on_all_cores(&mut self, input: &[f32], length: usize) {
        let mut live: Vec<_> = self.slots.iter_mut().filter(|slot| slot.is_live).collect();
        live.sort_by_key(|slot| Reverse(slot.took));
        live.into_iter().par_bridge().for_each(|slot| {
            let (start, mut share) = (Instant::now(), slot.share.take().unwrap_or_else(Buffer::new));
            slot.process(input, share.first(length));
            share.is_written = true;
            (slot.share, slot.took) = (Some(share), start.elapsed());
        });
    }
}

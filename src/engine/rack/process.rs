//! Playing the layers, and mixing them.

use super::Rack;
use super::mix::Mix;
use super::slot::Slot;
use crate::dsp::residue::Residue;

impl Rack {
    /// Adds the next samples to `mix`. They start at the sample `clock`, and lie within one span.
    pub fn process(&mut self, clock: u64, input: &[f32], mix: &mut Mix) {
        for slot in self.slots.iter_mut().filter(|slot| slot.is_live) {
            let layer = &self.layers[slot.layer];
            let (effects, output) = (&mut self.groups[layer.group].effects, layer.output());
            if let Some([left, right]) = mix.blank(output) {
                slot.process(&mut self.scratch, input, [left, right]);
                effects.send(&slot.synth.strip.sent, clock, [left, right]);
            } else {
                let [left, right] = self.buffer.first(mix.len());
                slot.process(&mut self.scratch, input, [left, right]);
                effects.send(&slot.synth.strip.sent, clock, [left, right]);
                mix.add(output, [left, right]);
            }
        }
        for group in &mut self.groups {
            group.effects.process(clock, self.layers[group.layer].output, mix);
        }
        self.add_residue(mix);
    }

    pub(super) fn add_residue(&mut self, mix: &mut Mix) {
        if self.residue != Residue::NONE {
            self.residue.fade_into(self.sample_rate, mix.main());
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
}

//! Gives a layer that is about to play a synth, and banks enough for its voices.
//!
//! What a layer wants follows from the notes and from the state on the last multiple of [`SPAN`](crate::engine::SPAN),
//! so it does not depend on the size of the blocks.

use super::Rack;
use super::plan::layer_seed;
use super::slot::{Moment, Slot};
use crate::dsp::simd::LANES;
use crate::engine::layering::RACK_WIDE;
use crate::engine::voices::FADING_LANES;
use crate::engine::{BANKS, Event, Notes, Param};

impl Rack {
    /// Loads the layer at `index` into the synth of `slot`, which must hold no layer.
    pub(super) fn attach(&mut self, slot: usize, index: usize, clock: u64) {
        let values = self.heard_values(index);
        let (layer, own) = (&mut self.layers[index], &mut self.slots[slot]);
        (layer.slot, own.layer) = (Some(slot), index);
        own.rest();
        own.synth.load(
            &mut layer.parked,
            &values,
            layer.needs.has_strings,
            layer_seed(self.seed, layer.index),
        );
        self.bring_up_to_date(slot, clock);
    }

    /// Tells a synth what its layer has missed: the channels, the song's time and the host's modulation.
    pub(super) fn bring_up_to_date(&mut self, slot: usize, clock: u64) {
        let (own, now) = (&mut self.slots[slot], Moment::at(clock));
        let (index, channels) = (own.layer, &self.ports[self.layers[own.layer].port].channels);
        own.is_behind = false;
        own.synth_at(clock).adopt_channels(channels);
        own.send(now, Event::Tempo(self.tempo), false);
        own.send(now, Event::Position(self.metronome.beat_at(clock)), false);
        own.send(now, Event::Downbeat(self.metronome.downbeat), false);
        for param in RACK_WIDE.iter().filter(|param| index > 0 && self.offsets[param.index()] != 0.0) {
            own.send(now, Event::Modulation(Notes::default(), param, self.offsets[param.index()]), false);
        }
    }

    /// How many banks a slot should have, if it is to play `more` new notes.
    fn banks_wanted(&self, slot: &Slot, more: usize) -> usize {
        let layer = &self.layers[slot.layer];
        // The arpeggiator, the strummer and the guitarist start notes that the rack does not see.
        let is_performing = layer.values.is_on(Param::ARP_MODE) || layer.values.is_strummed();
        let notes = more + if is_performing { LANES } else { 0 };
        let lanes = slot.busy_lanes + notes * self.players(slot.layer) + FADING_LANES;
        if slot.is_resting && more == 0 { 0 } else { lanes.div_ceil(LANES).min(layer.needs.banks) }
    }

    /// The lanes that each of a layer's notes takes.
    fn players(&self, layer: usize) -> usize {
        self.layers[layer].values[Param::ENSEMBLE_PLAYERS] as usize
    }

    /// Whether a layer can play one more note without borrowing a synth or a bank.
    pub(super) fn is_equipped(&self, layer: usize) -> bool {
        let slot = self.layers[layer].slot.map(|slot| &self.slots[slot]);
        slot.is_some_and(|slot| {
            !slot.is_behind && slot.synth.voices.banks.len() >= self.banks_wanted(slot, 1)
        })
    }

    /// Gets a layer a synth and banks for one more note, and returns its slot. Returns `None` only while every synth
    /// that could play it is taking an edit.
    pub(super) fn equip(&mut self, layer: usize, Moment { now, clock }: Moment) -> Option<usize> {
        let slot = self.layers[layer].slot.or_else(|| self.take_turn(layer, clock))?;
        if self.slots[slot].is_behind {
            self.bring_up_to_date(slot, clock);
        }
        let (players, own) = (self.players(layer), &mut self.slots[slot]);
        (own.is_resting, own.busy_lanes, own.last_played) = (false, own.busy_lanes + players, now);
        self.lend(slot);
        if self.slots[slot].synth.voices.banks.is_empty() {
            let kind = self.kind(slot);
            let is_lender =
                |other: usize| self.kind(other) == kind && !self.slots[other].synth.voices.banks.is_empty();
            self.cut(self.least_missed(is_lender)?, clock);
            self.lend(slot);
        }
        Some(slot)
    }

    /// The slot that is best given up, of those that `may_go`: the resting one with the fewest effects, or else the one
    /// that was played longest ago.
    fn least_missed(&self, may_go: impl Fn(usize) -> bool) -> Option<usize> {
        let slots = (0..self.slots.len()).filter(|&slot| may_go(slot));
        slots.min_by_key(|&slot| {
            let Slot { is_resting, home, last_played, .. } = self.slots[slot];
            let is_held = self.routes.iter().any(|route| route.slot == slot);
            (!is_resting, is_held, is_resting.then_some(self.layers[home].needs.effects), last_played)
        })
    }

    fn take_turn(&mut self, layer: usize, clock: u64) -> Option<usize> {
        let slot = self.least_missed(|slot| {
            let Slot { synth, home, .. } = &self.slots[slot];
            self.layers[*home].needs.can_stand_in_for(self.layers[layer].needs) && synth.is_settled()
        })?;
        self.cut(slot, clock);
        self.take_banks(slot);
        self.detach(slot);
        self.attach(slot, layer, clock);
        Some(slot)
    }

    fn take_banks(&mut self, slot: usize) {
        self.stock[self.kind(slot)].append(&mut self.slots[slot].synth.voices.banks);
    }

    /// Moves a silent slot's tables and programs back to its layer.
    fn detach(&mut self, slot: usize) {
        let own = &mut self.slots[slot];
        own.synth.exchange(&mut self.layers[own.layer].parked);
        self.layers[own.layer].slot = None;
    }

    /// Shares the banks out among silent slots, one to each in turn, so that every slot gets some of a short stock.
    pub(super) fn deal_banks(&mut self) {
        for count in 1..=BANKS {
            (0..self.slots.len()).for_each(|slot| self.lend_from_stock(slot, count));
        }
    }

    /// Puts the synths and banks of a silent rack back where they were when it was made.
    pub(super) fn recall_loans(&mut self) {
        let slots = 0..self.slots.len();
        slots.clone().for_each(|slot| self.take_banks(slot));
        let is_away = |slot: &Slot| slot.layer != slot.home;
        if self.slots.iter().all(|slot| slot.synth.is_settled()) {
            for slot in slots.clone() {
                if is_away(&self.slots[slot]) {
                    self.detach(slot);
                }
            }
            for slot in slots {
                if is_away(&self.slots[slot]) {
                    self.attach(slot, self.slots[slot].home, 0);
                }
            }
        }
        self.deal_banks();
    }

    /// Silences a slot at once. Its last sample dies away in its place, so that there is no step.
    fn cut(&mut self, slot: usize, clock: u64) {
        let own = &mut self.slots[slot];
        if own.is_live {
            self.residue.add(own.last_frame);
        }
        own.synth_at(clock).silence();
        own.rest();
        self.routes.retain(|route| route.slot != slot);
    }

    /// The index in `stock` of a slot's banks: 1 if its layer has strings, and 0 if not.
    fn kind(&self, slot: usize) -> usize {
        self.layers[self.slots[slot].layer].needs.has_strings.into()
    }

    /// Brings a slot up to `count` banks, as far as its layer has a use for them and the stock lasts.
    fn lend_from_stock(&mut self, slot: usize, count: usize) {
        let (kind, own) = (self.kind(slot), &mut self.slots[slot]);
        while own.synth.voices.banks.len() < count.min(self.layers[own.layer].needs.banks)
            && let Some(bank) = self.stock[kind].pop()
        {
            own.synth.voices.add_bank(bank);
        }
    }

    /// Gives a slot the banks that it wants, from the stock and then from slots that can spare one.
    fn lend(&mut self, slot: usize) {
        let (kind, wanted) = (self.kind(slot), self.banks_wanted(&self.slots[slot], 0));
        self.lend_from_stock(slot, wanted);
        for other in (0..self.slots.len()).rev() {
            while self.slots[slot].synth.voices.banks.len() < wanted
                && self.kind(other) == kind
                && self.slots[other].synth.voices.banks.len() > self.banks_wanted(&self.slots[other], 0)
                && let Slot { synth, is_resting, .. } = &mut self.slots[other]
                && let Some(bank) = synth.voices.spare_bank(!*is_resting)
            {
                self.slots[slot].synth.voices.add_bank(bank);
            }
        }
    }

    /// Records each synth's busy lanes, and lends banks to those that are short. Call this on each multiple of the
    /// span.
    pub fn take_stock(&mut self) {
        for slot in self.slots.iter_mut().filter(|slot| !slot.is_resting) {
            slot.busy_lanes = slot.synth.voices();
            if !slot.is_live {
                slot.rest();
            }
        }
        for slot in 0..self.slots.len() {
            if self.slots[slot].is_live
                && self.slots[slot].synth.voices.banks.len() < self.banks_wanted(&self.slots[slot], 0)
            {
                self.lend(slot);
            }
        }
        self.find_maskers();
    }
}

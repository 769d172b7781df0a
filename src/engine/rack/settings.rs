//! Changes to a playing rack: values, learnt controllers, edited formulas and programs, taking over and restarting.

use std::ops::Range;

use super::plan::{FEW_LAYERS, layer_seed};
use super::slot::Moment;
use super::{Layer, Rack};
use crate::dsp::residue::Residue;
use crate::engine::channels::ALL_SOUND_OFF;
use crate::engine::layering::RACK_WIDE;
use crate::engine::programs::Update;
use crate::engine::{Address, Event, Param, ParamSet, Values, morph};

impl Rack {
    /// Sets a parameter, in plain units. A layer that the rack lacks is passed over.
    pub fn set(&mut self, clock: u64, Address { layer, param }: Address, value: f32) {
        let (value, is_rack_wide) = (param.info().constrain(value), RACK_WIDE.contains(param));
        if self.values(layer).is_none_or(|values| values[param] == value) {
            return;
        }
        for layer in if is_rack_wide { 0..self.layers.len() } else { layer..layer + 1 } {
            self.layers[layer].own[param] = value;
            self.hear(clock, layer, morph::moved_by(param, &self.layers[layer].far_values));
        }
    }

    /// Applies the morph and the master room to some of a layer's `params`, and passes on the values that change.
    fn hear(&mut self, clock: u64, layer: usize, params: ParamSet) {
        for param in params.iter() {
            let Layer { own, values, far_values, .. } = &mut self.layers[layer];
            let value = morph::heard(param, own, far_values);
            if std::mem::replace(&mut values[param], value) != value {
                self.follow_value(clock, layer, param, value);
            }
        }
    }

    fn follow_value(&mut self, clock: u64, layer: usize, param: Param, value: f32) {
        if !matches!(param, Param::LAYER_MUTE | Param::LAYER_SOLO) {
            self.tell(clock, layer, param, value);
        }
        match param {
            Param::LAYER_MUTE | Param::LAYER_SOLO => {
                self.find_solos();
                (0..self.layers.len()).for_each(|layer| {
                    self.tell(clock, layer, Param::LAYER_MUTE, self.is_muted(layer).into())
                });
            }
            Param::LAYER_LOW_CHANNEL | Param::LAYER_HIGH_CHANNEL => {
                let Layer { slot, port, .. } = self.layers[layer];
                let channels = &self.ports[port].channels;
                slot.into_iter().for_each(|slot| self.slots[slot].synth_at(clock).adopt_channels(channels));
            }
            Param::VOICE_MPE => {
                self.ports.iter_mut().for_each(|port| port.channels.configure(&self.layers[0].values))
            }
            _ if param.is_shared() && self.groups.iter().any(|group| group.layer == layer) => {
                self.follow_shared_effects()
            }
            _ => {}
        }
    }

    fn tell(&mut self, clock: u64, layer: usize, param: Param, value: f32) {
        if let Some(slot) = self.layers[layer].slot {
            self.slots[slot].send(Moment::at(clock), Event::Set(param, value), false);
        }
    }

    pub(super) fn find_solos(&mut self) {
        self.groups.iter_mut().for_each(|group| group.has_solo = false);
        for layer in &self.layers {
            self.groups[layer.group].has_solo |= layer.values.is_on(Param::LAYER_SOLO);
        }
    }

    fn is_muted(&self, layer: usize) -> bool {
        let Layer { values, group, .. } = &self.layers[layer];
        values.is_on(Param::LAYER_MUTE) || !values.is_on(Param::LAYER_SOLO) && self.groups[*group].has_solo
    }

    /// A layer's values as its synth has them, with `layer.mute` also on while another layer is soloed.
    pub(super) fn heard_values(&self, layer: usize) -> Values {
        let mut values = self.layers[layer].values;
        values[Param::LAYER_MUTE] = self.is_muted(layer).into();
        values
    }

    pub(super) fn follow_shared_effects(&mut self) {
        for group in &mut self.groups {
            group.effects.follow(&self.layers[group.layer].values, self.tempo);
        }
    }

    fn learnt(&self, layer: usize, port: usize, channel: u8, number: u8) -> Option<Param> {
        let layer = &self.layers[layer];
        layer.bindings.controllers[usize::from(number)].filter(|_| {
            number < ALL_SOUND_OFF && layer.hears(port, self.ports[port].channels.leader(channel))
        })
    }

    /// The layers to search for a learnt controller.
    fn learners(&self, number: u8) -> Range<usize> {
        0..if self.learnt_controllers >> number & 1 != 0 { self.layers.len() } else { 0 }
    }

    pub(super) fn has_learnt(&self, port: usize, channel: u8, number: u8) -> bool {
        self.learners(number).any(|layer| self.learnt(layer, port, channel, number).is_some())
    }

    /// Turns the parameters that have learnt this controller, and says whether any has. A learnt controller does
    /// nothing else.
    pub(super) fn turn_learnt(
        &mut self,
        clock: u64,
        port: usize,
        channel: u8,
        number: u8,
        value: u8,
    ) -> bool {
        let mut is_learnt = false;
        for layer in self.learners(number) {
            let Some(param) = self.learnt(layer, port, channel, number) else { continue };
            let address = Address::new(layer, param);
            self.set(clock, address, param.info().value_at(f32::from(value) / 127.0));
            self.layers[address.layer].turned.insert(param);
            (is_learnt, self.has_turned) = (true, true);
        }
        is_learnt
    }

    /// Gives `take` each value that a learnt controller has turned since the last call.
    pub fn take_turned(&mut self, mut take: impl FnMut(Address, f32)) {
        if std::mem::take(&mut self.has_turned) {
            for (layer, Layer { turned, own, .. }) in self.layers.iter_mut().enumerate() {
                let params = std::mem::replace(turned, ParamSet::EMPTY).iter();
                params.for_each(|param| take(Address { layer, param }, own[param]));
            }
        }
    }

    /// Takes each layer's new tables and programs, and leaves in their place what is to be freed.
    pub fn update(&mut self, clock: u64, updates: &mut [Option<Box<Update>>]) {
        for (index, place) in updates.iter_mut().enumerate().take(self.layers.len()) {
            let Some(mut update) = place.take() else { continue };
            let layer = &mut self.layers[index];
            layer.far_values = update.tables.far_values.clone();
            layer.bindings = update.tables.bindings.clone();
            self.learnt_controllers |= layer.bindings.learnt();
            *place = match layer.slot {
                Some(slot) => self.slots[slot].synth_at(clock).update(update),
                None => {
                    update.inherit(&mut layer.parked);
                    Some(std::mem::replace(&mut layer.parked, update))
                }
            };
            self.hear(clock, index, ParamSet::ALL);
        }
    }

    /// Takes an update that a synth is done with, to be freed on another thread.
    pub fn take_spent(&mut self) -> Option<Box<Update>> {
        self.slots.iter_mut().find_map(|slot| slot.synth.spent.pop())
    }

    /// Takes over from `old` at the sample `clock`, with what its channels have been sent and the song's time.
    pub fn succeed(&mut self, old: &Self, clock: u64) {
        (self.metronome, self.tempo) = (old.metronome, old.tempo);
        self.follow_shared_effects();
        self.adopt_ports(old);
        if self.slots.len() > FEW_LAYERS {
            // Telling all of a band's synths at once would take most of a short block's time.
            self.slots.iter_mut().for_each(|slot| slot.is_behind = true);
        } else {
            (0..self.slots.len()).for_each(|slot| self.bring_up_to_date(slot, clock));
        }
    }

    pub fn adopt_ports(&mut self, old: &Self) {
        for (port, old) in self.ports.iter_mut().zip(&old.ports) {
            port.channels.adopt(&old.channels);
            port.selections = old.selections.clone();
        }
    }

    /// Leaves the rack to ring out. Held notes play on, but the arpeggiator's latch is turned off, or it would never
    /// end.
    pub fn grow_old(&mut self, clock: u64) {
        self.is_old = true;
        for slot in 0..self.slots.len() {
            self.set(clock, Address { layer: self.slots[slot].layer, param: Param::ARP_LATCH }, 0.0);
        }
    }

    /// Fades everything out.
    pub fn hush(&mut self, clock: u64) {
        for (port, channel) in
            (0..self.ports.len()).flat_map(|port| (0..16).map(move |channel| (port, channel)))
        {
            self.follow(
                Moment::at(clock),
                port,
                Event::Controller { channel, number: ALL_SOUND_OFF, value: 0 },
            );
        }
    }

    /// Silences everything and starts afresh at sample 0, with a new `seed` if there is one.
    /// Unless it `keeps_mix`, the channels also forget their programs, banks, volumes, pans and sends.
    pub fn restart(&mut self, seed: Option<u64>, keeps_mix: bool) {
        self.seed = seed.unwrap_or(self.seed);
        for port in &mut self.ports {
            port.channels.rest();
            if !keeps_mix {
                port.channels.reset_mix();
                port.selections.reset();
            }
        }
        for slot in &mut self.slots {
            let layer = &self.layers[slot.layer];
            slot.synth_at(0).restart(layer_seed(self.seed, layer.index));
            slot.synth.adopt_channels(&self.ports[layer.port].channels);
            slot.rest();
            slot.last_played = 0;
        }
        self.groups.iter_mut().for_each(|group| group.effects.clear());
        self.routes.clear();
        self.metronome.rewind();
        self.residue = Residue::NONE;
        self.recall_loans();
    }
}

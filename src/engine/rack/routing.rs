//! Which layers get each event.

use super::slot::Moment;
use super::{Layer, Port, Rack, Route};
use crate::engine::channels::{ALL_SOUND_OFF, DATA, PORTAMENTO_SOURCE, SUSTAIN};
use crate::engine::event::System;
use crate::engine::layering::{LayerPart, RACK_WIDE};
use crate::engine::zone::Strike;
use crate::engine::{Event, Expression, Note, Notes, Param};

impl Rack {
    /// The index in `ports` of the port with this `number`.
    pub fn port(&self, number: u8) -> Option<usize> {
        self.ports.iter().position(|port| port.number == number)
    }

    /// A note-on as the layers' zones judge it. It selects any `auditioned` layer's General MIDI program, whatever the
    /// channel has chosen.
    pub fn strike(&self, port: usize, note: Note, velocity: f32, auditioned: Option<usize>) -> Strike {
        let (port, velocity) = (&self.ports[port], self.layers[0].bindings.velocity(velocity));
        let strike = port.selections.strike(port.channels.leader(note.channel), note.key, velocity);
        match auditioned
            .and_then(|layer| self.layers.get(layer))
            .filter(|layer| layer.values.follows_general_midi())
        {
            Some(Layer { values, bindings, .. }) => {
                let is_drum = values.choice::<LayerPart>(Param::LAYER_PART) == LayerPart::Drums;
                Strike { program: bindings.programs.first(), is_drum, ..strike }
            }
            None => strike,
        }
    }

    /// The key that a layer plays for a strike, if it plays one.
    fn answer(&self, layer: usize, port: usize, strike: Strike) -> Option<u8> {
        let layer = &self.layers[layer];
        layer.values.answer(layer.bindings.programs, strike).filter(|_| layer.hears(port, strike.leader))
    }

    /// Whether an event can be played ahead of the samples: it touches nothing but its layers' own synths.
    pub fn can_run_ahead(&self, port: usize, event: Event) -> bool {
        match event {
            Event::NoteOn(note, velocity) => {
                let strike = self.strike(port, note, velocity, None);
                (0..self.layers.len())
                    .all(|layer| self.answer(layer, port, strike).is_none() || self.is_equipped(layer))
            }
            Event::Controller { channel, number, .. } => {
                number < ALL_SOUND_OFF && !self.has_learnt(port, channel, number)
            }
            Event::NoteOff(_) | Event::Expression(..) | Event::Bend { .. } | Event::Pressure { .. } => true,
            Event::Program { .. } => true,
            _ => false,
        }
    }

    /// Plays a note on each layer that answers it. [`Rack::lift`] ends it by its `serial`.
    pub fn note_on(&mut self, moment: Moment, port: usize, serial: u64, note: Note, strike: Strike) {
        for layer in 0..self.layers.len() {
            let Some(key) = self.answer(layer, port, strike) else { continue };
            let Some(slot) = self.equip(layer, moment) else { continue };
            let played = Note { key, ..note };
            self.choke_group(moment, layer, note.channel);
            self.groups[self.layers[layer].group].effects.heard_channels |= 1 << note.channel;
            self.slots[slot].played_channels |= 1 << note.channel | 1 << strike.leader;
            self.slots[slot].send(moment, Event::NoteOn(played, strike.velocity), true);
            let values = &self.layers[layer].values;
            if let Some(gain) = self.ports[port].selections.drum_gain(strike)
                && (values.follows_general_midi() || values.is_on(Param::LAYER_FIXED))
            {
                self.slots[slot].send(
                    moment,
                    Event::Expression(played.into(), Expression::Volume, gain),
                    true,
                );
            }
            if values.is_on(Param::LAYER_ONE_SHOT) {
                self.slots[slot].send(moment, note_off(played, None), true);
                continue;
            }
            if self.routes.len() == self.routes.capacity() {
                self.lift(moment, self.routes[0].serial, None);
            }
            self.routes.push(Route { serial, slot, played });
        }
        if self.ports[port].channels.controller(strike.leader, PORTAMENTO_SOURCE) > 0.0 {
            self.follow(
                moment,
                port,
                Event::Controller { channel: strike.leader, number: PORTAMENTO_SOURCE, value: 0 },
            );
        }
    }

    fn choke_group(&mut self, moment: Moment, striking: usize, channel: u8) {
        let place = |layer: &Layer| (layer.values[Param::LAYER_CHOKE], layer.group, layer.port);
        let own = place(&self.layers[striking]);
        for slot in
            self.slots.iter_mut().filter(|slot| own.0 > 0.0 && slot.layer != striking && !slot.is_resting)
        {
            if place(&self.layers[slot.layer]) == own {
                slot.send(moment, Event::Choke(Notes::on_channel(channel)), true);
            }
        }
    }

    /// Lifts a key in the layers that played it, whatever their ranges have become. `id` is the note-off's.
    pub fn lift(&mut self, moment: Moment, serial: u64, id: Option<i32>) {
        for Route { slot, played, .. } in self.routes.extract_if(.., |route| route.serial == serial) {
            self.slots[slot].send(moment, note_off(played, id), true);
        }
    }

    /// Plays any event but a note-on, a note-off that names its note, and a parameter's value.
    pub fn follow(&mut self, moment: Moment, port: usize, event: Event) {
        if let Event::Controller { channel, number, value } = event
            && self.turn_learnt(moment.clock, port, channel, number, value)
        {
            return;
        }
        if let Event::Controller { channel, number: SUSTAIN, .. } = event {
            self.ready_for_pedal(moment.clock, port, channel);
        }
        let Port { channels, selections, .. } = &mut self.ports[port];
        channels.follow(event);
        selections.follow(event);
        if let Event::Controller { channel, number: DATA, value } = event {
            selections.enter(channel, channels.non_registered(channel), value);
        }
        match event {
            Event::NoteOn(..) | Event::Set(..) | Event::Program { .. } | Event::HandShift { .. } => {}
            Event::NoteOff(notes) => self.send_to_notes(moment, port, notes, |_| true, Event::NoteOff),
            Event::Choke(notes) => self.send_to_notes(moment, port, notes, |_| true, Event::Choke),
            Event::Expression(notes, expression, value) => {
                self.send_to_notes(
                    moment,
                    port,
                    notes,
                    |_| true,
                    |notes| Event::Expression(notes, expression, value),
                );
            }
            Event::Modulation(notes, param, travel) => {
                if notes == Notes::default() {
                    self.offsets[param.index()] = travel;
                }
                let is_meant = |layer| layer == 0 || RACK_WIDE.contains(param);
                self.send_to_notes(moment, port, notes, is_meant, |notes| {
                    Event::Modulation(notes, param, travel)
                });
            }
            Event::Controller { channel, .. }
            | Event::Bend { channel, .. }
            | Event::Pressure { channel, .. } => {
                self.send_on_channel(moment, port, channel, event);
            }
            Event::System(_) | Event::KeyPitch { .. } => {
                let slots = self.slots.iter_mut().filter(|slot| self.layers[slot.layer].port == port);
                slots.for_each(|slot| slot.send(moment, event, false));
            }
            Event::Tempo(tempo) => {
                self.tempo = tempo.clamp(1.0, 10_000.0);
                self.metronome.follow(event, moment.now);
                self.follow_shared_effects();
                self.slots.iter_mut().for_each(|slot| slot.send(moment, event, false));
            }
            Event::Position(_) | Event::Downbeat(_) => {
                self.metronome.follow(event, moment.now);
                self.slots.iter_mut().for_each(|slot| slot.send(moment, event, false));
            }
        }
        let hushed = match event {
            Event::Controller { channel, number: ALL_SOUND_OFF, .. } => {
                self.ports[port].channels.governed(channel)
            }
            Event::System(System::Reset { .. }) => u16::MAX,
            _ => return,
        };
        for group in self.groups.iter_mut().filter(|group| self.layers[group.layer].port == port) {
            group.effects.hush(hushed);
        }
    }

    /// Sends an event that names some `notes` to each layer, with the key changed to the one that the layer plays.
    fn send_to_notes(
        &mut self,
        moment: Moment,
        port: usize,
        notes: Notes,
        is_meant: impl Fn(usize) -> bool,
        event: impl Fn(Notes) -> Event,
    ) {
        for slot in self.slots.iter_mut().filter(|slot| is_meant(slot.layer)) {
            let layer = &self.layers[slot.layer];
            let key = notes.key.map(|key| layer.values.played_key(key));
            if layer.port == port && key != Some(None) {
                slot.send(moment, event(Notes { key: key.flatten(), ..notes }), false);
            }
        }
    }

    /// Brings up to date the synths that are behind and that the sustain pedal of `channel` is about to wake.
    fn ready_for_pedal(&mut self, clock: u64, port: usize, channel: u8) {
        let leader = self.ports[port].channels.leader(channel);
        let selected = self.ports[port].selections.strike(leader, 0, 0.0);
        for slot in 0..self.slots.len() {
            let layer = &self.layers[self.slots[slot].layer];
            if self.slots[slot].is_behind
                && layer.values.is_selected(layer.bindings.programs, selected.program, selected.is_drum)
            {
                self.bring_up_to_date(slot, clock);
            }
        }
    }

    fn send_on_channel(&mut self, moment: Moment, port: usize, channel: u8, event: Event) {
        let leader = self.ports[port].channels.leader(channel);
        let selected = self.ports[port].selections.strike(leader, 0, 0.0);
        for slot in &mut self.slots {
            let layer = &self.layers[slot.layer];
            if layer.hears(port, leader) {
                // The sustain pedal wakes a layer that the channel has selected, as the pedal may make a sound.
                let is_in_play = matches!(event, Event::Controller { number: SUSTAIN, .. })
                    && !self.is_old
                    && layer.values.is_selected(layer.bindings.programs, selected.program, selected.is_drum);
                slot.is_resting &= !is_in_play;
                slot.send(moment, event, is_in_play);
            } else if layer.port == port && slot.played_channels & (1 << channel | 1 << leader) != 0 {
                slot.send(moment, event, false);
            }
        }
    }
}

/// The note-off for one note. It keeps the `id` that the player gave, so that it ends no other.
fn note_off(note: Note, id: Option<i32>) -> Event {
    Event::NoteOff(Notes { id: note.id.or(id), ..note.into() })
}

//! What each event does to the engine.

use super::Engine;
use crate::engine::channels::{ALL_NOTES_OFF, ALL_SOUND_OFF, SOSTENUTO, SUSTAIN};
use crate::engine::event::System;
use crate::engine::rack::Moment;
use crate::engine::{Event, Notes, Report};

impl Engine {
    /// Applies an event at the next sample. Numbers out of range are clamped; NaN is ignored.
    pub(crate) fn handle(&mut self, event: Event) {
        if matches!(event, Event::NoteOn(..)) {
            self.receive();
        }
        self.dispatch(Moment::at(self.clock), 0, event, None);
    }

    /// Applies an event on one of a song's ports, `delay` samples from now and within this span.
    ///
    /// Returns false if samples before the event have yet to be mixed, and it cannot be applied ahead of them. Then process
    /// those and call again. Applying an event with a `delay` allocates.
    pub(crate) fn schedule(&mut self, delay: usize, port: u8, event: Event) -> bool {
        let is_for_all = matches!(event, Event::Tempo(_) | Event::Downbeat(_));
        let Some(port) = self.rack.port(port).or(is_for_all.then_some(0)) else { return true };
        let can = delay == 0 && !self.is_ahead || self.rack.can_run_ahead(port, event);
        if can {
            self.dispatch(Moment { now: self.clock + delay as u64, clock: self.clock }, port, event, None);
        }
        can
    }

    /// Applies an event on `port`. For an event from the editor, `auditioned` is the layer that its keys play.
    pub(super) fn dispatch(&mut self, moment: Moment, port: usize, event: Event, auditioned: Option<usize>) {
        match event {
            _ if !event.is_valid() || self.take_foot_switch(event) => {}
            Event::NoteOn(note, velocity) => {
                let (serial, lifted) = self.keyboard.press(port, note, velocity);
                if let Some(lifted) = lifted {
                    self.racks_mut().for_each(|rack| rack.lift(moment, lifted, None));
                }
                let strike = self.rack.strike(port, note, velocity, auditioned);
                self.rack.note_on(moment, port, serial, note, strike);
            }
            Event::NoteOff(notes) if notes.is_named() => self.lift(moment, port, notes, true),
            Event::Set(param, value) => self.set(param.into(), value),
            // A host's modulation is for the knobs that it shows, which are the new sound's.
            Event::Modulation(notes, ..) if notes == Notes::default() => {
                self.rack.follow(moment, port, event)
            }
            _ => {
                self.racks_mut().for_each(|rack| rack.follow(moment, port, event));
                self.follow(moment, port, event);
            }
        }
    }

    /// Applies what an event means to the engine itself: keys that go up, reports and program changes.
    fn follow(&mut self, moment: Moment, port: usize, event: Event) {
        match event {
            Event::NoteOff(notes) | Event::Choke(notes) => self.lift(moment, port, notes, false),
            Event::System(System::Reset { .. }) => self.lift(moment, port, Notes::default(), false),
            Event::Controller { channel, number: ALL_SOUND_OFF | ALL_NOTES_OFF.., .. } => {
                let governed = self.rack.ports[port].channels.governed(channel);
                for channel in (0..16).filter(|channel| governed >> channel & 1 != 0) {
                    self.lift(moment, port, Notes::on_channel(channel), false);
                }
            }
            Event::Controller { number: number @ ..ALL_SOUND_OFF, .. } => {
                self.report(Report::Controller(number))
            }
            Event::Program { channel, number } => self.ask_for_program(channel, number),
            _ => {}
        }
    }

    fn lift(&mut self, moment: Moment, port: usize, notes: Notes, answers_one: bool) {
        let Self { rack, old, keyboard, .. } = self;
        keyboard.lift(port, notes, answers_one, |serial| {
            old.iter_mut().chain([&mut *rack]).for_each(|rack| rack.lift(moment, serial, notes.id));
        });
    }

    /// Lifts every key and holding pedal, on every port.
    pub(crate) fn release_everything(&mut self) {
        let moment = Moment::at(self.clock);
        for port in 0..self.rack.ports.len() {
            self.dispatch(moment, port, Event::NoteOff(Notes::default()), None);
            for (number, channel) in
                [SUSTAIN, SOSTENUTO].into_iter().flat_map(|pedal| [pedal; 16].into_iter().zip(0..))
            {
                if self.rack.ports[port].channels.pedal(channel, number) > 0.0 {
                    self.dispatch(moment, port, Event::Controller { channel, number, value: 0 }, None);
                }
            }
        }
    }
}

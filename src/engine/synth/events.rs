//! What each event does to the engine.

use super::Engine;
use crate::engine::channels::{RESET_CONTROLLERS, SOSTENUTO, SUSTAIN};
use crate::engine::event::System;
use crate::engine::voices::is_sostenuto_down;
use crate::engine::{Event, Expression, Notes, Report};

const ALL_SOUND_OFF: u8 = 120;

/// This, and the mode messages above it, lift every key.
const ALL_NOTES_OFF: u8 = 123;

impl Event {
    /// Whether its numbers are ones that an event can have.
    fn is_sound(&self) -> bool {
        match *self {
            Self::NoteOn(note, velocity) => note.channel < 16 && note.key < 128 && velocity.is_finite(),
            Self::NoteOff(_) | Self::Choke(_) | Self::System(_) => true,
            Self::Program { channel, number } => channel < 16 && number < 128,
            Self::KeyPitch { channel, key, pitch } => {
                channel < 16 && key < 128 && pitch.is_none_or(f32::is_finite)
            }
            Self::Expression(.., value) | Self::Set(_, value) => !value.is_nan(),
            Self::Modulation(_, param, travel) => param.info().is_continuous() && travel.is_finite(),
            Self::Controller { channel, number, value } => channel < 16 && number < 128 && value < 128,
            Self::Bend { channel, value } | Self::Pressure { channel, value } => {
                channel < 16 && !value.is_nan()
            }
            Self::Tempo(value) | Self::Position(value) => value.is_finite(),
        }
    }
}

impl Engine {
    /// Applies an event at the next sample. Numbers out of range are clamped; NaN is ignored.
    pub(crate) fn handle(&mut self, event: Event) {
        if event.is_sound()
            && !(self.is_changing() && self.defer(event))
            && let Some(event) = self.performer.take(event, &self.globals, self.clock)
        {
            self.play(event);
        }
    }

    /// The same, for an event that is past the arpeggiator and the strummer.
    pub(super) fn play(&mut self, event: Event) {
        if self.is_asleep() {
            self.catch_up();
        }
        match event {
            Event::NoteOn(note, velocity) => {
                self.voices.note_on(&self.globals, note, velocity.clamp(0.0, 1.0), self.left_in_tick());
                self.voices.hand_over_program(&self.globals, &mut self.programs);
                self.wake();
            }
            Event::NoteOff(notes) => self.voices.note_off(&self.globals, notes),
            Event::Choke(notes) => self.voices.choke(notes),
            Event::Expression(notes, expression, value) => self.voices.express(notes, expression, value),
            Event::Modulation(notes, param, travel) if notes == Notes::default() => {
                self.globals.params.offset(param, travel);
            }
            Event::Modulation(notes, param, travel) => self.voices.modulate(notes, param, travel),
            Event::Controller { channel, number, value } => self.turn(channel, number, value),
            Event::Bend { channel, value } => {
                self.globals.channels.bend(channel, value.clamp(-1.0, 1.0));
                self.voices.follow_member(&self.globals, channel);
            }
            Event::Pressure { channel, value } => {
                self.globals.channels.press(channel, value.clamp(0.0, 1.0));
                self.voices.follow_member(&self.globals, channel);
            }
            Event::Program { channel, number } => self.ask_for_program(channel, number),
            Event::System(message) => self.set_up(message),
            Event::KeyPitch { channel, key, pitch } => {
                self.globals.channels.tunings.imposed[channel as usize][key as usize] = pitch;
                self.voices.retune(&self.globals, |note| (note.channel, note.key) == (channel, key));
            }
            Event::Set(param, value) => self.globals.set(param, value),
            Event::Tempo(tempo) => {
                self.globals.tempo = tempo.clamp(1.0, 10_000.0);
                self.programs.set_tempo(self.clock, self.globals.tempo);
                self.bus.set_tempo(self.globals.tempo);
            }
            Event::Position(position) => {
                self.globals.locate(position);
                self.programs.transport.locate(self.clock, position);
            }
        }
        if self.is_asleep() {
            // Nothing is heard, so nothing needs smoothing.
            self.globals.params.finish();
        }
    }

    fn set_up(&mut self, message: System) {
        if let System::Reset { .. } = message {
            for channel in 0..16 {
                self.handle(Event::Choke(Notes { channel: Some(channel), ..Notes::default() }));
                self.handle(Event::Controller { channel, number: RESET_CONTROLLERS, value: 0 });
            }
        }
        self.globals.channels.set_up(message);
        let tunings = &self.globals.channels.tunings;
        match message {
            System::KeyTuning { program, key, is_real_time: true, .. }
                if tunings.selected.contains(&program) =>
            {
                self.voices.retune(&self.globals, |note| note.key == key);
            }
            System::OctaveTuning { channels, degree, is_real_time: true, .. } => {
                self.voices.retune(&self.globals, |note| {
                    channels >> note.channel & 1 != 0 && note.key % 12 == degree
                });
            }
            _ => {}
        }
    }

    fn turn(&mut self, channel: u8, number: u8, value: u8) {
        if number < ALL_SOUND_OFF {
            self.report(Report::Controller(number));
            if let Some(param) = self.globals.tables.controllers[number as usize] {
                let value = param.info().value_at(f32::from(value) / 127.0);
                self.globals.set(param, value);
                return self.report(Report::Turned(param, value));
            }
        }
        let was_down = is_sostenuto_down(&self.globals, channel);
        let tuning = self.globals.channels.tunings.selected[channel as usize];
        self.globals.channels.turn(channel, number, value);
        let globals = &self.globals;
        let governed = (0..16).filter(|&other| globals.channels.governs(channel, other));
        let notes = governed.clone().map(|channel| Notes { channel: Some(channel), ..Notes::default() });
        match number {
            SUSTAIN | SOSTENUTO => self.voices.pedal(globals, channel, !was_down),
            RESET_CONTROLLERS => {
                self.voices.pedal(globals, channel, false);
                notes.for_each(|notes| self.voices.express(notes, Expression::Pressure, 0.0));
                governed.for_each(|member| self.voices.follow_member(globals, member));
            }
            ALL_SOUND_OFF => {
                notes.for_each(|notes| self.voices.choke(notes));
                self.fade_tail(governed.fold(0, |channels, channel| channels | 1 << channel));
            }
            ALL_NOTES_OFF.. => notes.for_each(|notes| self.voices.note_off(globals, notes)),
            _ if tuning != globals.channels.tunings.selected[channel as usize] => {
                self.voices.retune(globals, |note| globals.channels.governs(channel, note.channel));
            }
            _ => self.voices.follow_member(globals, channel),
        }
        if matches!(number, SUSTAIN | RESET_CONTROLLERS) {
            // A host that stops all sound lifts the pedal too, and wants silence.
            let is_hushed = number != SUSTAIN || self.tail_fade_ticks > 0;
            if self.voices.pedal_noise.follow(&self.globals, channel, is_hushed) {
                self.wake();
            }
        }
    }
}

//! What each event does to the engine.

use super::Engine;
use crate::engine::channels::{RESET_CONTROLLERS, SOSTENUTO, SUSTAIN};
use crate::engine::voices::is_sostenuto_down;
use crate::engine::{Event, Note, Report};

const ALL_SOUND_OFF: u8 = 120;

/// This, and the mode messages above it, lift every key.
const ALL_NOTES_OFF: u8 = 123;

impl Event {
    /// Whether its numbers are ones that an event can have.
    fn is_sound(&self) -> bool {
        match *self {
            Self::NoteOn(note, velocity) => note.channel < 16 && note.key < 128 && velocity.is_finite(),
            Self::NoteOff(_) | Self::Choke(_) => true,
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
        if !event.is_sound() {
            return;
        }
        if self.is_silent() {
            self.catch_up();
        }
        match event {
            Event::NoteOn(note, velocity) => {
                self.voices.note_on(&self.shared, note, velocity.clamp(0.0, 1.0), self.left_in_tick());
                self.wake();
            }
            Event::NoteOff(notes) => {
                self.voices.note_off(&self.shared, |note| notes.includes(note), self.left_in_tick());
                self.vacate_channels();
            }
            Event::Choke(notes) => self.voices.choke(|note| notes.includes(note)),
            Event::Expression(notes, expression, value) => self.voices.express(notes, expression, value),
            Event::Modulation(notes, param, travel) => self.voices.modulate(notes, param, travel),
            Event::Controller { channel, number, value } => self.turn(channel, number, value),
            Event::Bend { channel, value } => {
                self.shared.channels.bend(channel, value.clamp(-1.0, 1.0));
                self.voices.follow_member(&self.shared, channel);
            }
            Event::Pressure { channel, value } => {
                self.shared.channels.press(channel, value.clamp(0.0, 1.0));
                self.voices.follow_member(&self.shared, channel);
            }
            Event::Set(param, value) => self.shared.set(param, value),
            Event::Tempo(tempo) => self.shared.tempo = tempo.clamp(1.0, 10_000.0),
            Event::Position(position) => self.shared.locate(position),
        }
        if self.is_silent() {
            // Nothing is heard, so nothing needs smoothing.
            self.shared.params.finish();
        }
    }

    /// Returns the MPE member channels whose last key has just been lifted to rest.
    fn vacate_channels(&mut self) {
        let occupied = self.voices.channels_in_use();
        let vacated = std::mem::replace(&mut self.voices.occupied, occupied) & !occupied;
        (0..16)
            .filter(|channel| vacated >> channel & 1 != 0)
            .for_each(|channel| self.shared.channels.vacate(channel));
    }

    fn turn(&mut self, channel: u8, number: u8, value: u8) {
        if number < ALL_SOUND_OFF {
            self.report(Report::Controller(number));
            if let Some(param) = self.shared.tables.controllers[number as usize] {
                let value = param.info().value_at(f32::from(value) / 127.0);
                self.shared.set(param, value);
                return self.report(Report::Turned(param, value));
            }
        }
        let was_down = is_sostenuto_down(&self.shared, channel);
        self.shared.channels.turn(channel, number, value);
        let (shared, left) = (&self.shared, self.left_in_tick());
        let governed = |note: &Note| shared.channels.governs(channel, note.channel);
        match number {
            SUSTAIN | SOSTENUTO | RESET_CONTROLLERS => self.voices.pedal(shared, channel, !was_down),
            ALL_SOUND_OFF => {
                self.voices.choke(governed);
                self.hush();
            }
            ALL_NOTES_OFF.. => {
                self.voices.note_off(shared, governed, left);
                self.vacate_channels();
            }
            _ => {}
        }
        self.voices.follow_member(&self.shared, channel);
    }
}

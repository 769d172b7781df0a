//! What each event does to a layer.

use super::Synth;
use crate::engine::bank::Voice;
use crate::engine::channels::{ALL_NOTES_OFF, ALL_SOUND_OFF, RESET_CONTROLLERS, SOSTENUTO, SUSTAIN};
use crate::engine::event::System;
use crate::engine::voices::is_sostenuto_down;
use crate::engine::{Event, Expression, Notes, Param};

impl Synth {
    /// Applies a valid event at the next sample. A pedal makes its sound only if the layer `is_in_play`.
    pub fn handle(&mut self, event: Event, is_in_play: bool) {
        self.voices.has_endings |= !self.performer.is_idle();
        if let Some(event) = self.performer.take(event, &self.globals, self.clock) {
            self.play(event, is_in_play);
        }
        if matches!(event, Event::Set(..) | Event::Controller { .. }) {
            self.performer.follow_settings(&self.globals, self.clock);
        }
    }

    /// Applies an event that has already passed through the arpeggiator and the strummer.
    pub(super) fn play(&mut self, event: Event, is_in_play: bool) {
        if self.is_asleep() {
            self.catch_up();
        }
        match event {
            Event::NoteOn(..) | Event::HandShift { .. } if self.voices.banks.is_empty() => {}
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
            Event::Controller { channel, number, value } => self.turn(channel, number, value, is_in_play),
            Event::Bend { channel, .. } | Event::Pressure { channel, .. } => {
                self.globals.channels.follow(event);
                self.voices.follow_member(&self.globals, channel);
            }
            Event::HandShift { channel, frets, level } => {
                self.voices.playing_noise.shift_hand(&self.globals, channel, frets, level);
                self.wake();
            }
            Event::Program { .. } | Event::Downbeat(_) => {}
            Event::System(message) => self.set_up(message),
            Event::KeyPitch { channel, key, .. } => {
                self.globals.channels.follow(event);
                self.voices.retune(&self.globals, |note| (note.channel, note.key) == (channel, key));
            }
            Event::Set(param, value) => {
                self.globals.set(param, value);
                if param == Param::ARP_MODE {
                    self.follow_pedals();
                }
            }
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
                self.handle(Event::Choke(Notes::on_channel(channel)), false);
                self.handle(Event::Controller { channel, number: RESET_CONTROLLERS, value: 0 }, false);
            }
        }
        self.globals.channels.follow(Event::System(message));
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

    fn turn(&mut self, channel: u8, number: u8, value: u8, is_in_play: bool) {
        let was_down = is_sostenuto_down(&self.globals, channel);
        let tuning = self.globals.channels.tunings.selected[channel as usize];
        self.globals.channels.follow(Event::Controller { channel, number, value });
        let globals = &self.globals;
        let governed = (0..16).filter(|&other| globals.channels.governs(channel, other));
        let notes = governed.clone().map(Notes::on_channel);
        match number {
            SUSTAIN | SOSTENUTO => self.voices.pedal(globals, channel, !was_down),
            RESET_CONTROLLERS => {
                self.voices.pedal(globals, channel, false);
                notes.for_each(|notes| self.voices.express(notes, Expression::Pressure, 0.0));
                governed.for_each(|member| self.voices.follow_member(globals, member));
            }
            ALL_SOUND_OFF => {
                notes.for_each(|notes| self.voices.choke(notes));
                self.fade_tail(globals.channels.governed(channel));
            }
            ALL_NOTES_OFF.. => notes.for_each(|notes| self.voices.note_off(globals, notes)),
            _ if tuning != globals.channels.tunings.selected[channel as usize] => {
                self.voices.retune(globals, |note| globals.channels.governs(channel, note.channel));
            }
            _ => {
                self.voices.follow_member(globals, channel);
                let is_governed = |voice: &Voice| globals.channels.governs(channel, voice.note.channel);
                self.voices.edit_sound(globals, channel, number, is_governed);
            }
        }
        if matches!(number, SUSTAIN | RESET_CONTROLLERS) {
            // A host that stops all sound lifts the pedal too, and wants silence.
            let is_hushed =
                number != SUSTAIN || self.tail_fade_ticks > 0 || !is_in_play || self.voices.banks.is_empty();
            if self.voices.playing_noise.follow_pedal(&self.globals, channel, is_hushed) {
                self.wake();
            }
        }
    }
}

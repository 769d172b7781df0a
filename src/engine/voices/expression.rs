//! Control of single notes while they sound, by MPE or by a host.

use super::Voices;
use crate::engine::bank::{Bank, Voice};
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::{Expression, Notes, Param};

impl Voices {
    /// Gives a member channel's expression to the notes that it holds. Released notes keep theirs.
    pub fn follow_member(&mut self, globals: &Globals, channel: u8) {
        let Some(expression) = globals.channels.note_expression(channel) else { return };
        self.each(
            |voice| voice.key_down && voice.note.channel == channel,
            |bank, lane| {
                set_own(
                    bank,
                    lane,
                    Control::Pitch,
                    expression[Control::Pitch] + bank.state.voices[lane].detune,
                );
                for control in [Control::Bend, Control::Pressure, Control::Timbre] {
                    set_own(bank, lane, control, expression[control]);
                }
            },
        );
    }

    pub fn express(&mut self, notes: Notes, expression: Expression, value: f32) {
        self.each(
            |voice| is_meant(notes, voice),
            |bank, lane| {
                let (voice, share) = (&mut bank.state.voices[lane], value.clamp(0.0, 1.0));
                let (semitones, tuning) =
                    (value.clamp(-128.0, 128.0), voice.own[Control::Pitch] - voice.detune);
                match expression {
                    Expression::Volume => voice.volume = value.clamp(0.0, 4.0),
                    Expression::Swell => voice.swell = share,
                    Expression::Detune => voice.detune = semitones,
                    _ => {}
                }
                let (control, value) = match expression {
                    Expression::Tuning => (Control::Pitch, semitones + voice.detune),
                    Expression::Detune => (Control::Pitch, tuning + semitones),
                    Expression::Volume | Expression::Swell => {
                        (Control::Gain, voice.fade * voice.volume * voice.swell)
                    }
                    Expression::Pan => (Control::Pan, value.clamp(-1.0, 1.0)),
                    Expression::Pressure => (Control::Pressure, share),
                    Expression::Timbre => (Control::Timbre, share),
                    Expression::Vibrato => (Control::Vibrato, share),
                };
                set_own(bank, lane, control, value);
                set_own(bank, lane, Control::Swell, bank.state.voices[lane].swell);
            },
        );
    }

    pub fn modulate(&mut self, notes: Notes, param: Param, travel: f32) {
        self.each(|voice| is_meant(notes, voice), |bank, lane| bank.state.params.offset(lane, param, travel));
    }
}

fn is_meant(notes: Notes, voice: &Voice) -> bool {
    notes.includes(&voice.note) && !(voice.is_superseded && notes.id.is_some())
}

fn set_own(bank: &mut Bank, lane: usize, control: Control, value: f32) {
    if std::mem::replace(&mut bank.state.voices[lane].own[control], value) != value {
        bank.state.modulators.stale_controls |= control.bit();
    }
}

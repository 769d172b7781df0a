//! Control of single notes while they sound, by MPE or by a host.

use super::Voices;
use crate::engine::bank::Bank;
use crate::engine::channels::Control;
use crate::engine::shared::Shared;
use crate::engine::{Expression, Notes, Param};

impl Voices {
    /// Gives a member channel's expression to the notes that it holds. Released notes keep theirs.
    pub fn follow_member(&mut self, shared: &Shared, channel: u8) {
        let Some(expression) = shared.channels.note_expression(channel) else { return };
        self.each(
            |voice| voice.key_down && voice.note.channel == channel,
            |bank, lane| {
                for control in [Control::Pitch, Control::Bend, Control::Pressure, Control::Timbre] {
                    set_own(bank, lane, control, expression[control]);
                }
            },
        );
    }

    pub fn express(&mut self, notes: Notes, expression: Expression, value: f32) {
        self.each(
            |voice| notes.includes(&voice.note),
            |bank, lane| {
                let (voice, share) = (&mut bank.voices[lane], value.clamp(0.0, 1.0));
                match expression {
                    Expression::Volume => voice.volume = value.clamp(0.0, 4.0),
                    Expression::Swell => voice.swell = share,
                    _ => {}
                }
                let (control, value) = match expression {
                    Expression::Tuning => (Control::Pitch, value.clamp(-128.0, 128.0)),
                    Expression::Volume | Expression::Swell => (Control::Gain, voice.volume * voice.swell),
                    Expression::Pan => (Control::Pan, value.clamp(-1.0, 1.0)),
                    Expression::Pressure => (Control::Pressure, share),
                    Expression::Timbre => (Control::Timbre, share),
                    Expression::Vibrato => (Control::Vibrato, share),
                };
                set_own(bank, lane, control, value);
            },
        );
    }

    pub fn modulate(&mut self, notes: Notes, param: Param, travel: f32) {
        self.each(
            |voice| notes.includes(&voice.note),
            |bank, lane| bank.modulation.offset(lane, param, travel),
        );
    }
}

fn set_own(bank: &mut Bank, lane: usize, control: Control, value: f32) {
    if std::mem::replace(&mut bank.voices[lane].own[control], value) != value {
        bank.motion.stale_controls |= control.bit();
    }
}

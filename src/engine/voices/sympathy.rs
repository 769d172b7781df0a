//! Which sympathetic strings the keys and the pedal leave free.

use super::Voices;
use crate::dsp::effects::OpenStrings;
use crate::engine::channels::PEDAL_DOWN;
use crate::engine::globals::Globals;
use crate::engine::{Chord, Note, Param, Sympathy, Values};

/// The lowest pitch of a sympathetic string. A key under it has the string an octave or more above.
const LOWEST: f32 = 24.0;

impl Voices {
    /// Which sympathetic strings are free, and their tuning. The pedal and the tuning are those of the newest voice's
    /// channel.
    pub fn open_strings(&self, globals: &Globals, values: &Values) -> OpenStrings {
        let (mut open, follows) = (OpenStrings::CHORD, values.choice::<Sympathy>(Param::SYMPATHETIC_FOLLOW));
        if follows == Sympathy::Fixed {
            return open;
        }
        let newest = self.voice(self.newest).note;
        let tune = globals.values()[Param::VOICE_TUNE] / 100.0;
        let chord = values.choice::<Chord>(Param::SYMPATHETIC_CHORD).semitones();
        for (detuning, interval) in open.detuning.iter_mut().zip(chord) {
            let key = values[Param::SYMPATHETIC_ROOT].round() as u8 + interval;
            *detuning =
                tune + globals.pitch(Note { key, ..newest }).map_or(0.0, |pitch| pitch - f32::from(key));
        }
        if follows == Sympathy::Dampers {
            open.chord_is_free = globals.sustain(newest.channel) >= PEDAL_DOWN;
            let mut caught = self.keys.caught[newest.channel as usize];
            let caught = std::iter::from_fn(|| {
                let key = (caught != 0).then(|| caught.trailing_zeros() as u8)?;
                caught &= caught - 1;
                Some(Note { key, ..newest })
            });
            let notes = self.keys.held.iter().map(|held| held.note).chain(caught);
            for (slot, pitch) in open.keys.iter_mut().zip(notes.filter_map(|note| globals.pitch(note))) {
                let pitch = pitch + tune + globals.values()[Param::VOICE_TRANSPOSE];
                *slot = Some(if pitch < LOWEST { LOWEST + pitch.rem_euclid(12.0) } else { pitch });
            }
        }
        open
    }
}

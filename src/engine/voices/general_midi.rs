//! What General MIDI asks of a channel's notes: mono mode, portamento and the sound controllers.
//!
//! One layer plays its program on every channel, so these are kept by channel and not in the layer's parameters.

use super::Voices;
use crate::engine::bank::{Bank, Voice};
use crate::engine::channels::{
    FIRST_SOUND_CONTROLLER, PEDAL_DOWN, PORTAMENTO, PORTAMENTO_SOURCE, PORTAMENTO_TIME,
};
use crate::engine::globals::Globals;
use crate::engine::{Note, Param, Values};

/// For each of CC 71 to 74, the knobs that it turns, and by how much of their travel at either end of its range.
const SOUND_CONTROLLERS: [&[(Param, f32)]; 4] = [
    &[(Param::FILTER_RESONANCE, 0.5)],
    &[(Param::AMP_RELEASE, 0.2), (Param::STRING_RELEASE, 0.2)],
    &[(Param::AMP_ATTACK, 0.4)],
    &[
        (Param::FILTER_CUTOFF, 0.25),
        (Param::EXCITER_HARDNESS, 0.2),
        (Param::WIND_BRIGHTNESS, 0.15),
        (Param::NOISE_TILT, 0.12),
    ],
];

/// The travel of `voice.glide` when CC 5 is at 0. At 127 the travel is full.
const QUICKEST_GLIDE: f32 = 0.15;

/// The ticks that a key waits once another has taken its voice: so many that it sounds again only when that one is
/// lifted.
const FOR_EVER: u32 = u32::MAX - 1;

/// How a note follows the last one on its channel.
#[derive(Clone, Copy, Default)]
pub(super) struct Approach {
    /// The serial of the voices that slur to the note.
    pub tie: Option<u64>,
    /// The pitch that the note slides from.
    pub from: Option<f32>,
    /// Whether the note ends the channel's other notes.
    pub is_mono: bool,
}

/// `values` with each knob as high as the sound controllers can take it.
pub(in crate::engine) fn with_highest_edits(mut values: Values) -> Values {
    for &(param, travel) in SOUND_CONTROLLERS.into_iter().flatten() {
        values[param] = param.info().turned(values[param], travel);
    }
    values
}

impl Voices {
    pub(super) fn approach(&mut self, globals: &Globals, note: Note) -> Approach {
        let (channels, channel) = (&globals.channels, note.channel);
        if !channels.plays_programs() || !globals.is_poly() {
            return Approach::default();
        }
        let source = Some(channels.controller(channel, PORTAMENTO_SOURCE) as u8).filter(|&key| key > 0);
        let (is_mono, is_switched_on) =
            (channels.is_mono(channel), channels.controller(channel, PORTAMENTO) >= PEDAL_DOWN);
        let gives_way = |old: &Voice| {
            let is_held = old.key_down && old.seat.player == 0 && old.note.channel == channel;
            is_held && old.note.key != note.key && (is_mono || source == Some(old.note.key))
        };
        let old = self.places(Bank::playing).map(|place| self.voice(place)).find(|old| gives_way(old));
        let old = old.map(|old| (old.note, old.serial));
        old.into_iter().for_each(|(note, _)| self.keys.silence(note, FOR_EVER));
        let last = std::mem::replace(&mut self.last_pitches[usize::from(channel)], globals.pitch(note));
        let from = source.map_or(last.filter(|_| is_switched_on), |key| globals.pitch(Note { key, ..note }));
        Approach { tie: from.and(old).map(|(_, serial)| serial), from, is_mono }
    }

    /// Gives the newest note its channel's sound controllers and, if it `glides`, its time of portamento.
    pub(super) fn set_up_newest(&mut self, globals: &Globals, channel: u8, glides: bool) {
        let serial = self.serial;
        for number in (FIRST_SOUND_CONTROLLER..).take(SOUND_CONTROLLERS.len()) {
            if globals.channels.sound_edit(channel, number) != 0.0 {
                self.edit_sound(globals, channel, number, |voice| voice.serial == serial);
            }
        }
        if glides {
            let time = globals.channels.controller(channel, PORTAMENTO_TIME) / 127.0;
            let travel =
                QUICKEST_GLIDE + (1.0 - QUICKEST_GLIDE) * time - globals.params.travels[Param::VOICE_GLIDE];
            self.each(
                |voice| voice.serial == serial,
                |bank, lane| bank.state.params.offset(lane, Param::VOICE_GLIDE, travel),
            );
        }
    }

    /// Follows controller `number` of `channel`, if it is a sound controller, in the voices that `wanted` picks.
    pub fn edit_sound(
        &mut self,
        globals: &Globals,
        channel: u8,
        number: u8,
        wanted: impl Fn(&Voice) -> bool,
    ) {
        let knobs = SOUND_CONTROLLERS.get(usize::from(number.wrapping_sub(FIRST_SOUND_CONTROLLER)));
        for &(param, travel) in
            knobs.copied().filter(|_| globals.channels.plays_programs()).unwrap_or_default()
        {
            let travel = travel * globals.channels.sound_edit(channel, number);
            self.each(&wanted, |bank, lane| bank.state.params.offset(lane, param, travel));
        }
    }
}

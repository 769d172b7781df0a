//! Which sound plays each note, and what each sound hears of the messages on its channel.

use std::ops::RangeInclusive;

use super::kit::{KIT, PIECES, Piece};
use super::nearest;
use crate::engine::song::{Action, System};
use crate::engine::{Param, VoiceMode};
use crate::files::midi::Selections;
use crate::{Error, Patch};

/// Factory presets are as loud as a whole song should be, so in a band each is turned down.
const BAND_DECIBELS: f32 = -6.0;

/// Those that play one note at a time are louder by the note.
const SOLO_DECIBELS: f32 = -5.0;

/// A sound that the user has given to some channels. Ports and channels count from 0.
#[derive(Clone)]
pub(crate) struct Assignment {
    /// `None` is every port.
    pub port: Option<u8>,
    pub channels: RangeInclusive<u8>,
    /// A preset and its name, or `None` for the drum kit.
    pub preset: Option<(String, Patch)>,
}

/// What the user has asked for.
#[derive(Clone)]
pub(crate) struct Orchestration {
    /// The sound of every other channel, unless those follow General MIDI.
    pub default: Patch,
    pub is_general_midi: bool,
    /// The last for a channel counts.
    pub assignments: Vec<Assignment>,
}

/// A sound of the arrangement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Default,
    /// By its place among the assignments.
    Assigned(usize),
    Nearest(&'static str),
    Drum(&'static Piece),
}

impl Orchestration {
    pub fn assignment(&self, port: u8, channel: u8) -> Option<usize> {
        self.assignments.iter().rposition(|assignment| {
            assignment.port.is_none_or(|own| own == port) && assignment.channels.contains(&channel)
        })
    }

    /// What plays a key on `channel` now, in a part that follows the channel `leader`. `None` for a
    /// drum that the kit lacks.
    pub fn role(&self, selections: &Selections, port: u8, leader: u8, key: u8) -> Option<Role> {
        let drum = || PIECES.iter().find(|piece| piece.key(key).is_some()).map(Role::Drum);
        match self.assignment(port, leader) {
            Some(index) if self.assignments[index].preset.is_some() => Some(Role::Assigned(index)),
            Some(_) => drum(),
            None if !self.is_general_midi => Some(Role::Default),
            None if selections.drums[usize::from(leader)] => drum(),
            None => Some(Role::Nearest(nearest::preset(selections.programs[usize::from(leader)]))),
        }
    }

    /// Every role that a message on the first port could call for.
    pub fn all_roles(&self) -> Vec<Role> {
        let (mut roles, mut selections) = (Vec::new(), Selections::new(false));
        for (is_drum, number) in (0..=255).map(|number: u8| (number > 127, number & 127)) {
            (selections.drums, selections.programs) = ([is_drum; 16], [number; 16]);
            for role in (0..16).filter_map(|channel| self.role(&selections, 0, channel, number)) {
                if !roles.contains(&role) {
                    roles.push(role);
                }
            }
        }
        roles
    }

    /// The name of the role's preset.
    pub fn name(&self, role: Role) -> &str {
        match role {
            Role::Default => &self.default.name,
            Role::Assigned(index) => self.assignments[index].preset.as_ref().map_or("", |preset| &preset.0),
            Role::Nearest(name) => name,
            Role::Drum(_) => KIT,
        }
    }

    /// The role's patch, and what it hears. `adjust` makes the user's changes to all but the default.
    pub fn cast(
        &self,
        role: Role,
        adjust: impl FnOnce(&mut Patch) -> Result<(), Error>,
    ) -> Result<(Patch, MessageFilter), Error> {
        let mut patch = match role {
            Role::Default => return Ok((self.default.clone(), MessageFilter { role, shift: 0 })),
            Role::Assigned(index) => self.assignments[index].preset.clone().unwrap_or_default().1,
            Role::Nearest(name) => Patch::preset(name)?,
            Role::Drum(piece) => piece.patch()?,
        };
        let (values, mut shift) = (&mut patch.values, 0);
        if let Role::Nearest(_) = role {
            if values.choice::<VoiceMode>(Param::VOICE_MODE) != VoiceMode::Poly {
                values[Param::VOICE_MODE] = Param::VOICE_MODE.info().default;
                values[Param::MASTER_LEVEL] += SOLO_DECIBELS;
            }
            values[Param::VOICE_BEND] = Param::VOICE_BEND.info().default;
            // A song's notes are written as they sound. In a scale, though, keys are not semitones.
            if self.default.tuning.is_some() {
                values[Param::VOICE_TRANSPOSE] = 0.0;
            }
            shift = -12 * (values[Param::VOICE_TRANSPOSE] / 12.0).round() as i8;
        }
        if self.is_general_midi {
            values[Param::MASTER_LEVEL] += BAND_DECIBELS;
        }
        adjust(&mut patch)?;
        if let Role::Drum(_) = role {
            patch.tuning = None;
        }
        Ok((patch, MessageFilter { role, shift }))
    }
}

/// Turns the messages on a channel into those for one role's engine.
#[derive(Clone, Copy)]
pub(crate) struct MessageFilter {
    pub role: Role,
    /// Keys that are added to each note.
    shift: i8,
}

impl MessageFilter {
    /// `chosen` is the role that plays `action`, if that is a note-on.
    pub fn hear(self, action: Action, chosen: Option<Role>, mut play: impl FnMut(Action)) {
        let is_mine = chosen == Some(self.role);
        let shifted = |key: u8| key.checked_add_signed(self.shift).filter(|&key| key < 128);
        match (self.role, action) {
            (Role::Drum(piece), Action::Midi([status @ 0x90..=0x9f, key, velocity @ 1..=127])) => {
                let off = |key| Action::Midi([status - 0x10, key, 0]);
                if !piece.stopped_by.is_empty() && (is_mine || piece.stopped_by.contains(&key)) {
                    piece.own_keys().for_each(|key| play(off(key)));
                }
                if let Some(key) = piece.key(key).filter(|_| is_mine) {
                    play(Action::Midi([status, key, velocity]));
                    if piece.stopped_by.is_empty() {
                        play(off(key));
                    }
                }
            }
            // Drums play to their end, and in their own tuning.
            (Role::Drum(_), Action::Midi([0x80..=0xaf, ..])) => {}
            (Role::Drum(_), Action::System(message)) => {
                if matches!(message, System::Reset { .. } | System::Volume(_)) {
                    play(action);
                }
            }
            (_, Action::Midi([0x90..=0x9f, _, 1..=127])) if !is_mine => {}
            (_, Action::Midi([status @ 0x80..=0xaf, key, value])) => {
                shifted(key).into_iter().for_each(|key| play(Action::Midi([status, key, value])));
            }
            (_, Action::System(System::KeyTuning { program, key, pitch, is_real_time })) => {
                if let Some(key) = shifted(key) {
                    let pitch = pitch + f32::from(self.shift);
                    play(Action::System(System::KeyTuning { program, key, pitch, is_real_time }));
                }
            }
            _ => play(action),
        }
    }
}

//! A song in parts, each with its own sounds.

mod kit;
mod nearest;
mod orchestration;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use self::kit::KIT;
use self::orchestration::Role;
pub(crate) use self::orchestration::{Assignment, MessageFilter, Orchestration};
use super::{Score, Selections};
use crate::engine::song::{Action, TimedAction};
use crate::{Error, Patch};

/// Each has an engine of its own, of several megabytes.
const MOST_SOUNDS: usize = 128;

/// A channel of one port, or an MPE zone. Both count from 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub port: u8,
    /// For a zone, its master.
    pub channel: u8,
    /// The presets that it plays, as they come, and the General MIDI programs that chose each.
    pub presets: Vec<(String, BTreeSet<u8>)>,
    /// The keys of the drums that the kit lacks.
    pub missing: BTreeSet<u8>,
}

/// One patch, and what it plays for a part.
pub(crate) struct Sound {
    pub part: usize,
    pub patch: Patch,
    pub actions: Vec<TimedAction>,
}

pub(crate) struct Arrangement {
    /// Those that have notes, in order of port and channel.
    pub parts: Vec<Part>,
    pub sounds: Vec<Sound>,
}

/// An action, with the leading channel of its part if it has one, and for a note-on what plays it.
type Cast = (TimedAction, Option<u8>, Option<Role>);

impl Arrangement {
    /// `adjust` makes the user's changes to each patch but the default.
    pub fn new(
        score: &Score,
        orchestration: &Orchestration,
        adjust: impl Fn(&mut Patch) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut found = BTreeMap::new();
        follow(score, orchestration, |(timed, leader, role), program| {
            let (Some(channel), Some(key)) = (leader, struck_key(timed.action)) else { return };
            let part = || Part { port: timed.port, channel, presets: Vec::new(), missing: BTreeSet::new() };
            let (part, roles) = found.entry((timed.port, channel)).or_insert_with(|| (part(), Vec::new()));
            match role {
                None => _ = part.missing.insert(key),
                Some(role) => {
                    part.note(orchestration.name(role), matches!(role, Role::Nearest(_)).then_some(program));
                    roles.extend((!roles.contains(&role)).then_some(role));
                }
            }
        });
        let count: usize = found.values().map(|(_, roles)| roles.len()).sum();
        if count > MOST_SOUNDS {
            return Err(Error::new(format!(
                "the arrangement needs {count} sounds, and the limit is {MOST_SOUNDS}; \
                 choose fewer with --channels or --tracks"
            )));
        }
        let (mut parts, mut sounds, mut filters) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (part, roles)) in found.into_values().enumerate() {
            for role in roles {
                let (patch, filter) = orchestration.cast(role, &adjust)?;
                sounds.push(Sound { part: index, patch, actions: Vec::new() });
                filters.push((part.port, part.channel, filter));
            }
            parts.push(part);
        }
        follow(score, orchestration, |(timed, leader, role), _| {
            for (sound, &(port, channel, filter)) in sounds.iter_mut().zip(&filters) {
                if timed.is_for(port) && leader.is_none_or(|leader| leader == channel) {
                    filter.hear(timed.action, role, |action| {
                        sound.actions.push(TimedAction { action, ..timed })
                    });
                }
            }
        });
        Ok(Self { parts, sounds })
    }
}

impl Part {
    fn note(&mut self, name: &str, program: Option<u8>) {
        let known = self.presets.iter().position(|preset| preset.0 == name);
        let index = known.unwrap_or(self.presets.len());
        self.presets.extend(known.is_none().then(|| (name.to_owned(), BTreeSet::new())));
        self.presets[index].1.extend(program);
    }
}

/// The key of a note-on.
pub(crate) fn struck_key(action: Action) -> Option<u8> {
    if let Action::Midi([0x90..=0x9f, key, 1..=127]) = action { Some(key) } else { None }
}

/// Goes through the song, giving `visit` each action as it is cast, and its part's program.
fn follow(score: &Score, orchestration: &Orchestration, mut visit: impl FnMut(Cast, u8)) {
    let mut ports = vec![Selections::new(score.has_drums); 256];
    for &timed in &score.song.actions {
        let selections = &mut ports[usize::from(timed.port)];
        selections.follow(timed.action);
        let leader = timed.action.channel().map(|channel| score.zones.leader(timed.port, channel));
        let struck = leader.zip(struck_key(timed.action));
        let role = struck.and_then(|(leader, key)| orchestration.role(selections, timed.port, leader, key));
        visit((timed, leader, role), selections.programs[usize::from(leader.unwrap_or(0))]);
    }
}

//! What recordings say about an instrument, before any of it is synthesized.

mod chord;
mod contour;
mod cutting;
mod driver;
mod dynamics;
pub(super) mod hits;
mod hum;
mod instrument;
mod life;
mod note;
mod onsets;
mod partials;
mod pitch;
mod recording;
mod series;
mod signal;
mod spectrum;
pub(super) mod take;
#[cfg(test)]
pub(super) mod tests;

pub(crate) use self::life::Life;

use serde::{Deserialize, Serialize};

use self::note::Note;
pub(super) use self::signal::{Transform, decibels, peak, power};
pub(crate) use self::take::{Analysis, Kind, LEAD_IN, RATE, Take, USUAL_VELOCITY, key_name, parse_key};
use crate::Error;

pub(crate) const MOST_NOTES: usize = 32;

const NO_RECORDING: &str = "there is no recording to match";

/// Gathers the notes of an instrument, one recording at a time.
pub(super) struct Listener<'a> {
    /// The user's keys: none, one for all, or one for each recording or note in turn.
    keys: &'a [u8],
    are_keys_by_note: bool,
    notes: Vec<Note>,
    origins: Vec<Origin>,
    /// How many notes each recording had, in words.
    counts: Vec<String>,
}

/// Where a note was found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The recording's name.
    pub name: String,
    pub seconds: f32,
}

pub(super) struct Findings {
    pub analysis: Analysis,
    /// For each take.
    pub origins: Vec<Origin>,
    /// How many cents sharp the instrument was.
    pub sharp: f32,
}

impl<'a> Listener<'a> {
    pub fn new(keys: &'a [u8], recordings: usize) -> Self {
        let are_keys_by_note = keys.len() > 1 && keys.len() != recordings;
        Self { keys, are_keys_by_note, notes: Vec::new(), origins: Vec::new(), counts: Vec::new() }
    }

    /// Returns remarks on the recording, which like an error begin with its `name`.
    pub fn hear(
        &mut self,
        name: &str,
        samples: Vec<f32>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<Vec<String>, Error> {
        let key = |index: usize| {
            let place = if self.are_keys_by_note { self.notes.len() + index } else { self.counts.len() };
            self.keys.get(place).or(self.keys.last()).copied()
        };
        let (notes, remarks) =
            recording::notes(samples, &key, goes_on).map_err(|error| error.within(name))?;
        let origin =
            |note: &Note| Origin { name: name.to_owned(), seconds: signal::seconds_of(note.sound.onset) };
        self.origins.extend(notes.iter().map(origin));
        self.counts.push(format!("{} in {name}", notes.len()));
        self.notes.extend(notes);
        check_count(self.notes.len(), name)?;
        Ok(remarks.iter().map(|remark| format!("{name}: {remark}")).collect())
    }

    pub fn finish(self) -> Result<Findings, Error> {
        if self.notes.is_empty() {
            return Err(Error::new(NO_RECORDING));
        }
        if self.are_keys_by_note && self.keys.len() != self.notes.len() {
            let (keys, counts) = (self.keys.len(), self.counts.join(", "));
            return Err(Error::new(format!(
                "{keys} keys were given, and the notes found are {counts}; give one key, or one for each file or note"
            )));
        }
        let (analysis, places, sharp) = instrument::describe(self.notes)?;
        let origins = places.iter().map(|&place| self.origins[place].clone()).collect();
        Ok(Findings { analysis, origins, sharp })
    }
}

/// The key that a drum is put on unless the user names one.
const DRUM_KEY: u8 = 60;

/// Gathers the hits of one drum, one recording at a time.
#[derive(Default)]
pub(super) struct Drummer(Vec<(Take, Origin)>);

impl Drummer {
    /// An error begins with the recording's `name`.
    pub fn hear(&mut self, name: &str, samples: Vec<f32>, keys: &[u8]) -> Result<(), Error> {
        if keys.len() > 1 {
            return Err(Error::new("a drum is matched on one key; match each drum by itself"));
        }
        let hits = hits::hits(samples, keys.first().copied().unwrap_or(DRUM_KEY))
            .map_err(|error| error.within(name))?;
        let origin = |onset| Origin { name: name.to_owned(), seconds: signal::seconds_of(onset) };
        self.0.extend(hits.into_iter().map(|(onset, take)| (take, origin(onset))));
        check_count(self.0.len(), name)
    }

    pub fn finish(mut self) -> Result<Findings, Error> {
        if self.0.is_empty() {
            return Err(Error::new(NO_RECORDING));
        }
        let velocities = dynamics::velocities(&self.0.iter().map(|(take, _)| take).collect::<Vec<_>>());
        self.0.iter_mut().zip(velocities).for_each(|((take, _), velocity)| take.velocity = velocity);
        self.0.sort_by_key(|(take, _)| take.velocity);
        let (takes, origins) = self.0.into_iter().unzip();
        Ok(Findings { analysis: Analysis { takes, kind: Kind::Drum }, origins, sharp: 0.0 })
    }
}

fn check_count(count: usize, name: &str) -> Result<(), Error> {
    match count {
        ..=MOST_NOTES => Ok(()),
        _ => Err(Error::new(format!("that makes {count} notes, and the limit is {MOST_NOTES}")).within(name)),
    }
}

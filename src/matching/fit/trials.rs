//! Playing a voicing beside the recordings, and hearing how each variable moves it.

use std::f32::consts::LN_10;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::players::{Players, Request};
use crate::Error;
use crate::engine::{Param, Patch, Values};
use crate::matching::analysis::{LEAD_IN, Life, RATE, Take, USUAL_VELOCITY};
use crate::matching::likeness::{self, Recorded};

/// Room for a slow attack to reach its onset.
const LEAD: usize = RATE as usize / 16;

/// Softer and louder takes count for this much, as their velocities are guesses.
const OTHER_VELOCITY_WEIGHT: f32 = 0.35;

pub(super) struct Note {
    pub request: Request,
    pub recorded: Recorded,
    /// Its share of the whole distance.
    pub weight: f32,
    /// The recording's own life, and the fundamental and the samples from its onset that it was measured with.
    pub life: Life,
    hertz: f32,
    length: usize,
}

impl Note {
    pub fn is_usual(&self) -> bool {
        self.request.velocity == USUAL_VELOCITY
    }

    /// Measures a trial's sound, from its onset, as the recording was measured.
    pub fn life_of(&self, sound: &[f32]) -> Life {
        Life::of(&sound[..self.length.min(sound.len())], self.hertz)
    }
}

/// A note as a voicing plays it.
pub(super) struct Trial {
    pub knobs: Values,
    pub sound: Vec<f32>,
    pub onset: usize,
    pub cells: Vec<f32>,
}

pub(super) struct Trials<'a> {
    pub notes: Vec<Note>,
    pub players: Players,
    progress: &'a (dyn Fn(f32) -> bool + Sync),
    /// Notes played so far, and in all.
    played: AtomicUsize,
    pub planned: usize,
}

impl<'a> Trials<'a> {
    pub fn new(takes: &[Take], seed: u64, progress: &'a (dyn Fn(f32) -> bool + Sync)) -> Self {
        let weight = |take: &Take| if take.velocity == USUAL_VELOCITY { 1.0 } else { OTHER_VELOCITY_WEIGHT };
        let total: f32 = takes.iter().map(weight).sum();
        let notes = takes.iter().zip(0..).map(|(take, index)| {
            let recorded = Recorded::new(&take.samples, &take.noise);
            // Each has its own noise, so that no curve is bent to suit one burst.
            let (samples, seed) = (likeness::span_of(recorded.windows) + LEAD, seed.wrapping_add(index));
            let request = Request { key: take.key, velocity: take.velocity, samples, seed };
            let (hertz, length) = (take.hertz, (take.samples.len() - LEAD_IN).min(samples));
            let life = Life::of(&take.samples[LEAD_IN..][..length], hertz);
            Note { request, recorded, weight: weight(take) / total, life, hertz, length }
        });
        Self { notes: notes.collect(), players: Players::default(), progress, played: 0.into(), planned: 1 }
    }

    /// The typical life of the recordings at the usual velocity.
    pub fn life(&self) -> Life {
        Life::typical(
            &self.notes.iter().filter(|note| note.is_usual()).map(|note| note.life).collect::<Vec<_>>(),
        )
    }

    /// Plays one note. With an `onset`, the windows stay where they were in another trial.
    pub fn play(
        &self,
        note: &Note,
        patch: &Patch,
        knobs: Values,
        onset: Option<usize>,
    ) -> Result<Trial, Error> {
        let played = self.played.fetch_add(1, Ordering::Relaxed);
        if !(self.progress)((played as f32 / self.planned as f32).min(0.99)) {
            return Err(Error::new("the match was cancelled"));
        }
        let sound = self.players.play(patch, &knobs, note.request)?;
        let onset = onset.unwrap_or_else(|| likeness::onset(&sound));
        Ok(Trial { cells: likeness::cells(&sound, onset, note.recorded.windows), knobs, sound, onset })
    }

    pub fn play_all(&self, patch: &Patch, knobs: impl Fn(u8) -> Values + Sync) -> Result<Vec<Trial>, Error> {
        self.notes.par_iter().map(|note| self.play(note, patch, knobs(note.request.key), None)).collect()
    }

    /// Each note's distance from `patch`, in dB.
    pub fn distances(&self, patch: &Patch) -> Result<Vec<f32>, Error> {
        let trials = self.play_all(patch, |_| patch.values)?;
        Ok(self.notes.iter().zip(trials).map(|(note, trial)| note.recorded.distance(&trial.cells)).collect())
    }

    /// How fast each cell's decibels change with the travel of `param`, over a step of `step`.
    pub fn slopes(
        &self,
        note: &Note,
        patch: &Patch,
        from: &Trial,
        param: Param,
        step: f32,
    ) -> Result<Vec<f32>, Error> {
        let (info, mut knobs) = (param.info(), from.knobs);
        let travel = info.travel(knobs[param]);
        let step = if (0.0..=1.0).contains(&(travel + step)) { step } else { -step };
        knobs[param] = info.value_at(travel + step);
        let moved = self.play(note, patch, knobs, (param != Param::AMP_ATTACK).then_some(from.onset))?;
        // Far under the floor, a cell's level is rounding error.
        let faint = 1e-3 * note.recorded.floor / note.recorded.gain(&from.cells);
        let change = |(new, old): (&f32, &f32)| ((new + faint) / (old + faint)).ln() * (10.0 / LN_10) / step;
        Ok(moved.cells.iter().zip(&from.cells).map(change).collect())
    }
}

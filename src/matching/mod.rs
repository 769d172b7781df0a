//! Learning a patch from recordings: analysis, then fitting, then what makes it a preset.

mod analysis;
mod comparison;
mod finish;
mod fit;
mod likeness;
mod loudness;
mod plot;
mod spectrogram;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[cfg(test)]
pub(crate) use self::analysis::tests::sounds;
use self::analysis::{Drummer, Listener};
pub(crate) use self::analysis::{Kind, RATE, key_name, parse_key};
pub(crate) use self::comparison::Comparison;
pub(crate) use self::plot::plot;
pub(crate) use self::spectrogram::Spectrogram;
use crate::engine::{Drive, Param};
use crate::files::audio;
use crate::files::portable::{self, Portable};
use crate::system::on_all_cores;
use crate::{Error, Patch};

/// Of one file.
const MOST_MINUTES: u32 = 5;

/// A distance over this, in dB, is plainly another sound. Two real neighbouring notes are about 5 apart.
pub(crate) const POOR: f32 = 7.0;

/// The shares of the progress at which the fit starts and ends.
const FITTING: [f32; 2] = [0.04, 0.97];

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Request {
    pub files: Vec<PathBuf>,
    /// None, one for all, or one for each file or note in turn.
    pub keys: Vec<u8>,
    /// A patch to refine, in place of the one that the analysis suggests.
    pub from: Option<Portable>,
    /// Whether the recordings are hits of one drum. They are too if `from` is a drum.
    pub is_drum: bool,
    pub seed: u64,
    /// The preset's.
    pub name: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Outcome {
    #[serde(with = "portable")]
    pub patch: Patch,
    pub kind: Kind,
    /// How many cents sharp the recordings were. The patch is not.
    pub sharp: f32,
    pub notes: Vec<Comparison>,
    /// What the user should know, a sentence each.
    pub warnings: Vec<String>,
}

impl Request {
    /// `progress` is told the share that is done, and stops the work by returning false.
    pub fn run(&self, progress: &(dyn Fn(f32) -> bool + Sync)) -> Result<Outcome, Error> {
        on_all_cores(|| self.work(progress))?
    }

    fn work(&self, progress: &(dyn Fn(f32) -> bool + Sync)) -> Result<Outcome, Error> {
        let [start, end] = FITTING;
        let (mut listener, mut warnings) = (Listener::new(&self.keys, self.files.len()), Vec::new());
        let mut drummer =
            (self.is_drum || self.from.as_ref().is_some_and(|from| is_drum(&from.0))).then(Drummer::default);
        for (index, path) in self.files.iter().enumerate() {
            let goes_on = || progress(start * index as f32 / self.files.len() as f32);
            let (samples, damage) = audio::recording(path, RATE, MOST_MINUTES, &goes_on)?;
            warnings.extend(damage.as_ref().map(Error::to_string));
            let name = path.display().to_string();
            match &mut drummer {
                Some(drummer) => drummer.hear(&name, samples, &self.keys)?,
                None => warnings.extend(listener.hear(&name, samples, &goes_on)?),
            }
        }
        let mut found = drummer.map_or_else(|| listener.finish(), Drummer::finish)?;
        let from = self.from.as_ref().map(|from| finish::in_tune(from.0.unplaced()));
        if let Some(from) = &from {
            // The ear can take a bow for a breath, or a wind that fades for a pluck, so the starting preset decides.
            let drive = Drive::of(&from.values, |level| from.values.is_on(level), false);
            found.analysis.kind = match found.analysis.kind {
                Kind::String | Kind::Bow if drive.is_blown => Kind::Wind,
                Kind::Wind if drive.is_bowed && !drive.is_blown => Kind::Bow,
                kind => kind,
            };
        }
        let fitted = fit::fit(&found.analysis, from.as_ref(), self.seed, &|share| {
            progress(start + (end - start) * share)
        })?;
        let patch = finish::preset(fitted.patch, &found.analysis, &self.name)?;

        let (kind, distances) = (found.analysis.kind, fitted.before.into_iter().zip(fitted.after));
        let compared = found.analysis.takes.into_iter().zip(found.origins).zip(distances);
        let notes: Vec<Comparison> = compared
            .map(|((take, origin), (before, after))| Comparison { take, origin, before, after })
            .collect();
        warnings.extend(verdict(&notes));
        progress(1.0);
        Ok(Outcome { patch, kind, sharp: found.sharp, notes, warnings })
    }
}

impl Outcome {
    /// What was heard, as in "a plucked or struck string, 30 cents flat".
    pub fn summary(&self) -> String {
        let kind = match self.kind {
            Kind::String => "a plucked or struck string",
            Kind::Bow => "a bowed string",
            Kind::Wind => "a blown or sung note",
            Kind::Partials => "partials, as of a bar or a bell",
            Kind::Drum => "a drum, of modes and bands of noise",
        };
        match self.sharp.round() {
            cents if cents >= 5.0 => format!("{kind}, {cents} cents sharp"),
            cents if cents <= -5.0 => format!("{kind}, {} cents flat", -cents),
            _ => kind.to_owned(),
        }
    }
}

/// Whether a sound has noise that is struck, and no string or wind.
fn is_drum(patch: &Patch) -> bool {
    let is_on = |param| patch.values.is_on(param);
    is_on(Param::NOISE_LEVEL)
        && ![Param::NOISE_MODE, Param::STRING_LEVEL, Param::WIND_LEVEL].into_iter().any(is_on)
}

/// Soft and loud takes are left out, as their velocities are a guess.
fn verdict(notes: &[Comparison]) -> Option<String> {
    let notes: Vec<_> = notes.iter().filter(|note| note.take.velocity == analysis::USUAL_VELOCITY).collect();
    let mean = notes.iter().map(|note| note.after).sum::<f32>() / notes.len() as f32;
    let poor: Vec<String> =
        notes.iter().filter(|note| note.after > POOR).map(|note| key_name(note.take.key)).collect();
    let advice = "check the keys, and try a cleaner recording, closer to the instrument";
    match poor.len() {
        0 => None,
        _ if mean > POOR => Some(format!("the match is poor, at {mean:.1} dB; {advice}")),
        _ => Some(format!("the match is poor at {}; {advice}", poor.join(", "))),
    }
}

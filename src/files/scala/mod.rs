//! Scala tunings: a scale (`.scl`) laid over the keys by a keyboard map (`.kbm`).

mod keyboard;
mod lines;
mod scale;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::path::Path;

use self::keyboard::Keyboard;
use self::scale::Scale;
use super::text;
use crate::Error;
use crate::engine::Tuning;

/// The scale for a keyboard map that comes without one.
const EQUAL_TEMPERAMENT: &str = "Twelve-tone equal temperament\n12\n\
    100.0\n200.0\n300.0\n400.0\n500.0\n600.0\n700.0\n800.0\n900.0\n1000.0\n1100.0\n2/1\n";

/// The tuning that these texts describe. With no map, degree 0 is middle C.
pub(crate) fn tuning(scl: &str, kbm: Option<&str>) -> Result<Tuning, Error> {
    named_tuning((scl, &"scl"), kbm.map(|kbm| (kbm, &"kbm" as _)), &mut Vec::new())
}

/// Warnings of the lines in a preset's tuning that are unlikely to mean what the format takes them for.
pub(super) fn doubts(tuning: &Tuning) -> Vec<Error> {
    let (kbm, mut warnings) = (tuning.kbm.as_deref().map(|kbm| (kbm, &"tuning.kbm" as _)), Vec::new());
    // The texts have made a tuning, so they hold no error.
    let _ = named_tuning((&tuning.scl, &"tuning.scl"), kbm, &mut warnings);
    warnings
}

/// Reads a scale, a map or both over `current`, which supplies the scale if only a map is given.
pub(crate) fn read(
    scl: Option<&Path>,
    kbm: Option<&Path>,
    current: Option<&Tuning>,
    warnings: &mut Vec<Error>,
) -> Result<Tuning, Error> {
    let scale = match scl {
        Some(path) => text::read(path, warnings)?,
        None => current.map_or(EQUAL_TEMPERAMENT, |tuning| &tuning.scl).to_owned(),
    };
    let keyboard = kbm.map(|path| text::read(path, warnings)).transpose()?;
    let [scl, kbm] = [scl, kbm].map(|path| path.unwrap_or(Path::new("scale")).display());
    named_tuning((&scale, &scl), keyboard.as_deref().map(|text| (text, &kbm as _)), warnings)
}

/// A text, and what messages call it.
type Named<'a> = (&'a str, &'a dyn Display);

fn named_tuning(scl: Named, kbm: Option<Named>, warnings: &mut Vec<Error>) -> Result<Tuning, Error> {
    let scale = parse(scl, Scale::parse, warnings)?;
    let keyboard = kbm.map(|kbm| parse(kbm, Keyboard::parse, warnings)).transpose()?.unwrap_or_default();
    let hertz = std::array::from_fn(|key| keyboard.hertz(key as i64, &scale));
    Ok(Tuning { scl: scl.0.to_owned(), kbm: kbm.map(|(kbm, _)| kbm.to_owned()), hertz })
}

fn parse<T>(
    (text, name): Named,
    parser: fn(&str, &mut Vec<Error>) -> Result<T, Error>,
    warnings: &mut Vec<Error>,
) -> Result<T, Error> {
    let mut doubts = Vec::new();
    let parsed = parser(&text::tidy(text), &mut doubts).map_err(|error| error.within(name));
    warnings.extend(doubts.into_iter().map(|doubt| doubt.within(name)));
    parsed
}

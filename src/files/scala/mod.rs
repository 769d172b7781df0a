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
    named_tuning((scl, &"scl"), kbm.map(|kbm| (kbm, &"kbm" as _)))
}

/// Reads a scale, a map or both over `current`, which supplies the scale if only a map is given.
pub(crate) fn read(
    scl: Option<&Path>,
    kbm: Option<&Path>,
    current: Option<&Tuning>,
) -> Result<Tuning, Error> {
    let scale = match scl {
        Some(path) => text::read(path)?,
        None => current.map_or(EQUAL_TEMPERAMENT, |tuning| &tuning.scl).to_owned(),
    };
    let keyboard = kbm.map(text::read).transpose()?;
    let [scl, kbm] = [scl, kbm].map(|path| path.unwrap_or(Path::new("scale")).display());
    named_tuning((&scale, &scl), keyboard.as_deref().map(|text| (text, &kbm as _)))
}

/// A text, and what errors call it.
type Named<'a> = (&'a str, &'a dyn Display);

fn named_tuning((scl, scl_name): Named, kbm: Option<Named>) -> Result<Tuning, Error> {
    let scale = Scale::parse(&text::tidy(scl)).map_err(|error| error.within(scl_name))?;
    let keyboard = match kbm {
        Some((kbm, name)) => Keyboard::parse(&text::tidy(kbm)).map_err(|error| error.within(name))?,
        None => Keyboard::default(),
    };
    let hertz = std::array::from_fn(|key| keyboard.hertz(key as i64, &scale));
    Ok(Tuning { scl: scl.to_owned(), kbm: kbm.map(|(kbm, _)| kbm.to_owned()), hertz })
}

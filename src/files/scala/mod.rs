//! Scala tunings: a scale (`.scl`) laid over the keys by a keyboard map (`.kbm`).

mod keyboard;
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

/// A trimmed line that is not a comment.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let lines = text.lines().zip(1..).map(|(text, number)| Line { number, text: text.trim() });
    lines.filter(|line| !line.text.starts_with('!'))
}

impl Line<'_> {
    /// The value that starts the line, and the remark after it.
    fn split(&self) -> (String, &str) {
        let (first, rest) = word(self.text);
        let (value, rest) = match rest.strip_prefix('/').filter(|below| !below.starts_with('/')) {
            Some(below) => {
                let (below, rest) = word(below.trim_start());
                (format!("{first}/{below}"), rest)
            }
            None => (first.to_owned(), rest),
        };
        (value.replace('−', "-"), rest)
    }

    fn whole_number(&self) -> Option<i64> {
        self.split().0.parse::<i32>().ok().map(i64::from)
    }

    fn expected(&self, wanted: &str) -> Error {
        let has_comma = self.split().0.contains(',');
        let hint = if has_comma { "; write decimals with a point and one value a line" } else { "" };
        self.error(format!("expected {wanted}, not `{}`{hint}", text::excerpt(self.text)))
    }

    fn error(&self, message: impl Display) -> Error {
        Error::new(format!("line {}: {message}", self.number))
    }
}

/// The first word and what follows it. A decimal comma stays in, so that 386,3 is not read as 386.
fn word(text: &str) -> (&str, &str) {
    let ends_word = |&(index, character): &(usize, char)| match character {
        ',' => !text[index + 1..].starts_with(|next: char| next.is_ascii_digit()),
        _ => character.is_whitespace() || "/!#;(".contains(character),
    };
    let (word, rest) = text.split_at(text.char_indices().find(ends_word).map_or(text.len(), |(end, _)| end));
    (word, rest.trim_start())
}

/// A finite number that may have one of `units` stuck to its end.
fn decimal(value: &str, units: &[&str]) -> Option<f64> {
    let value = value.to_lowercase();
    let number = units.iter().find_map(|unit| value.strip_suffix(unit)).unwrap_or(&value);
    number.parse().ok().filter(|number: &f64| number.is_finite())
}

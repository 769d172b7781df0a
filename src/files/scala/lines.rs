//! The lines of a Scala file, and the values on them.

use std::char::REPLACEMENT_CHARACTER;
use std::fmt::Display;

use crate::Error;
use crate::files::text;

/// A trimmed line that is not a comment.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let lines = text.lines().zip(1..).map(|(text, number)| Line { number, text: text.trim() });
    lines.filter(|line| !line.text.starts_with('!'))
}

impl Line<'_> {
    /// The value that starts the line, and the remark after it.
    pub(super) fn split(&self) -> (String, &str) {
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

    pub(super) fn whole_number(&self) -> Option<i64> {
        self.split().0.parse::<i32>().ok().map(i64::from)
    }

    /// A warning if a space has cut the line's number in two, as in `701, 955` or `1 200.0`.
    pub(super) fn broken_number(&self) -> Option<Error> {
        let (value, remark) = self.split();
        let is_unfinished = !value.trim_end_matches('.').contains(['.', '/']);
        let rest = remark.trim_start_matches([',', '.', ' ', '\'', REPLACEMENT_CHARACTER]);
        (is_unfinished && rest.starts_with(|next: char| next.is_ascii_digit())).then(|| {
            let line = text::excerpt(self.text);
            self.error(format!("`{line}` is read as `{value}`; write a number with a point and no spaces"))
        })
    }

    pub(super) fn expected(&self, wanted: &str) -> Error {
        let has_comma = self.split().0.contains(',');
        let hint = if has_comma { "; write decimals with a point and one value a line" } else { "" };
        self.error(format!("expected {wanted}, not `{}`{hint}", text::excerpt(self.text)))
    }

    pub(super) fn error(&self, message: impl Display) -> Error {
        Error::new(format!("line {}: {message}", self.number))
    }
}

/// The first word and what follows it. A decimal comma stays in, so that 386,3 is not read as 386.
fn word(text: &str) -> (&str, &str) {
    let ends_word = |&(index, character): &(usize, char)| match character {
        ',' => !text[index + 1..].starts_with(|next: char| next.is_ascii_digit()),
        // After a value, a letter of Latin-1 is a no-break space, a sign for cents or a remark.
        REPLACEMENT_CHARACTER => true,
        _ => character.is_whitespace() || "/!#;(".contains(character),
    };
    let (word, rest) = text.split_at(text.char_indices().find(ends_word).map_or(text.len(), |(end, _)| end));
    (word, rest.trim_start())
}

/// A finite number that may have one of `units` stuck to its end.
pub(super) fn decimal(value: &str, units: &[&str]) -> Option<f64> {
    let value = value.to_lowercase();
    let number = units.iter().find_map(|unit| value.strip_suffix(unit)).unwrap_or(&value);
    number.parse().ok().filter(|number: &f64| number.is_finite())
}

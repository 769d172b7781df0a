//! The error that the engine and its files report.

use std::path::Path;
use std::{fmt, io};

/// Something went wrong; the text names the cause and, where it can, the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }

    /// Puts `place`, such as a file's name, before the message.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// "cannot `verb` `path`", and why.
pub(crate) fn failure(verb: &str, path: &Path, error: &io::Error) -> Error {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or(&cause);
    Error::new(format!("cannot {verb} {}: {cause}", path.display()))
}

/// The name in `known` that `misspelt` most likely meant.
pub(crate) fn closest<'a>(misspelt: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let misspelt: String = misspelt.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let is_part = misspelt.len() >= 3 && name.contains(&misspelt);
        strsim::normalized_damerau_levenshtein(&misspelt, &name) + if is_part { 0.5 } else { 0.0 }
    };
    let scored = known.into_iter().map(|name| (likeness(name), name)).filter(|&(score, _)| score >= 0.55);
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, name)| name)
}

/// "; did you mean …?" or nothing, to end a message with.
pub(crate) fn suggestion<'a>(misspelt: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    closest(misspelt, known).map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

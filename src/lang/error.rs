//! What is wrong with a text, where, and how to put it right.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::core;

/// Byte offsets into a text, on character boundaries.
pub(crate) type Span = Range<usize>;

/// The most warnings that are given about one text.
pub(super) const MAX_WARNINGS: usize = 8;

/// Characters quoted on each side of the place where a fault starts.
const CONTEXT: usize = 36;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Error {
    /// One line that names the cause.
    pub message: String,
    /// Empty where something is missing.
    pub span: Span,
    /// One line that says what to try.
    pub fix: Option<String>,
    /// The faulty line with carets under it, once [`Error::locate`] has seen the text.
    excerpt: Option<String>,
}

impl Error {
    pub fn new(span: Span, message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), span, fix: None, excerpt: None }
    }

    pub fn with_fix(self, fix: impl fmt::Display) -> Self {
        Self { fix: Some(fix.to_string()), ..self }
    }

    /// This fault, moved to another place in the text.
    pub(super) fn moved_to(self, span: &Span) -> Self {
        Self { span: span.clone(), excerpt: None, ..self }
    }

    /// A fault that the core found.
    pub(super) fn maths(span: Span, fault: core::Error) -> Self {
        let error = Self::new(span, fault);
        match fault {
            core::Error::Circular => error.with_fix("give it a prefix, with `:` or `integral`"),
            core::Error::Revert => error.with_fix("`revert(x + x^2)` is an example"),
            _ if fault.is_limit() => error.with_fix("ask for less, or simplify the formula"),
            _ => error,
        }
    }

    /// Quotes the place from `text`, so that `Display` can point at it.
    pub fn locate(self, text: &str) -> Self {
        let start = text.floor_char_boundary(self.span.start);
        let (before, after) = text.split_at(start);
        let line_before = before.rsplit('\n').next().unwrap_or_default();
        let line_after = after.lines().next().unwrap_or_default();

        let column = line_before.chars().count();
        let hidden = column.saturating_sub(CONTEXT);
        let label = match text.trim_end().contains('\n') {
            true => format!("line {}: ", before.matches('\n').count() + 1),
            false => String::new(),
        };
        let lead = format!("  {label}{}", if hidden > 0 { "…" } else { "" });
        let shown = line_before.chars().skip(hidden).chain(line_after.chars().take(CONTEXT));
        // A control character must not reach a terminal.
        let shown: String = shown.map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        let trail = if line_after.chars().nth(CONTEXT).is_some() { "…" } else { "" };

        let indent = " ".repeat(lead.chars().count() + column - hidden);
        let marked = line_after.char_indices().take(CONTEXT).filter(|&(at, _)| at < self.span.len());
        let carets = "^".repeat(marked.count().max(1));
        let excerpt = (!text.trim().is_empty()).then(|| format!("{lead}{shown}{trail}\n{indent}{carets}"));
        Self { excerpt, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)?;
        if let Some(excerpt) = &self.excerpt {
            write!(formatter, "\n{excerpt}")?;
        }
        self.fix.iter().try_for_each(|fix| write!(formatter, "\n  help: {fix}"))
    }
}

impl From<Error> for crate::Error {
    fn from(error: Error) -> Self {
        Self::new(error)
    }
}

//! Explaining a cycle that has no delay.

use super::terms::{Term, TermId, Terms};
use crate::lang::Error;

/// The most names of a cycle that an error quotes.
const NAMES_SHOWN: usize = 8;

/// Names the cycle that `uses` run round, and points at the last of them that the user can delay.
pub(super) fn explain(terms: &Terms, uses: &[TermId]) -> Error {
    let written = uses.iter().filter_map(|&id| match terms.list[id] {
        Term::Use { binding, is_written: true, .. } => Some((id, terms.bindings[binding].name.as_str())),
        _ => None,
    });
    let (ids, mut names): (Vec<_>, Vec<_>) = written.unzip();
    let (Some(&id), Some(&name)) = (ids.last(), names.last()) else {
        return Error::new(terms.spans[uses[0]].clone(), "the loop inside this call has no delay")
            .with_fix("give it a delay of at least 1 sample");
    };
    if names.len() > NAMES_SHOWN {
        names.splice(NAMES_SHOWN - 2..names.len() - 1, ["…"]);
    }
    let message = format!("the cycle {name} → {} has no prefix or delay", names.join(" → "));
    Error::new(terms.spans[id].clone(), message)
        .with_fix(format!("write `(0 : {name})` here, to use its previous sample"))
}

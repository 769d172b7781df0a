//! What the player has asked the front end for: another sound.

use serde::{Deserialize, Serialize};

/// All that has been asked for since the front end last looked: a program, and then steps through the set list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Request {
    /// The program asked for, as `128 · bank + program`.
    pub program: Option<u16>,
    pub steps: i8,
}

impl Request {
    /// The combined effect of this request and a `later` one.
    pub fn then(self, later: Self) -> Self {
        if later.program.is_some() {
            later
        } else {
            Self { steps: self.steps.saturating_add(later.steps), ..self }
        }
    }
}

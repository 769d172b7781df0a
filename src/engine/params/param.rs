//! The type that names a parameter.

use serde::{Deserialize, Serialize};

/// A parameter, as an index into the table of all of them. Only its [`Info::id`] is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Param(pub(super) u16);

//! What names a parameter.

use serde::{Deserialize, Serialize};

/// A parameter, as an index into the declarations. Only its [`Info::id`] is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Param(pub(super) u16);

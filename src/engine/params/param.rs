//! What names a parameter.

/// A parameter, as an index into the declarations. Only its [`Info::id`] is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Param(pub(super) u16);

//! For `#[serde(with)]` on a patch that goes to a browser's Worker, or comes back. It travels as a preset.
//!
//! `Patch` is public, so serde's traits on it would promise a second stored format.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Patch;

/// A patch where `with` cannot reach, as in an `Option`.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Portable(#[serde(with = "self")] pub Patch);

pub(crate) fn serialize<S: Serializer>(patch: &Patch, serializer: S) -> Result<S::Ok, S::Error> {
    let is_typed: Vec<_> = patch.layers().map(|layer| layer.typing.0).collect();
    (patch.to_toml(), is_typed).serialize(serializer)
}

pub(crate) fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Patch, D::Error> {
    let (preset, is_typed): (String, Vec<bool>) = Deserialize::deserialize(deserializer)?;
    let (mut patch, mut is_typed) =
        (Patch::from_toml(&preset).map_err(D::Error::custom)?, is_typed.into_iter());
    patch.for_each_layer(|layer| layer.typing.0 = is_typed.next().unwrap_or(false));
    Ok(patch)
}

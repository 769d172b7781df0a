//! One layer's parameter.

use serde::{Deserialize, Serialize};

use super::Param;
use super::layering::RACK_WIDE;

/// A parameter of one layer. Layers count from 0 here and from 1 in IDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Address {
    pub layer: usize,
    pub param: Param,
}

impl Address {
    /// The address of `param` in `layer`. A parameter that all layers share has only the first layer's.
    pub fn new(layer: usize, param: Param) -> Self {
        Self { layer: if RACK_WIDE.contains(param) { 0 } else { layer }, param }
    }

    /// The ID that hosts and commands use. The first layer has the plain IDs.
    /// The second has `layer2.level` and `layer2.macro1.value`.
    pub fn id(self) -> String {
        let id = self.param.id();
        match self.layer {
            0 => id.to_owned(),
            layer => format!("layer{}.{}", layer + 1, id.strip_prefix("layer.").unwrap_or(id)),
        }
    }

    /// The number of the layer that an ID names, counted from 1, and the ID within that layer.
    pub fn split(id: &str) -> Option<(usize, String)> {
        let (number, rest) = id.strip_prefix("layer")?.split_once('.')?;
        Some((number.parse().ok()?, Self::in_layer(rest)))
    }

    /// The whole ID within a layer, for one such as `level` that may leave out `layer.`.
    pub fn in_layer(id: &str) -> String {
        if id.contains('.') { id.to_owned() } else { format!("layer.{id}") }
    }
}

impl From<Param> for Address {
    fn from(param: Param) -> Self {
        Self { layer: 0, param }
    }
}

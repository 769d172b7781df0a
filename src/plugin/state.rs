//! What a host stores: the patch as a preset, whose `version` is the state's too.

use std::collections::BTreeMap;

use nice_plug::plugin::{ParamValue, PluginState};

use super::Shared;
use crate::engine::Param;
use crate::{Error, Patch};

const PATCH: &str = "patch";
/// Present while a text fails to bake, so that the project sounds on reopening as it did on saving.
const STAND_INS: &str = "last_good";
const EDITOR: &str = "editor";

pub(crate) fn save(shared: &Shared) -> BTreeMap<String, String> {
    let texts = [
        (PATCH, Some(shared.patch().to_toml())),
        (STAND_INS, shared.stand_ins().map(|patch| patch.to_toml())),
        (EDITOR, Some(shared.editor_state())),
    ];
    texts.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

/// The wrapper stores the host's values beside the patch, and would apply them unchecked.
pub(super) fn set_host_values_aside(state: &mut PluginState) {
    for (id, value) in std::mem::take(&mut state.params) {
        if let (Some(param), ParamValue::F32(travel)) = (Param::by_id(&id), value) {
            state.fields.insert(param.id().to_owned(), travel.to_string());
        }
    }
}

/// The host's own number for `value`, so that it gets back to the last bit what it had set.
pub(super) fn host_value(fields: &BTreeMap<String, String>, param: Param, value: f32) -> Option<f32> {
    let travel: f32 = fields.get(param.id())?.parse().ok()?;
    ((0.0..=1.0).contains(&travel) && param.info().value_at(travel) == value).then_some(travel)
}

/// Loads all of a state, or nothing but the reason why not.
pub(crate) fn load(shared: &Shared, fields: &BTreeMap<String, String>) {
    match read(fields) {
        Ok((patch, stand_ins)) => {
            shared.set_editor_state(fields.get(EDITOR).cloned().unwrap_or_default());
            shared.restore(&patch, &stand_ins);
        }
        Err(error) => shared.refuse(error.within("the saved state was not loaded")),
    }
}

fn read(fields: &BTreeMap<String, String>) -> Result<(Patch, Patch), Error> {
    let patch = Patch::from_toml(fields.get(PATCH).ok_or_else(|| Error::new("it holds no patch"))?)?;
    let stand_ins = fields.get(STAND_INS).map(|text| Patch::from_toml(text)).transpose()?;
    Ok((patch, stand_ins.unwrap_or_default()))
}

//! What a host stores: the patch as a preset, whose `version` is the state's too.

use std::collections::BTreeMap;

use super::Shared;
use crate::{Error, Patch};

const PATCH: &str = "patch";
/// Present while a text fails to bake, so that the project sounds on reopening as it did on saving.
const STAND_INS: &str = "last_good";
const EDITOR: &str = "editor";

pub(super) fn save(shared: &Shared) -> BTreeMap<String, String> {
    let texts = [
        (PATCH, Some(shared.patch().to_toml())),
        (STAND_INS, shared.stand_ins().map(|patch| patch.to_toml())),
        (EDITOR, Some(shared.editor_state())),
    ];
    texts.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

/// Loads all of a state, or nothing but the reason why not.
pub(super) fn load(shared: &Shared, fields: &BTreeMap<String, String>) {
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

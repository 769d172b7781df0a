//! Saves and loads the state that a host stores. It holds the patch as a preset's text, whose `version`
//! it shares.

use std::collections::BTreeMap;

use nice_plug::plugin::{ParamValue, PluginState};

use super::parameters::{Hosted, ORDER};
use crate::files::set_list::SetList;
use crate::shared::{Notification, Shared, with_large_stack};
use crate::{Error, Patch};

const PATCH: &str = "patch";
/// The last good texts, saved while a formula or program has an error so that the project reopens with
/// the same sound.
const STAND_INS: &str = "last_good";
const EDITOR: &str = "editor";
/// The set list, saved only if it has any sounds.
const SET_LIST: &str = "set_list";
/// Marks a preset for a host's browser. Loading one leaves the window and the player's settings alone.
const PRESET: &str = "preset";

/// The longest state in bytes: two presets and a set list, of which JSON may escape each byte as six.
pub(super) const LONGEST: usize = 128 << 20;

pub(crate) fn save(shared: &Shared) -> BTreeMap<String, String> {
    let texts = [
        (PATCH, Some(shared.patch().to_toml())),
        (STAND_INS, shared.stand_ins().map(|patch| patch.to_toml())),
        (EDITOR, Some(shared.editor_state())),
        (SET_LIST, shared.set_list().kept()),
    ];
    texts.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

pub(super) fn to_json(shared: &Shared) -> Vec<u8> {
    let entry = |hosted: &Hosted| {
        let value = match hosted.info().is_continuous() {
            true => ParamValue::F32(shared.knobs.travel(hosted.address)),
            false => ParamValue::I32(shared.value(hosted.address) as i32),
        };
        (hosted.address.id(), value)
    };
    let is_wanted =
        |hosted: &&Hosted| hosted.address.layer == 0 || shared.value(hosted.address) != hosted.info().default;
    json(ORDER.iter().filter(is_wanted).map(entry).collect(), with_large_stack(|| save(shared)))
}

pub(super) fn preset_to_json(patch: &Patch) -> Vec<u8> {
    json(BTreeMap::new(), [(PATCH.to_owned(), patch.to_toml()), (PRESET.to_owned(), String::new())].into())
}

pub(super) fn is_preset(json: &[u8]) -> bool {
    serde_json::from_slice::<PluginState>(json).is_ok_and(|state| state.fields.contains_key(PRESET))
}

fn json(params: BTreeMap<String, ParamValue>, fields: BTreeMap<String, String>) -> Vec<u8> {
    let state = PluginState { version: env!("CARGO_PKG_VERSION").to_owned(), params, fields };
    serde_json::to_vec(&state).unwrap_or_default()
}

/// Returns false if the state is refused, which leaves the sound as it was.
pub(super) fn load_json(shared: &Shared, json: &[u8]) -> bool {
    let state = serde_json::from_slice::<PluginState>(json)
        .inspect_err(|error| refuse(shared, Error::new(error).within("it is damaged")));
    let Ok(state) = state else { return false };
    let is_loaded = with_large_stack(|| load(shared, &state.fields));
    let layer_count = shared.knobs.layer_count();
    for &Hosted { address, .. } in ORDER.iter().filter(|_| is_loaded) {
        match state.params.get(&address.id()) {
            // The patch does not store the values of layers that it lacks, so they come from `params`.
            Some(&ParamValue::F32(travel @ 0.0..=1.0)) if address.layer >= layer_count => {
                shared.knobs.set_travel(address, travel)
            }
            Some(&ParamValue::F32(travel @ 0.0..=1.0)) => shared.knobs.recall_travel(address, travel),
            _ => {}
        }
    }
    is_loaded
}

/// Loads a preset that was chosen in a host's browser.
pub(super) fn load_preset(shared: &Shared, patch: Patch) {
    shared.restore(&patch.browsed_from(&shared.patch()), &Patch::default());
    shared.outbox.post(&[Notification::Unsaved]);
}

/// Loads the whole state, or else changes nothing and keeps the reason for the editor to show.
pub(crate) fn load(shared: &Shared, fields: &BTreeMap<String, String>) -> bool {
    let Ok((patch, stand_ins, set_list)) = read(fields).map_err(|error| refuse(shared, error)) else {
        return false;
    };
    if fields.contains_key(PRESET) {
        load_preset(shared, patch);
    } else {
        shared.set_editor_state(fields.get(EDITOR).cloned().unwrap_or_default());
        shared.restore(&patch, &stand_ins);
        shared.replace_set_list(set_list);
    }
    true
}

fn refuse(shared: &Shared, why: Error) {
    shared.baker.refuse(why.within("the saved state was not loaded"));
}

fn read(fields: &BTreeMap<String, String>) -> Result<(Patch, Patch, SetList), Error> {
    let patch = Patch::from_toml(fields.get(PATCH).ok_or_else(|| Error::new("it holds no patch"))?)?;
    let stand_ins = fields.get(STAND_INS).map(|text| Patch::from_toml(text)).transpose()?;
    Ok((patch, stand_ins.unwrap_or_default(), SetList::from_kept(fields.get(SET_LIST))?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_that_fails_is_saved_with_the_last_good_one() {
        let [shared, reopened] = [(); 2].map(|()| Shared::new(&Patch::default()));
        let _player = shared.start(48_000).unwrap();
        shared.restore(&Patch::from_program("noise/"), &Patch::from_program("noise/4"));
        assert!(load(&reopened, &save(&shared)));
        assert_eq!(reopened.patch().program, "noise/");
        assert_eq!(reopened.stand_ins().unwrap().program, "noise/4");
    }
}

//! The factory's racks, which `assets/racks` describes by how their layers differ from other factory presets.
//!
//! A recipe has a rack's own settings, and `[[groups]]` of `layers`. Each layer starts `from` a preset,
//! takes the settings in the recipe's `each` and its group's, and then its own. Where it starts from a rack, so does each of
//! that rack's layers. Besides IDs there are:
//!
//! | Key | Does |
//! | --- | --- |
//! | `gain` | Adds decibels to the layer's level |
//! | `pad` | Makes it the drum of one key |
//! | `shares_reverb` | Turns its own reverb off, and moves the routes to that over to its send |

use toml::{Table, Value};

use crate::engine::{Address, Param, SLOTS};
use crate::{Error, Patch};

/// `preset` finds what a layer starts from.
pub(super) fn follow(text: &str, preset: impl Fn(&str) -> Result<Patch, Error>) -> Result<Patch, Error> {
    let mut recipe: Table = text.parse().map_err(Error::new)?;
    let (groups, each) = (recipe.remove("groups"), recipe.remove("each"));
    let (mut layers, mut last) = (Vec::new(), Patch::default());
    for group in tables(groups.as_ref()) {
        for own in tables(group.get("layers")) {
            let mut settings = Vec::new();
            let common = [each.as_ref(), group.get("each")].into_iter().flatten().filter_map(Value::as_table);
            common.chain([own]).for_each(|table| flatten("", table, &mut settings));
            let from = settings
                .iter()
                .rfind(|(id, _)| id == "from")
                .ok_or_else(|| Error::new("a layer needs `from`"))?;
            if last.name != from.1 {
                last = preset(&from.1)?;
            }
            for mut layer in last.named_layers() {
                settings.iter().try_for_each(|(id, value)| apply(&mut layer, id, value))?;
                layers.push(layer);
            }
        }
    }
    Patch::from_toml(&format!("version = 1\n{recipe}"))?.with_layers(layers)
}

fn tables(list: Option<&Value>) -> impl Iterator<Item = &Table> {
    list.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_table)
}

fn flatten(prefix: &str, table: &Table, settings: &mut Vec<(String, String)>) {
    for (key, value) in table {
        match value {
            Value::Table(inner) => flatten(&format!("{prefix}{key}."), inner, settings),
            Value::String(text) => settings.push((format!("{prefix}{key}"), text.clone())),
            _ => settings.push((format!("{prefix}{key}"), value.to_string())),
        }
    }
}

fn apply(layer: &mut Patch, id: &str, value: &str) -> Result<(), Error> {
    match id {
        "from" => {}
        "gain" => layer.values[Param::LAYER_LEVEL] += value.parse::<f32>().map_err(Error::new)?,
        "pad" => {
            let settings = [("low_key", value), ("high_key", value), ("fixed", "on")];
            settings.into_iter().try_for_each(|(id, value)| apply(layer, id, value))?;
        }
        "shares_reverb" => {
            layer.values[Param::REVERB_MIX] = 0.0;
            for slot in 0..SLOTS {
                if layer.values.route(slot).is_some_and(|(_, target, _)| target == Param::REVERB_MIX) {
                    layer.set_own(Param::slot_target(slot).id(), Param::LAYER_REVERB.id())?;
                }
            }
        }
        _ => layer.set_own(&Address::in_layer(id), value)?,
    }
    Ok(())
}

//! The factory's racks, which `assets/racks` describes by how their layers differ from other sounds.
//!
//! A recipe has a rack's own settings, and `[[groups]]` of `layers`. Each layer starts `from` a preset or else from an
//! earlier layer's sound, by its name. It takes the settings in the recipe's `each` and its group's, and then its own.
//! Where it starts from a rack, so does each of that rack's layers. Layers that differ only in their programs become
//! one. Besides IDs there are:
//!
//! | Key | Does |
//! | --- | --- |
//! | `gain` | Adds decibels to the layer's level |
//! | `pad` | Makes it the drum of one key |
//! | `replaces` | If true, takes out the earlier layers whose keys are all among its own |
//! | `shares_reverb` | Turns its own reverb off, and moves the routes to that over to its send |
//! | `unroutes` | Clears the routes from some sources, as in `"wheel timbre"` |

use toml::{Table, Value};

use crate::engine::{Address, Choice, CurveSlot, Param, SLOTS, Source};
use crate::{Error, Patch};

/// `preset` finds the preset that a layer starts from, by a name that passes `is_preset`.
pub(super) fn follow(
    text: &str,
    is_preset: fn(&str) -> bool,
    preset: &mut dyn FnMut(&str) -> Result<Patch, Error>,
) -> Result<Patch, Error> {
    let mut recipe: Table = text.parse().map_err(Error::new)?;
    let (groups, each) = (recipe.remove("groups"), recipe.remove("each"));
    let (mut layers, mut replaced) = (Vec::<Patch>::new(), Vec::new());
    for group in tables(groups.as_ref()) {
        for own in tables(group.get("layers")) {
            let mut settings = Vec::new();
            let common = [each.as_ref(), group.get("each")].into_iter().flatten().filter_map(Value::as_table);
            common.chain([own]).for_each(|table| flatten("", table, &mut settings));
            let setting =
                |key: &str| settings.iter().rfind(|(id, _)| id == key).map(|(_, value)| value.as_str());
            let from = setting("from").ok_or_else(|| Error::new("a layer needs `from`"))?;
            let earlier = layers.iter().chain(&replaced).find(|layer| layer.layer_name == from);
            let starts = match earlier.filter(|_| !is_preset(from)) {
                Some(layer) => vec![layer.unplaced()],
                None => preset(from)?.named_layers(),
            };
            for mut layer in starts {
                settings.iter().try_for_each(|(id, value)| apply(&mut layer, id, value))?;
                if setting("replaces") == Some("true") {
                    replaced.extend(layers.extract_if(.., |earlier| covers(&layer, earlier)));
                }
                add(&mut layers, layer);
            }
        }
    }
    Patch::from_toml(&format!("version = 1\n{recipe}"))?.with_layers(layers)
}

/// Whether `layer` has all the keys of `other`.
fn covers(layer: &Patch, other: &Patch) -> bool {
    let [low, high] = [Param::LAYER_LOW_KEY, Param::LAYER_HIGH_KEY];
    layer.values[low] <= other.values[low] && layer.values[high] >= other.values[high]
}

fn add(layers: &mut Vec<Patch>, mut layer: Patch) {
    (layer.name, layer.category, layer.description, layer.tags) = Default::default();
    let programs = layer.programs;
    for earlier in layers.iter_mut().filter(|earlier| earlier.values.follows_general_midi()) {
        layer.programs = earlier.programs;
        if *earlier == layer {
            return earlier.programs = earlier.programs.union(programs);
        }
    }
    layers.push(Patch { programs, ..layer });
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
        "from" | "replaces" => {}
        "gain" => layer.values[Param::LAYER_LEVEL] += value.parse::<f32>().map_err(Error::new)?,
        "pad" => {
            let settings = [("low_key", value), ("high_key", value), ("fixed", "on")];
            settings.into_iter().try_for_each(|(id, value)| apply(layer, id, value))?;
        }
        "program.text" => layer.set_program(value),
        "shares_reverb" => {
            layer.values[Param::REVERB_MIX] = 0.0;
            for slot in 0..SLOTS {
                if layer.values.route(slot).is_some_and(|(_, target, _)| target == Param::REVERB_MIX) {
                    layer.set_own(Param::slot_target(slot).id(), Param::LAYER_REVERB.id())?;
                }
            }
        }
        "unroutes" => {
            for slot in 0..SLOTS {
                let source = Source::LABELS[layer.values[Param::slot_source(slot)] as usize];
                if value.split(' ').any(|name| name == source) {
                    for param in
                        [Param::slot_source(slot), Param::slot_target(slot), Param::slot_amount(slot)]
                    {
                        layer.values[param] = 0.0;
                    }
                    let curve = CurveSlot::matrix(slot);
                    curve.default_formula().clone_into(&mut layer.curves[curve.index()]);
                }
            }
        }
        _ => layer.set_own(&Address::in_layer(id), value)?,
    }
    Ok(())
}

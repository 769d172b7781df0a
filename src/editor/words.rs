//! The names of parameters, parts and sounds, as the window writes them.

use super::family::Family;
use crate::engine::{Choice, CurveSlot, Param, Patch, Scale, Source};

/// The title of the panel that holds a parameter.
pub fn group_title(param: Param) -> String {
    match (param.slot(), param.group()) {
        (Some(slot), _) => format!("Slot {}", slot + 1),
        (_, "arp") => "Arpeggiator".to_owned(),
        (_, "strum") => "Strummer".to_owned(),
        (_, "envelope") => "Mod envelope".to_owned(),
        (_, group) if group.starts_with("macro") => "Macros".to_owned(),
        (_, group) => label(group),
    }
}

/// The title of a parameter's panel, in the instrument's own word if it has one.
pub fn own_title(patch: &Patch, param: Param) -> String {
    Family::of(patch).title_for(param.group()).map_or_else(|| group_title(param), str::to_owned)
}

/// A parameter's full name in the instrument's own words, such as "Hammer hardness" on a piano.
pub fn own_name(patch: &Patch, param: Param) -> String {
    let family = Family::of(patch);
    match (family.title_for(param.group()), family.word_for(param)) {
        (None, None) => full_name(param),
        (_, word) => {
            format!("{} {}", own_title(patch, param), word.unwrap_or(param.info().name).to_lowercase())
        }
    }
}

/// A parameter's name and help for its tooltip.
pub fn tooltip(patch: &Patch, param: Param) -> (String, &'static str) {
    let help = match param {
        Param::STRING_STIFFNESS => "How sharp the string's stiffness makes its eighth partial.",
        _ => param.info().help,
    };
    (own_name(patch, param), help)
}

/// A name that no other parameter has, such as "String decay".
pub fn full_name(param: Param) -> String {
    let name = param.info().name;
    if Param::MACROS.contains(&param) {
        name.to_owned()
    } else if name.chars().all(char::is_uppercase) {
        format!("{} {name}", group_title(param))
    } else {
        format!("{} {}", group_title(param), name.to_lowercase())
    }
}

/// The name over a knob, where there is little room. A macro's, and a program's knob's, is the patch's own.
pub fn short_name(patch: &Patch, param: Param) -> String {
    if let Some(knob) = patch.knob(param) {
        return knob.name;
    }
    if let Some((_, name)) = param.info().name.split_once(' ').filter(|_| param.is_shared()) {
        return capitalised(name);
    }
    if let Some(word) = Family::of(patch).word_for(param) {
        return word.to_owned();
    }
    let usual = match param {
        Param::MORPH_AMOUNT => "Morph",
        Param::STRING_POSITION => "Pluck",
        Param::STRING_PICKUP => "Pickup",
        Param::PARTIALS_POSITION => "Strike",
        Param::WIND_FUNDAMENTAL => "First",
        Param::NOISE_CLICK_DECAY => "Length",
        Param::COMPRESSOR_THRESHOLD => "Thresh",
        Param::EQUALISER_LOW_FREQUENCY | Param::EQUALISER_HIGH_FREQUENCY => "Edge",
        Param::EQUALISER_MID_FREQUENCY => "Pitch",
        Param::EQUALISER_MID_WIDTH => "Width",
        Param::FILTER_TRACKING => "Tracking",
        Param::AMP_SPREAD => "Spread",
        Param::BOARD_RESONANCE => "Ring",
        Param::MASTER_LEVEL => "Master",
        _ => param.info().name,
    };
    let own = Param::MACROS.iter().zip(&patch.macro_names).find(|(known, _)| **known == param);
    own.map(|(_, name)| name.as_str()).filter(|name| !name.is_empty()).unwrap_or(usual).to_owned()
}

pub fn patch_name(patch: &Patch) -> String {
    title(&patch.name)
}

/// What the layer at `index` is called. A lone layer has the sound's name.
pub fn layer_name(index: usize, layer: &Patch) -> String {
    match layer.layer_name.as_str() {
        "" if index == 0 && layer.layer_count() == 1 => patch_name(layer),
        "" => format!("Layer {}", index + 1),
        name => title(name),
    }
}

/// A name made for the command line, such as `nylon-guitar`, is written as words.
fn title(name: &str) -> String {
    match name {
        "" => "Untitled".to_owned(),
        name if name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-')) => name
            .split('-')
            .map(|word| match word {
                "fm" | "midi" => word.to_uppercase(),
                "and" => word.to_owned(),
                _ => capitalised(word),
            })
            .collect::<Vec<_>>()
            .join(" "),
        name => name.to_owned(),
    }
}

pub fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A stored label as a menu shows it.
pub fn label(stored: &str) -> String {
    if let Some(number) = stored.strip_prefix("lfo") {
        return format!("LFO {number}");
    }
    let word = capitalised(stored);
    match stored.find(|letter: char| letter.is_ascii_digit()) {
        Some(digits) if digits > 0 && !stored.contains('/') => {
            format!("{} {}", &word[..digits], &word[digits..])
        }
        _ => word,
    }
}

/// The label that the editor shows for one of a parameter's choices.
pub fn choice_label(patch: &Patch, param: Param, index: usize) -> String {
    let Scale::Choice(labels) = param.info().scale else { return String::new() };
    if param.slot().is_some_and(|slot| param == Param::slot_target(slot)) {
        return Param::from_target_index(index)
            .map_or_else(|| "None".to_owned(), |target| own_name(patch, target));
    }
    if labels == Source::LABELS {
        return source_name(patch, Source::from_index(index));
    }
    if param == Param::FRETBOARD_TUNING {
        let names = [
            "Off",
            "Standard",
            "Half step down",
            "Drop D",
            "DADGAD",
            "Open D",
            "Open E",
            "Open G",
            "Baritone",
        ];
        return names[index.min(names.len() - 1)].to_owned();
    }
    if param == Param::LAYER_PART {
        return ["Plays every program", "General MIDI melody", "General MIDI drums"][index.min(2)].to_owned();
    }
    label(labels[index.min(labels.len() - 1)])
}

pub fn source_name(patch: &Patch, source: Source) -> String {
    match source.macro_index().filter(|&index| !patch.macro_names[index].is_empty()) {
        Some(index) => format!("M{} {}", index + 1, patch.macro_names[index]),
        None => label(Source::LABELS[source as usize]),
    }
}

/// Minutes and seconds.
pub fn clock(seconds: u32) -> String {
    format!("{}:{:02}", seconds / 60, seconds % 60)
}

pub fn curve_name(patch: &Patch, slot: CurveSlot) -> String {
    slot.keyed_param()
        .map_or_else(|| slot.name().to_owned(), |param| format!("{} by key", own_name(patch, param)))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn full_names_are_distinct() {
        assert_eq!(Param::all().map(full_name).collect::<HashSet<_>>().len(), Param::COUNT);
    }

    #[test]
    fn a_pianos_parameters_are_named_in_its_own_words_and_stay_distinct() {
        let piano = Patch::preset("grand-piano").unwrap();
        let names: HashSet<_> = Param::all().map(|param| own_name(&piano, param)).collect();
        assert_eq!(names.len(), Param::COUNT);
        assert!(names.contains("Hammer hardness") && names.contains("String felt strip"));
        assert!(!names.iter().any(|name| name.contains("pluck") || name.contains("palm")));
    }
}

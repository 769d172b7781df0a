//! Parameters, values and keys as the window writes and reads them.

use crate::engine::{Choice, CurveSlot, Info, Param, Patch, Scale, Source};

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
    let usual = match param {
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

/// The same for one of a parameter's choices.
pub fn choice_label(patch: &Patch, param: Param, index: usize) -> String {
    let Scale::Choice(labels) = param.info().scale else { return String::new() };
    if param.slot().is_some_and(|slot| param == Param::slot_target(slot)) {
        return Param::from_target_index(index).map_or_else(|| "None".to_owned(), full_name);
    }
    if labels == Source::LABELS {
        return source_name(patch, Source::from_index(index));
    }
    if param == Param::LAYER_PART {
        return ["Plays every program", "General MIDI melody", "General MIDI drums"][index.min(2)].to_owned();
    }
    label(labels[index.min(labels.len() - 1)])
}

pub fn source_name(patch: &Patch, source: Source) -> String {
    let index = (source as usize).wrapping_sub(Source::Macro1 as usize);
    match patch.macro_names.get(index).filter(|name| !name.is_empty()) {
        Some(name) => format!("M{} {name}", index + 1),
        None => label(Source::LABELS[source as usize]),
    }
}

/// Minutes and seconds.
pub fn clock(seconds: u32) -> String {
    format!("{}:{:02}", seconds / 60, seconds % 60)
}

pub fn curve_name(slot: CurveSlot) -> String {
    slot.keyed_param().map_or_else(|| slot.name().to_owned(), |param| format!("{} by key", full_name(param)))
}

/// A route's amount, with its sign.
pub fn depth(amount: f32) -> String {
    format!("{}{}%", if amount > 0.0 { "+" } else { "" }, number(100.0 * amount, 0))
}

/// Middle C, key 60, is C4.
pub fn key_name(key: i32) -> String {
    const NAMES: [&str; 12] = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];
    format!("{}{}", NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1).replace('-', "−")
}

fn is_percentage(info: &Info) -> bool {
    info.unit.is_empty() && info.scale == Scale::Linear && info.min >= -1.0 && info.max <= 1.0
}

/// Three significant digits, with at most `finest` decimals.
pub fn number(value: f32, finest: usize) -> String {
    let decimals = (2.0 - (value.abs() * 1.0005).log10().floor()).clamp(0.0, finest as f32) as usize;
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { "0".to_owned() } else { text.replace('-', "−") }
}

/// A value with its unit, short enough to stand under a knob.
pub fn value(info: &Info, value: f32) -> String {
    match info.unit {
        "key" if (value - value.round()).abs() < 0.005 => key_name(value.round() as i32),
        "key" => format!("{} {:+.0} ct", key_name(value.round() as i32), 100.0 * (value - value.round())),
        "dB" if value <= info.min && info.min <= -60.0 => "−∞ dB".to_owned(),
        _ if info.scale == Scale::Whole => format!("{value} {}", info.unit).trim_end().to_owned(),
        "" if is_percentage(info) && info.max - info.min < 1.0 => format!("{}%", number(100.0 * value, 1)),
        "" if is_percentage(info) => format!("{}%", number(100.0 * value, 0)),
        "" => number(value, if info.scale == Scale::Cubic { 6 } else { 2 }),
        "s" if value < 0.9995 => format!("{} ms", number(1000.0 * value, 1)),
        "Hz" if value >= 999.5 => format!("{} kHz", number(value / 1000.0, 2)),
        "×" => format!("{}×", number(value, 2)),
        "cents" => format!("{} ct", number(value, 1)),
        unit => format!("{} {unit}", number(value, if unit.starts_with("dB") { 1 } else { 2 })),
    }
}

/// A parameter's value in a patch, in the unit of the knob that a program may have declared for it.
pub fn value_in(patch: &Patch, param: Param) -> String {
    let held = patch.values[param];
    patch.knob(param).map_or_else(|| value(param.info(), held), |knob| knob.format(held))
}

/// The text that typed entry starts from.
pub fn editable(info: &Info, value: f32) -> String {
    if is_percentage(info) {
        format!("{}%", (value * 10_000.0).round() / 100.0 + 0.0)
    } else {
        info.format(value)
    }
}

/// Reads what was typed on a knob. A bare number is in plain units unless only the unit that the
/// knob shows makes sense of it: 50 for 50%, or 250 for 250 ms.
pub fn read(info: &Info, typed: &str) -> Option<f32> {
    let typed = typed.trim().replace(',', ".").replace('−', "-");
    if info.unit == "key"
        && let Some(key) = (0..128).find(|&key| key_name(key).eq_ignore_ascii_case(&typed.replace('#', "♯")))
    {
        return Some(info.constrain(key as f32));
    }
    let number = info.read(typed.strip_suffix("ct").filter(|_| info.unit == "cents").unwrap_or(&typed))?;
    let is_bare = typed.parse::<f32>().is_ok();
    let is_fraction = typed.contains('.') && number.abs() <= 1.0;
    Some(info.constrain(match info.unit {
        "" if is_bare && is_percentage(info) && !is_fraction => number / 100.0,
        "s" if is_bare && number > info.max => number / 1000.0,
        _ => number,
    }))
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
    fn values_show_the_unit_that_suits_their_size() {
        for (param, number, shown) in [
            (Param::STRING_DECAY, 0.25, "250 ms"),
            (Param::STRING_DECAY, 0.9999, "1.00 s"),
            (Param::FILTER_CUTOFF, 12_340.0, "12.3 kHz"),
            (Param::AMP_PAN, -0.001, "0%"),
            (Param::AMP_LEVEL, -6.0, "−6.0 dB"),
            (Param::STRING_STIFFNESS, 0.0004, "0.000400"),
            (Param::SYMPATHETIC_ROOT, 49.0, "C♯3"),
        ] {
            assert_eq!(value(param.info(), number), shown);
        }
    }

    #[test]
    fn typed_numbers_mean_what_the_knob_shows() {
        for (param, typed, meant) in [
            (Param::STRING_BRIGHTNESS, "50", Some(0.5)),
            (Param::STRING_BRIGHTNESS, "0,5", Some(0.5)),
            (Param::STRING_BRIGHTNESS, "1", Some(0.01)),
            (Param::STRING_DECAY, "250", Some(0.25)),
            (Param::STRING_DECAY, "250 s", Some(60.0)),
            (Param::STRING_DETUNE, "3 ct", Some(3.0)),
            (Param::SYMPATHETIC_ROOT, "c#3", Some(49.0)),
            (Param::STRING_DECAY, "long", None),
        ] {
            assert_eq!(read(param.info(), typed), meant, "{typed}");
        }
    }

    #[test]
    fn accepting_the_offered_text_keeps_the_value() {
        for info in Param::all().map(Param::info).filter(|info| info.is_continuous()) {
            for travel in [0.0, 0.01, 0.37, 1.0] {
                let back = read(info, &editable(info, info.value_at(travel))).expect(info.id);
                assert!((info.travel(back) - travel).abs() < 0.011, "{} at {travel}", info.id);
            }
        }
    }
}

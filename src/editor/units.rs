//! Values as the window writes and reads them: in a musician's units, whatever a preset stores.

use crate::engine::{CurveSlot, Info, Param, Patch, SLOTS, Scale};

/// A route's amount, with its sign.
pub fn depth(amount: f32) -> String {
    format!("{}{}%", if amount > 0.0 { "+" } else { "" }, number(100.0 * amount, 0))
}

/// Middle C, key 60, is C4.
pub fn key_name(key: i32) -> String {
    const NAMES: [&str; 12] = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];
    format!("{}{}", NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1).replace('-', "−")
}

/// The curve of each route from a macro that turns both ways, and so rests in its middle.
pub const TWO_WAY: &str = "2*x - 1";

/// The slots of the matrix that `param` is the source of, if it is a macro.
pub fn macro_slots(patch: &Patch, param: Param) -> impl Iterator<Item = usize> {
    (0..SLOTS)
        .filter(move |&slot| patch.values.route(slot).is_some_and(|route| route.0.knob() == Some(param)))
}

pub fn is_two_way(patch: &Patch, param: Param) -> bool {
    let mut slots = macro_slots(patch, param).peekable();
    slots.peek().is_some() && slots.all(|slot| patch.curves[CurveSlot::matrix(slot).index()] == TWO_WAY)
}

/// Whether it is the gain of a sound that lies far under the note, which reads best in dB.
fn is_gain(info: &Info) -> bool {
    use Param as P;
    [
        P::KNOCK_LEVEL,
        P::KNOCK_RELEASE,
        P::KNOCK_PEDAL,
        P::EXCITER_HISS,
        P::WIND_NOISE,
        P::NOISE_CLICK,
        P::FRETBOARD_SQUEAK,
    ]
    .iter()
    .any(|param| param.id() == info.id)
}

/// The cents by which a stiffness `B` raises the eighth partial: `1200·log2 √((1 + 64·B)/(1 + B))`.
fn stretch_cents(stiffness: f32) -> f32 {
    600.0 * ((64.0 * stiffness).ln_1p() - stiffness.ln_1p()) / std::f32::consts::LN_2
}

fn stiffness_of(cents: f32) -> f32 {
    let excess = (cents.clamp(0.0, 1200.0) / 600.0 * std::f32::consts::LN_2).exp_m1();
    excess / (63.0 - excess)
}

fn is_key(info: &Info) -> bool {
    info.unit == "key" || info.id == Param::STRING_TOP_DAMPER.id()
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
    let is = |param: Param| param.id() == info.id;
    match info.unit {
        _ if is_gain(info) && value <= 0.0 => "Off".to_owned(),
        _ if is_gain(info) => format!("{} dB", number(20.0 * value.log10(), 1)),
        _ if is(Param::STRING_STIFFNESS) => format!("{} ct", number(stretch_cents(value), 1)),
        _ if is(Param::EXCITER_BITE) => format!("{}%", number(100.0 * info.travel(value), 0)),
        _ if is(Param::WIND_VOWEL) => {
            format!("{} {}", ["oo", "oh", "ah", "eh", "ee"][value.round() as usize], number(value, 1))
        }
        _ if is(Param::PLAYER_NEXT) || is(Param::PLAYER_PREVIOUS) => {
            if value > 0.0 {
                format!("CC {value}")
            } else {
                "None".to_owned()
            }
        }
        _ if is_key(info) && (value - value.round()).abs() < 0.005 => key_name(value.round() as i32),
        "key" => format!("{} {:+.0} ct", key_name(value.round() as i32), 100.0 * (value - value.round())),
        "dB" if value <= info.min && info.min <= -60.0 => "−∞ dB".to_owned(),
        _ if info.scale == Scale::Whole => format!("{value} {}", info.unit).trim_end().to_owned(),
        "" if is_percentage(info) && info.max - info.min < 1.0 => format!("{}%", number(100.0 * value, 1)),
        "" if is_percentage(info) => format!("{}%", number(100.0 * value, 0)),
        "" => number(value, 2),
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
    match patch.knob(param) {
        Some(knob) => knob.format(held),
        None if is_two_way(patch, param) => depth(2.0 * held - 1.0),
        None => value(param.info(), held),
    }
}

/// The range that a macro which turns both ways is typed in.
fn both_ways(param: Param) -> Info {
    Info { min: -1.0, ..*param.info() }
}

/// The text that typed entry starts from, for a parameter of a patch.
pub fn editable_in(patch: &Patch, param: Param) -> String {
    let held = patch.values[param];
    match patch.knob(param) {
        Some(knob) => knob.format(held),
        None if is_two_way(patch, param) => editable(&both_ways(param), 2.0 * held - 1.0),
        None => editable(param.info(), held),
    }
}

/// Reads what was typed on a knob of a patch, or says what the knob takes.
pub fn read_in(patch: &Patch, param: Param, typed: &str) -> Result<f32, String> {
    let range = |info: &Info| format!("{} to {}", value(info, info.min), value(info, info.max));
    match patch.knob(param) {
        Some(knob) => knob.read(typed).ok_or_else(|| knob.range()),
        None if is_two_way(patch, param) => read(&both_ways(param), typed)
            .map(|turn| 0.5 + 0.5 * turn)
            .ok_or_else(|| range(&both_ways(param))),
        None => read(param.info(), typed).ok_or_else(|| range(param.info())),
    }
}

fn editable(info: &Info, value: f32) -> String {
    if is_gain(info) || info.id == Param::EXCITER_BITE.id() {
        self::value(info, value)
    } else if info.id == Param::STRING_STIFFNESS.id() {
        format!("{} ct", number(stretch_cents(value), 4))
    } else if is_percentage(info) {
        format!("{}%", (value * 10_000.0).round() / 100.0 + 0.0)
    } else {
        info.format(value)
    }
}

/// Reads what was typed on a knob. A bare number is in plain units unless only the unit that the
/// knob shows makes sense of it: 50 for 50%, or 250 for 250 ms.
fn read(info: &Info, typed: &str) -> Option<f32> {
    let typed = typed.trim().replace(',', ".").replace('−', "-");
    let in_unit = |unit: &str| {
        typed.to_lowercase().trim_end_matches(unit).trim().parse().ok().filter(|n: &f32| !n.is_nan())
    };
    // A bare number that the stored unit has room for is in that unit.
    let is_stored = typed.parse().is_ok_and(|number| (info.min..=info.max).contains(&number));
    match info.id {
        _ if is_gain(info) && typed.eq_ignore_ascii_case("off") => return Some(0.0),
        _ if is_stored => {}
        _ if is_gain(info) => return Some(info.constrain(10_f32.powf(in_unit("db")? / 20.0))),
        id if id == Param::STRING_STIFFNESS.id() => {
            return Some(info.constrain(stiffness_of(in_unit("ct")?)));
        }
        id if id == Param::EXCITER_BITE.id() => return Some(info.value_at(in_unit("%")? / 100.0)),
        _ => {}
    }
    if is_key(info)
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
    use super::*;

    #[test]
    fn values_show_the_unit_that_suits_their_size() {
        for (param, number, shown) in [
            (Param::STRING_DECAY, 0.25, "250 ms"),
            (Param::STRING_DECAY, 0.9999, "1.00 s"),
            (Param::FILTER_CUTOFF, 12_340.0, "12.3 kHz"),
            (Param::AMP_PAN, -0.001, "0%"),
            (Param::AMP_LEVEL, -6.0, "−6.0 dB"),
            // √(1.0256/1.0004) is 1.01252.
            (Param::STRING_STIFFNESS, 0.0004, "21.5 ct"),
            (Param::KNOCK_LEVEL, 0.0065, "−43.7 dB"),
            (Param::STRING_TOP_DAMPER, 89.0, "F6"),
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
            (Param::KNOCK_LEVEL, "-20", Some(0.1)),
            (Param::KNOCK_LEVEL, "0 dB", Some(1.0)),
            (Param::KNOCK_LEVEL, "0.5", Some(0.5)),
            (Param::KNOCK_LEVEL, "off", Some(0.0)),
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

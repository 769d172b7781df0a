//! What makes a fitted patch a preset: a name, the factory loudness and four macros.

use super::analysis::{Analysis, Kind, decibels, key_name, peak, power};
use super::loudness::{self, FACTORY, PHRASE};
use crate::engine::{Param, SLOTS, Source};
use crate::{Error, Patch};

/// A name, and how far it turns each knob.
type Macro = (&'static str, &'static [(Param, f32)]);

/// Each macro is the first of its row that can be heard: a knob that was fitted to its end cannot go further.
const PLUCKED: [&[Macro]; 4] = [
    &[
        (
            "Bright",
            &[(Param::EXCITER_HARDNESS, 0.3), (Param::STRING_BRIGHTNESS, 0.15), (Param::EXCITER_FELT, -0.3)],
        ),
        ("Soft", &[(Param::EXCITER_HARDNESS, -0.4)]),
    ],
    &[("Damp", &[(Param::STRING_MUTE, 0.6)]), ("Damp", &[(Param::STRING_DECAY, -0.2)])],
    &[
        ("Ring", &[(Param::STRING_DECAY, 0.15), (Param::STRING_RELEASE, 0.35)]),
        ("Buzz", &[(Param::STRING_BUZZ, 0.5)]),
    ],
    HALL,
];
const BOWED: [&[Macro]; 4] = [
    &[("Rosin", &[(Param::EXCITER_FORCE, 0.3), (Param::EXCITER_SCRATCH, 0.4), (Param::EXCITER_NOISE, 0.3)])],
    &[("Vibrato", &[(Param::VIBRATO_DEPTH, 0.3)])],
    &[("Swell", &[(Param::AMP_ATTACK, 0.25)])],
    HALL,
];
const BLOWN: [&[Macro]; 4] = [
    &[("Bright", &[(Param::WIND_BRIGHTNESS, 0.13)]), ("Dark", &[(Param::WIND_BRIGHTNESS, -0.35)])],
    &[("Air", &[(Param::WIND_NOISE, 0.15), (Param::WIND_ROUGH, 0.35)])],
    &[("Vowel", &[(Param::WIND_VOWEL, 0.5)]), ("Growl", &[(Param::WIND_GROWL, 0.8)])],
    HALL,
];
const STRUCK: [&[Macro]; 4] = [
    &[
        ("Hard", &[(Param::EXCITER_HARDNESS, 0.3), (Param::PARTIALS_TILT, 0.1)]),
        ("Soft", &[(Param::EXCITER_HARDNESS, -0.4), (Param::PARTIALS_TILT, -0.15)]),
        ("Knock", &[(Param::KNOCK_LEVEL, 0.4)]),
    ],
    &[("Damp", &[(Param::STRING_MUTE, 0.8)]), ("Damp", &[(Param::PARTIALS_DECAY, -0.15)])],
    &[("Ring", &[(Param::PARTIALS_DECAY, 0.15), (Param::STRING_RELEASE, 0.2)])],
    HALL,
];
const DRUM: [&[Macro]; 4] = [
    &[("Tight", &[(Param::VOICE_TRANSPOSE, 0.05)])],
    &[("Damp", &[(Param::PARTIALS_DECAY, -0.17), (Param::NOISE_DECAY, -0.15)])],
    &[("Snap", &[(Param::NOISE_CLICK, 0.25), (Param::NOISE_LEVEL, 0.3)])],
    &[("Room", &[(Param::REVERB_MIX, 0.35)])],
];
const HALL: &[Macro] = &[("Hall", &[(Param::REVERB_MIX, 0.35), (Param::REVERB_DECAY, 0.12)])];

/// A change this far under the sound, in dB, is too slight for a macro.
const SLIGHT: f32 = -20.0;

/// The limiter leaves peaks under this alone.
const HIGHEST_PEAK: f32 = 0.85;

/// The patch with each key at its usual pitch.
pub(super) fn in_tune(mut patch: Patch) -> Patch {
    patch.tuning = None;
    patch.values[Param::VOICE_TRANSPOSE] = 0.0;
    patch.values[Param::VOICE_TUNE] = 0.0;
    patch
}

pub(super) fn preset(mut patch: Patch, analysis: &Analysis, name: &str) -> Result<Patch, Error> {
    let keys: Vec<u8> = analysis.takes.iter().map(|take| take.key).collect();
    let (category, macros) = match analysis.kind {
        Kind::String => ("plucked", PLUCKED),
        Kind::Bow => ("bowed", BOWED),
        Kind::Wind => ("wind", BLOWN),
        Kind::Partials => ("mallet", STRUCK),
        Kind::Drum => ("drum", DRUM),
    };
    patch.name = name.to_owned();
    if patch.category.is_empty() || patch.category == "basic" {
        patch.category = category.to_owned();
    }
    patch.description = match keys[..] {
        [key, ..] if analysis.kind == Kind::Drum => {
            format!("Matched to a recorded hit, which {} plays.", key_name(key))
        }
        [first, .., last] if first != last => {
            format!(
                "Matched to {} recorded notes, from {} to {}.",
                keys.len(),
                key_name(first),
                key_name(last)
            )
        }
        _ => format!("Matched to a recorded {}.", key_name(keys[0])),
    };
    set_level(&mut patch, &keys)?;
    for (index, choices) in macros.into_iter().enumerate() {
        add_macro(&mut patch, index, choices, keys[keys.len() / 2])?;
    }
    Ok(patch)
}

/// The gain goes into `amp.level`, since `master.level` is the player's.
fn set_level(patch: &mut Patch, keys: &[u8]) -> Result<(), Error> {
    patch.values[Param::MASTER_LEVEL] = 0.0;
    let wanted = patch.values[Param::AMP_LEVEL] + shortfall(patch, keys)?;
    patch.values[Param::AMP_LEVEL] =
        Param::AMP_LEVEL.info().constrain((10.0 * wanted.max(-50.0)).round() / 10.0);
    Ok(())
}

/// How many dB the patch lacks.
fn shortfall(patch: &Patch, keys: &[u8]) -> Result<f32, Error> {
    let mut unlimited = patch.clone();
    unlimited.values[Param::MASTER_LIMITER] = 0.0;
    let mut gain = FACTORY - loudness::of_phrase(&unlimited, 0)?;
    // An instrument from another register may be weak on the phrase, and must not blare in its own.
    let octaves = ((f32::from(keys[keys.len() / 2]) - f32::from(PHRASE[2])) / 12.0).round().clamp(-2.0, 4.0);
    if octaves != 0.0 {
        gain = gain.min(FACTORY + 6.0 - loudness::of_phrase(&unlimited, 12 * octaves as i8)?);
    }
    let strokes: Vec<_> = (0_u8..)
        .zip(keys)
        .map(|(step, &key)| (key, 0.4 * f32::from(step), 0.4 * f32::from(step) + 0.3))
        .collect();
    let highest = peak(&loudness::play(&unlimited, &strokes, 0.4 * keys.len() as f32)?.concat());
    Ok(gain.min(decibels((HIGHEST_PEAK / highest).powi(2))))
}

/// A macro that the patch already uses is left as it is.
fn add_macro(patch: &mut Patch, index: usize, choices: &[Macro], key: u8) -> Result<(), Error> {
    let source = [Source::Macro1, Source::Macro2, Source::Macro3, Source::Macro4][index];
    let is_routed = (0..SLOTS).filter_map(|slot| patch.values.route(slot)).any(|route| route.0 == source);
    if is_routed || !patch.program.is_empty() && !patch.macro_names[index].is_empty() {
        return Ok(());
    }
    let hear = |patch: &Patch| loudness::play(patch, &[(key, 0.0, 0.5)], 0.9).map(|[left, _]| left);
    let plain = hear(patch)?;
    for (place, &(name, targets)) in choices.iter().enumerate() {
        let mut routed = patch.clone();
        let free_slots = (0..SLOTS).filter(|&slot| patch.values.route(slot).is_none());
        for (slot, &(target, amount)) in free_slots.zip(targets) {
            routed.values.set_route(slot, source, target, amount);
        }
        routed.macro_names[index] = name.to_owned();
        routed.values[Param::MACROS[index]] = 1.0;
        let change: Vec<f32> =
            hear(&routed)?.iter().zip(&plain).map(|(turned, plain)| turned - plain).collect();
        routed.values[Param::MACROS[index]] = 0.0;
        if decibels(power(&change) / power(&plain)) > SLIGHT || place + 1 == choices.len() {
            *patch = routed;
            break;
        }
    }
    Ok(())
}

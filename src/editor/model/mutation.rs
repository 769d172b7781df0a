//! Makes a sound's neighbours at random, and listens to them before it offers one.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use serde::{Deserialize, Serialize};

use super::probe::Probe;
use crate::Patch;
use crate::engine::layering::PLACEMENT;
use crate::engine::{Param, Values};
use crate::files::portable::Portable;
use crate::system::{Progress, Task};

/// What can be locked: each section's name and its groups of parameters.
pub const SECTIONS: [(&str, &[&str]); 11] = [
    ("Exciter", &["exciter", "knock"]),
    ("String", &["string"]),
    ("Partials", &["partials"]),
    ("Wind, noise", &["wind", "noise"]),
    ("Program", &["program", "mix"]),
    ("Shaper", &["shaper"]),
    ("Filter", &["filter"]),
    ("Envelopes", &["amp", "envelope"]),
    ("Modulation", &["lfo1", "lfo2"]),
    ("Body", &["board", "sympathetic", "body"]),
    ("Effects", &["amplifier", "phaser", "tremolo", "rotary", "chorus", "delay", "reverb"]),
];
const MODULATION: usize = 8;

/// Candidates that are tried, each a little tamer than the last.
const TRIES: u32 = 10;
/// The spread of a knob's move at the full amount, as a share of its travel.
const SPREAD: f32 = 0.3;
/// The most that the level may be moved to match the loudness, in decibels.
const MOST_CORRECTION: f32 = 15.0;

/// These set the pitch, the level or the place in the mix, or which keys a room or a board favours.
const FIXED: [Param; 18] = [
    Param::NOISE_LEVEL,
    Param::AMPLIFIER_MIX,
    Param::AMPLIFIER_LEVEL,
    Param::PARTIALS_TRANSPOSE,
    Param::PARTIALS_STRETCH,
    Param::PARTIALS_UPPER_STRETCH,
    Param::STRING_GLIDE,
    Param::WIND_LEVEL,
    Param::SYMPATHETIC_ROOT,
    Param::AMP_LEVEL,
    Param::AMP_PAN,
    Param::AMP_VELOCITY,
    Param::EXCITER_GAIN,
    Param::FILTER_TRACKING,
    Param::DELAY_OFFSET,
    Param::BOARD_MIX,
    Param::REVERB_SIZE,
    Param::REVERB_PREDELAY,
];

/// Beyond these values most sounds are no use, so a knob goes there only if it was there already.
const USEFUL: [(Param, f32, f32); 24] = [
    (Param::EXCITER_DIRECT, 0.0, 0.4),
    (Param::EXCITER_HISS, 0.0, 0.02),
    (Param::KNOCK_LEVEL, 0.0, 0.05),
    (Param::KNOCK_RELEASE, 0.0, 0.01),
    (Param::BOARD_RESONANCE, 0.0, 0.5),
    (Param::STRING_LEVEL, 0.3, 1.0),
    (Param::STRING_DECAY, 0.3, 20.0),
    (Param::STRING_RELEASE, 0.05, 5.0),
    (Param::STRING_STIFFNESS, 0.0, 5e-4),
    (Param::STRING_DETUNE, 0.0, 10.0),
    (Param::STRING_MUTE, 0.0, 0.6),
    (Param::PARTIALS_DECAY, 0.15, 15.0),
    (Param::WIND_BRIGHTNESS, 300.0, 6000.0),
    (Param::WIND_NOISE, 0.0, 0.04),
    (Param::WIND_SCOOP, 0.0, 60.0),
    (Param::WIND_GROWL, 0.0, 0.5),
    (Param::FILTER_RESONANCE, 0.0, 0.7),
    (Param::SHAPER_DRIVE, 0.0, 30.0),
    (Param::AMP_ATTACK, 0.0, 0.6),
    (Param::AMP_RELEASE, 0.05, 5.0),
    (Param::CHORUS_DEPTH, 0.0, 0.6),
    (Param::DELAY_FEEDBACK, 0.0, 0.65),
    (Param::REVERB_MIX, 0.0, 0.55),
    (Param::REVERB_DECAY, 0.4, 8.0),
];

/// Choices that may change, with the labels that they may take.
const SWITCHED: [(Param, &[&str]); 7] = [
    (Param::EXCITER_TYPE, &["pick", "noise", "mallet"]),
    (Param::SHAPER_SHAPE, &["off", "soft", "fold", "field"]),
    (Param::FILTER_MODE, &["off", "low", "low24", "notch"]),
    (Param::BODY_TYPE, &["none", "guitar", "harp", "koto", "box"]),
    (Param::LFO1_WAVE, &["sine", "triangle", "drift"]),
    (Param::LFO2_WAVE, &["sine", "triangle", "drift"]),
    (Param::PARTIALS_FEED, &["exciter", "string"]),
];

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Mutation {
    /// 0 to 1.
    pub amount: f32,
    /// By [`SECTIONS`].
    pub locks: [bool; SECTIONS.len()],
    pub seed: u64,
}

impl Mutation {
    fn is_free(&self, values: &Values, param: Param) -> bool {
        let section = SECTIONS.iter().position(|(_, groups)| groups.contains(&param.group()));
        let is_open = section.is_some_and(|section| !self.locks[section]) && !FIXED.contains(&param);
        // A route's amount is free if its target is.
        let route = param
            .slot()
            .filter(|&slot| param == Param::slot_amount(slot))
            .and_then(|slot| values.route(slot));
        is_open
            || route.is_some_and(|(_, target, _)| {
                !self.locks[MODULATION] && target.slot().is_none() && self.is_free(values, target)
            })
    }

    /// New values for `patch`, as loud as it is and at its pitch. Knobs that are `unused` stay.
    pub fn apply(&self, patch: &Patch, unused: &[Param]) -> Result<Values, &'static str> {
        let is_undeclared = |param: Param| param.id().contains(".knob") && patch.knob(param).is_none();
        let free: Vec<_> = Param::all()
            .filter(|&param| {
                self.is_free(&patch.values, param) && !unused.contains(&param) && !is_undeclared(param)
            })
            .collect();
        if free.is_empty() {
            return Err("Every section that this sound uses is locked.");
        }
        let (placed, patch) = (patch.values, &patch.unplaced());
        let original =
            Probe::of(patch).ok_or("This sound is silent or has a fault, so there is nothing to mutate.")?;
        let mut random = Pcg32::seed_from_u64(self.seed);
        let candidate = |attempt: u32| {
            let amount = self.amount.max(0.02) * 0.88f32.powi(attempt as i32);
            let mut values = patch.values;
            free.iter().for_each(|&param| values[param] = vary(param, values[param], amount, &mut random));
            let mutant = Probe::of(&Patch { values, ..patch.clone() })?;
            let correction =
                mutant.correction_to(&original).filter(|decibels| decibels.abs() < MOST_CORRECTION)?;
            let level = values[Param::AMP_LEVEL] + correction;
            values[Param::AMP_LEVEL] = level;
            PLACEMENT.iter().for_each(|param| values[param] = placed[param]);
            (Param::AMP_LEVEL.info().constrain(level) == level && mutant.is_in_tune_with(&original))
                .then_some(values)
        };
        (0..TRIES)
            .find_map(candidate)
            .ok_or("No mutation stayed in tune and as loud. Try again, or a smaller amount.")
    }
}

/// A mutation of one sound. It gives that sound back, with the new values.
#[derive(Serialize, Deserialize)]
pub struct Mutating {
    pub mutation: Mutation,
    pub sound: Portable,
    pub unused: Vec<Param>,
}

impl Task for Mutating {
    type Output = Result<(Portable, Values), String>;

    fn run(self, _: Progress) -> Self::Output {
        let values = self.mutation.apply(&self.sound.0, &self.unused)?;
        Ok((self.sound, values))
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(format!("Nothing was mutated: {why}."))
    }
}

fn vary(param: Param, value: f32, amount: f32, random: &mut Pcg32) -> f32 {
    let info = param.info();
    if let Some((_, labels)) = SWITCHED.iter().find(|(known, _)| *known == param) {
        // A bow or a typed curve is what its sound is about.
        let may_change = labels.contains(&&*info.format(value)) && random.random::<f32>() < 0.45 * amount;
        return info
            .read(labels[random.random_range(0..labels.len())])
            .filter(|_| may_change)
            .unwrap_or(value);
    }
    // Three even numbers add up to nearly a normal one.
    let normal = 2.0 * ((0..3).map(|_| random.random::<f32>()).sum::<f32>() - 1.5);
    if param.slot().is_some() {
        return info.constrain(value * (0.6 * amount * normal).exp());
    }
    // What is off mostly stays off, or every mutation would end as a wash of everything.
    if !info.is_continuous() || value == 0.0 && random.random::<f32>() > 0.5 * amount {
        return value;
    }
    let (_, low, high) =
        USEFUL.into_iter().find(|(known, ..)| *known == param).unwrap_or((param, info.min, info.max));
    info.turned(value, SPREAD * amount * normal).clamp(low.min(value), high.max(value))
}

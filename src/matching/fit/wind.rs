//! The settings of a wind that no distance can find: its reed or throat, its slurs and its wheel.

use super::harmonics::{Harmonics, stopped_pipe};
use crate::engine::{Param as P, Source, Values};
use crate::matching::analysis::Take;

/// What no single note can say of a wind: how it slurs and ends. Its board is no room, so it hardly rings.
const MANNERS: [(P, f32); 8] = [
    (P::VOICE_SLUR, 250.0),
    (P::VOICE_GLIDE, 0.014),
    (P::AMP_RELEASE, 0.2),
    (P::AMP_VELOCITY, 0.7),
    (P::BOARD_DECAY, 0.12),
    (P::BOARD_RESONANCE, 0.15),
    (P::KNOCK_RATTLE, 0.9),
    (P::KNOCK_LENGTH, 0.1),
];
const SUNG_GLIDE: f32 = 0.1;

/// The vibrato that the wheel adds.
const WHEEL_CENTS: f32 = 25.0;

/// Makes a new wind play as one, with the throat or the reed that the harmonics of `takes` show.
pub(super) fn choose_manner(values: &mut Values, takes: &[&Take]) {
    MANNERS.into_iter().for_each(|(param, value)| values[param] = value);
    let harmonics = Harmonics::of(takes);
    if let Some([size, vowel]) = harmonics.as_ref().and_then(Harmonics::vowel) {
        (values[P::WIND_SIZE], values[P::WIND_VOWEL], values[P::WIND_THROAT]) = (size, vowel, 1.0);
        values[P::VOICE_GLIDE] = SUNG_GLIDE;
    } else if let Some([hollow, reed]) = stopped_pipe(takes).or_else(|| harmonics?.reed()) {
        (values[P::WIND_HOLLOW], values[P::WIND_REED]) = (hollow, reed);
    }
}

/// Lets the wheel deepen the vibrato that the wind has.
pub(super) fn route_wheel(values: &mut Values) {
    let (depth, info) = (values[P::VIBRATO_DEPTH], P::VIBRATO_DEPTH.info());
    let travel = info.travel(depth + WHEEL_CENTS) - info.travel(depth);
    values.ensure_route(Source::Wheel, P::VIBRATO_DEPTH, (100.0 * travel).round() / 100.0);
}

//! The knobs that a fit turns for each kind of instrument, and what is usual for them.

use Over::{Constant, Curve, Line};

use crate::engine::Param as P;

/// How a knob may vary over the keys.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Over {
    Constant,
    Line,
    Curve,
}

/// A knob to be fitted: its usual value, its bounds, the travel that is plain to hear, and how many
/// times that it is likely to be from the usual value.
pub(super) struct Knob(pub P, pub Over, pub f32, pub (f32, f32), pub f64, pub f64);

pub(super) const KNOCK: [Knob; 5] = [
    Knob(P::KNOCK_LEVEL, Curve, 0.03, (0.0003, 1.0), 0.05, 4.0),
    Knob(P::KNOCK_TONE, Line, 2000.0, (100.0, 16000.0), 0.06, 3.0),
    Knob(P::KNOCK_RATTLE, Constant, 0.5, (0.0, 0.98), 0.2, 2.0),
    Knob(P::KNOCK_LENGTH, Constant, 0.12, (0.01, 0.5), 0.1, 3.0),
    Knob(P::BOARD_RESONANCE, Constant, 0.25, (0.1, 0.9), 0.12, 2.0),
];

pub(super) const STRING: [Knob; 8] = [
    Knob(P::EXCITER_HARDNESS, Curve, 0.7, (0.0, 1.0), 0.05, 4.0),
    Knob(P::EXCITER_BITE, Line, 0.1, (0.0, 1.0), 0.12, 3.0),
    Knob(P::EXCITER_FELT, Constant, 0.3, (0.0, 1.0), 0.2, 2.0),
    Knob(P::EXCITER_CONTACT, Constant, 0.35, (0.02, 0.7), 0.2, 2.0),
    Knob(P::STRING_DECAY, Curve, 4.0, (0.05, 60.0), 0.035, 3.0),
    Knob(P::STRING_BRIGHTNESS, Curve, 0.65, (0.0, 1.0), 0.05, 4.0),
    Knob(P::STRING_POSITION, Curve, 0.16, (0.03, 0.7), 0.03, 4.0),
    Knob(P::AMP_ATTACK, Constant, 0.001, (0.0, 0.02), 0.04, 2.0),
];

/// A hammer strikes near the end of the string, though a place further in may fit a few notes better.
pub(super) const HAMMER_POINT: Knob = Knob(P::STRING_POSITION, Line, 0.12, (0.05, 0.16), 0.02, 2.0);

/// These cost time in every voice, so a starting preset that has them off keeps them off.
pub(super) const SLOPE: Knob = Knob(P::STRING_SLOPE, Constant, 1.4, (0.25, 1.98), 0.2, 3.0);
pub(super) const SECOND_PLANE: [Knob; 3] = [
    Knob(P::STRING_POLARISATION, Line, 1.0, (0.05, 1.0), 0.2, 2.0),
    Knob(P::STRING_AFTERSOUND, Line, 0.35, (0.125, 4.0), 0.1, 2.0),
    Knob(P::STRING_DETUNE, Constant, 0.5, (0.1, 15.0), 0.06, 2.0),
];

/// The second plane of a string that beats by so many dB. Planes beat only while both last, and the fundamental
/// would cancel wholly if they were equally loud.
pub(super) fn beating_plane(beating: f32) -> [Knob; 3] {
    let shortest = (0.2 + 0.4 * beating).min(0.9);
    [
        Knob(P::STRING_POLARISATION, Constant, 0.8, (0.7, 0.85), 0.2, 2.0),
        Knob(P::STRING_AFTERSOUND, Line, shortest, (shortest, 1.2), 0.1, 2.0),
        COUPLING,
    ]
}

pub(super) const COUPLING: Knob = Knob(P::STRING_COUPLING, Line, 0.3, (0.02, 1.0), 0.1, 3.0);
pub(super) const PICKUP: Knob = Knob(P::STRING_PICKUP, Curve, 0.15, (0.03, 0.5), 0.05, 4.0);

pub(super) const BOW: [Knob; 7] = [
    Knob(P::FILTER_CUTOFF, Curve, 4000.0, (300.0, 18000.0), 0.05, 3.0),
    Knob(P::STRING_POSITION, Line, 0.1, (0.06, 0.2), 0.025, 2.0),
    Knob(P::STRING_BRIGHTNESS, Line, 0.6, (0.1, 1.0), 0.3, 2.0),
    Knob(P::EXCITER_HISS, Curve, 0.01, (0.0003, 0.5), 0.035, 4.0),
    Knob(P::EXCITER_NOISE, Constant, 0.12, (0.02, 0.4), 0.15, 2.0),
    Knob(P::EXCITER_SCRATCH, Constant, 0.3, (0.1, 0.8), 0.25, 2.0),
    Knob(P::AMP_ATTACK, Constant, 0.1, (0.03, 0.2), 0.05, 3.0),
];

pub(super) const BRIGHTNESS: Knob = Knob(P::WIND_BRIGHTNESS, Curve, 1500.0, (200.0, 6000.0), 0.035, 2.0);

/// A throat takes off most of the treble, so what it is given is bright. Else noise would pass for the upper formants.
pub(super) const SUNG: [Knob; 2] = [
    Knob(P::WIND_BRIGHTNESS, Line, 5000.0, (3000.0, 12000.0), 0.035, 2.0),
    Knob(P::WIND_THROAT, Constant, 0.95, (0.85, 0.99), 0.03, 2.0),
];

pub(super) const WIND: [Knob; 8] = [
    Knob(P::WIND_FUNDAMENTAL, Line, 0.0, (-12.0, 12.0), 0.06, 2.0),
    Knob(P::WIND_BLOOM, Constant, 0.7, (0.3, 1.6), 0.2, 2.0),
    Knob(P::WIND_NOISE, Curve, 0.005, (0.0002, 0.3), 0.03, 4.0),
    Knob(P::WIND_CHIFF, Constant, 0.2, (0.03, 0.8), 0.15, 2.0),
    Knob(P::WIND_ROUGH, Constant, 0.1, (0.04, 0.35), 0.1, 2.0),
    Knob(P::AMP_ATTACK, Line, 0.06, (0.015, 0.1), 0.04, 3.0),
    Knob(P::KNOCK_LEVEL, Line, 0.005, (0.0003, 0.1), 0.04, 3.0),
    Knob(P::KNOCK_TONE, Line, 5000.0, (500.0, 16000.0), 0.06, 3.0),
];
pub(super) const BLARE: Knob = Knob(P::WIND_BLARE, Constant, 1.0, (0.4, 2.5), 0.1, 3.0);

pub(super) const PARTIALS: [Knob; 6] = [
    Knob(P::EXCITER_HARDNESS, Curve, 0.8, (0.0, 1.0), 0.06, 3.0),
    Knob(P::EXCITER_FELT, Constant, 0.2, (0.0, 1.0), 0.2, 2.0),
    Knob(P::PARTIALS_DECAY, Curve, 2.0, (0.02, 60.0), 0.03, 3.0),
    Knob(P::PARTIALS_DAMPING, Line, 0.0, (-1.0, 3.0), 0.04, 2.0),
    Knob(P::PARTIALS_TILT, Curve, 0.0, (-18.0, 6.0), 0.07, 2.0),
    Knob(P::AMP_ATTACK, Line, 0.001, (0.0, 0.02), 0.04, 2.0),
];

pub(super) const CLICK_DECAY: Knob = Knob(P::NOISE_CLICK_DECAY, Constant, 0.05, (0.005, 0.6), 0.05, 4.0);
pub(super) const NOISE_VELOCITY: Knob = Knob(P::NOISE_VELOCITY, Constant, 0.4, (0.15, 1.0), 0.2, 2.0);

pub(super) const VELOCITY: Knob = Knob(P::EXCITER_VELOCITY, Constant, 0.5, (0.1, 1.0), 0.2, 2.0);

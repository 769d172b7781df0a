//! What a drum's first voicing has besides its modes: its bands of noise, its clicks and its falling pitch.

use super::voicing::{Target, Variable};
use crate::dsp::effects::place_of;
use crate::engine::{CurveSlot, Param as P, Patch, SLOTS, Source};
use crate::matching::analysis::{LEAD_IN, Take, USUAL_VELOCITY, decibels, hits, peak};

/// The noise's level while it is fitted, with room to be turned up.
const LEVEL: f32 = 0.7;

/// The dB of a band at that level with its curve at 0, against the amplitude of all the partials.
const BAND_DB: f32 = -21.2;

/// The knobs that the curves multiply.
const DECAY: f32 = 0.5;
const RISE: f32 = 0.01;

/// The `x` of the lowest band and of the highest.
const ENDS: [f64; 2] = [0.2, 0.95];

/// The modulation envelope's stock curve falls by this many nepers in its time.
const ENVELOPE_NEPERS: f32 = 5.0;

/// Sets what no distance can find.
pub(super) fn choose_manner(patch: &mut Patch, take: &Take) {
    let (samples, values) = (&take.samples[LEAD_IN..], &mut patch.values);
    let clicks = hits::clicks(samples);
    for (param, value) in [
        (P::BOARD_MIX, 0.0),
        (P::BOARD_EVEN, 0.0),
        (P::KNOCK_LEVEL, 0.0),
        (P::EXCITER_HARDNESS, 0.9),
        (P::PARTIALS_TILT, 0.0),
        (P::PARTIALS_DAMPING, 0.0),
        (P::STRING_TOP_DAMPER, 0.0),
        (P::NOISE_LEVEL, LEVEL),
        (P::NOISE_MODE, 0.0),
        (P::NOISE_DECAY, DECAY),
        (P::NOISE_RISE, RISE),
        (P::NOISE_TILT, 0.0),
        (P::NOISE_CLICK, 1.0),
        (P::NOISE_TRACKING, 1.0),
        (P::NOISE_TRANSPOSE, 60.0 - f32::from(take.key)),
        (P::NOISE_CLICKS, clicks.len() as f32),
        (P::NOISE_SPACING, (1e3 * clicks[clicks.len() - 1] / (clicks.len() - 1) as f32).round() / 1e3),
    ] {
        values[param] = param.info().constrain(value);
    }
    set_drop(patch, hits::drop_of(samples));
}

/// Routes the modulation envelope to the pitch, by an amount that grows as the square of the velocity.
fn set_drop(patch: &mut Patch, drop: hits::Drop) {
    let values = &mut patch.values;
    let is_drop = |slot| {
        values.route(slot).is_some_and(|route| (route.0, route.1) == (Source::Envelope, P::VOICE_TRANSPOSE))
    };
    if drop.semitones == 0.0 && !(0..SLOTS).any(is_drop) {
        return;
    }
    let Some(fall) = values.ensure_route(Source::Envelope, P::VOICE_TRANSPOSE, 0.0) else { return };
    let Some(stroke) = values.ensure_route(Source::Velocity, P::slot_amount(fall), 0.0) else { return };
    let span = |param: P| param.info().max - param.info().min;
    let usual = (f32::from(USUAL_VELOCITY) / 127.0).powi(2);
    let amount = drop.semitones / span(P::VOICE_TRANSPOSE) / span(P::slot_amount(fall)) / usual;
    (values[P::slot_amount(fall)], values[P::slot_amount(stroke)]) = (0.0, (1e4 * amount).round() / 1e4);
    let seconds = P::ENVELOPE_DECAY.info().constrain((1e3 * ENVELOPE_NEPERS * drop.seconds).round() / 1e3);
    (values[P::ENVELOPE_ATTACK], values[P::ENVELOPE_SUSTAIN]) = (0.0, 0.0);
    (values[P::ENVELOPE_DECAY], values[P::ENVELOPE_RELEASE]) = (seconds, seconds);
    patch.curves[CurveSlot::matrix(stroke).index()] = "x^2".to_owned();
    patch.curves[CurveSlot::ENVELOPE.index()] = CurveSlot::ENVELOPE.default_formula().to_owned();
}

/// The noise's four curves, each expected to be as `take` measures.
pub(super) fn noise_curves(take: &Take) -> [Variable; 4] {
    let samples = &take.samples[LEAD_IN..];
    let modes = take.partials.iter().map(|partial| 10_f32.powf(partial.level_db / 10.0)).sum::<f32>();
    // A hit with no modes still has one, far under its noise.
    let reference = decibels(modes.max(1e-3 * peak(samples).powi(2))) + BAND_DB;
    let curve = |target, count: usize, unit, bounds: (f64, f64), measure: &dyn Fn(hits::Band) -> f32| {
        let places: Vec<_> = (0..count)
            .map(|point| ENDS[0] + (ENDS[1] - ENDS[0]) * point as f64 / (count - 1) as f64)
            .collect();
        let hertz = |place: f64| 20.0 * (place as f32 / place_of(40.0)).exp2();
        let measured =
            |&place: &f64| f64::from(measure(hits::band(samples, hertz(place)))).clamp(bounds.0, bounds.1);
        let expected = places.iter().map(measured).collect();
        Variable { target, places, expected, unit, spread: 3.0, roughness: 2.0, bounds }
    };
    [
        curve(Target::NoiseLevel, 11, 3.0, (-80.0, 50.0), &|band| band.level_db - reference),
        curve(Target::NoiseRing, 7, 0.25, (-3.0, 3.4), &|band| (band.t60 / DECAY).ln()),
        curve(Target::NoiseRise, 4, 0.5, (-3.0, 3.5), &|band| (band.rise / RISE).max(0.6).ln()),
        curve(Target::NoiseClick, 8, 3.0, (-80.0, 50.0), &|band| band.first_db - reference),
    ]
}

//! What suits each curve: shapes in a player's words, and the axes to draw it on.

use egui::Rangef;

use crate::engine::CurveSlot;

/// A name, a formula and what it does.
pub type Shape = (&'static str, &'static str, &'static str);

pub struct Kind {
    pub shapes: &'static [Shape],
    /// The values that the graph has room for at the least.
    pub range: Rangef,
    /// Places across, and what they stand for.
    pub marks: &'static [(f32, &'static str)],
}

const SHARES: &[(f32, &str)] = &[(0.0, "0"), (0.25, "0.25"), (0.5, "0.5"), (0.75, "0.75"), (1.0, "1")];
const DYNAMICS: &[(f32, &str)] = &[(0.0, "0"), (0.25, "soft"), (0.5, "medium"), (0.75, "hard"), (1.0, "1")];
const KEYS: &[(f32, &str)] =
    &[(0.0945, "C0"), (0.2835, "C2"), (0.4724, "C4"), (0.6614, "C6"), (0.8504, "C8")];
const PARTIALS: &[(f32, &str)] =
    &[(0.0, "partial 1"), (0.238, "16"), (0.492, "32"), (0.746, "48"), (1.0, "64")];
const HERTZ: &[(f32, &str)] = &[(0.0, "20 Hz"), (0.233, "100"), (0.566, "1k"), (0.9, "10k")];
const INPUTS: &[(f32, &str)] = &[(0.0, "−1"), (0.5, "0 in"), (1.0, "1")];

const VELOCITY: &[Shape] = &[
    ("Linear", "x", "As the keyboard sends it."),
    ("Soft", "1 - (1 - x)^2", "A light touch is enough."),
    ("Firm", "x^2", "Loud notes take a firm hand."),
    ("Compressed", "0.4 + 0.45*x", "Evens out the playing."),
    ("Expanded", "x^2*(3 - 2*x)", "Soft is softer and loud is louder."),
    ("Fixed", "0.8", "Every note the same."),
];
const DECAY: &[Shape] = &[
    ("Even", "1", "Every key rings as long."),
    ("Like a guitar", "2^((60 - 127*x)/24)", "Half as long every two octaves up."),
    ("Like a piano", "spline(127*x, 21, 3, 60, 1, 84, 0.35, 108, 0.1)", "A long bass and a very short top."),
    ("Tight bass", "spline(127*x, 24, 0.2, 60, 1)", "Low keys are damped."),
];
const ENVELOPE: &[Shape] = &[
    ("Natural", "(1 - exp(-5*x))/(1 - exp(-5))", "Fast at first, as a struck thing dies away."),
    ("Straight", "x", "At an even pace."),
    ("Snappy", "(1 - exp(-12*x))/(1 - exp(-12))", "Nearly all at once, with a short tail."),
    ("Swell", "x^3", "Slow at first, as if played backwards."),
    ("Gentle", "x^2*(3 - 2*x)", "Eases in and out."),
];
const RATIOS: &[Shape] = &[
    ("Harmonic", "1 + 63*x", "Whole multiples, as on a string."),
    ("Hollow", "1 + 126*x", "Odd multiples, as in a clarinet."),
    ("Stretched", "(1 + 63*x)^1.03", "A little wide, as on a stiff string."),
    ("Metallic", "(1 + 63*x)^1.4", "Far apart and clangorous."),
    ("Cluster", "(1 + 63*x)^0.6", "Crowded, as in a gong."),
];
const BY_PARTIAL: &[Shape] = &[
    ("Even", "1", "All partials alike."),
    ("Dark", "exp(-8*x)", "Less of the high ones."),
    ("Thin", "1 - 0.9*exp(-20*x)", "Less of the low ones."),
    ("Hollow", "cos(63*pi*x/2)^2", "Only the odd ones."),
    ("Nasal", "0.2 + 1.5*exp(-(20*x - 2.2)^2)", "A peak around the eighth."),
];
const DENSITY: &[Shape] = &[
    ("Even", "1", "A plain string."),
    ("Tapered", "1 + x", "Thicker towards one end."),
    ("Weighted", "1 + 6*exp(-(12*x - 4)^2)", "A bead a third of the way along."),
    ("Heavy ends", "1 + 3*(2*x - 1)^2", "Thin in the middle."),
];
const SHAPER: &[Shape] = &[
    ("Clean", "2*x - 1", "No distortion."),
    ("Warm", "sin(pi*(x - 1/2))", "Rounds the peaks."),
    ("Fuzz", "tanh(12*x - 6)", "Nearly square."),
    ("Valve", "spline(x, 0, -0.6, 0.3, -0.45, 0.5, 0, 0.75, 0.8, 1, 1)", "Lopsided, for even harmonics."),
    ("Folded", "sin(2.5*pi*(2*x - 1))", "Folds the peaks back."),
    ("Octave up", "(2*x - 1)^2", "Doubles the frequency."),
];
const TONE: &[Shape] = &[
    ("Flat", "0", "No colour."),
    ("Warm", "spline(x, 0.3, 3, 0.55, 0, 1, -15)", "More bass, less treble."),
    ("Bright", "spline(x, 0.3, -4, 0.55, 0, 0.85, 6)", "More treble."),
    ("Small", "spline(x, 0.1, -30, 0.42, 0, 0.8, 0, 1, -8)", "A body too small for the bass."),
    ("Scooped", "spline(x, 0.25, 3, 0.52, -8, 0.8, 3)", "Less of the middle."),
];
const RING: &[Shape] = &[
    ("Even", "1", "All frequencies ring as long."),
    ("Wooden", "spline(x, 0.2, 1.6, 0.55, 0.8, 0.9, 0.2)", "The treble dies first."),
    ("Metal", "spline(x, 0.2, 0.5, 0.7, 1.8, 1, 1)", "The treble rings on."),
];
const ROUTE: &[Shape] = &[
    ("Linear", "x", "The source as it is."),
    ("Early", "1 - (1 - x)^3", "Most of the change comes first."),
    ("Late", "x^3", "Most of the change comes last."),
    ("Inverted", "1 - x", "From full to nothing."),
    ("Centred", "2*x - 1", "Both ways from the middle."),
    ("Switch", "1/(1 + exp(30 - 60*x))", "Off below halfway, and on above."),
];
const BY_KEY: &[Shape] = &[
    ("Level", FLAT_KEY_CURVE, "The same on every key."),
    ("Rising", "spline(127*x, 21, -0.25, 60, 0, 108, 0.3)", "Higher on high keys."),
    ("Falling", "spline(127*x, 21, 0.25, 60, 0, 108, -0.3)", "Lower on high keys."),
    ("Bass only", "spline(127*x, 36, 0.3, 55, 0)", "Turned up on low keys."),
    ("Treble only", "spline(127*x, 67, 0, 88, 0.3)", "Turned up on high keys."),
    ("Split", "spline(127*x, 59, -0.2, 60, 0.2)", "One setting under middle C, and another from it."),
];

/// What a new key curve starts as.
pub const FLAT_KEY_CURVE: &str = "spline(127*x, 21, 0, 60, 0, 108, 0)";

pub fn kind_of(slot: CurveSlot) -> Kind {
    let (shapes, range, marks) = match slot {
        CurveSlot::KEYBOARD | CurveSlot::VELOCITY => (VELOCITY, 0.0..=1.0, DYNAMICS),
        CurveSlot::DECAY => (DECAY, 0.0..=2.0, KEYS),
        CurveSlot::AMP | CurveSlot::ENVELOPE => (ENVELOPE, 0.0..=1.0, SHARES),
        CurveSlot::RATIO => (RATIOS, 0.0..=64.0, PARTIALS),
        CurveSlot::LEVEL | CurveSlot::RING => (BY_PARTIAL, 0.0..=2.0, PARTIALS),
        CurveSlot::DENSITY => (DENSITY, 0.0..=4.0, SHARES),
        CurveSlot::SHAPER => (SHAPER, -1.0..=1.0, INPUTS),
        CurveSlot::BOARD_LEVEL | CurveSlot::KNOCK | CurveSlot::NOISE_LEVEL | CurveSlot::NOISE_CLICK => {
            (TONE, -30.0..=10.0, HERTZ)
        }
        CurveSlot::BOARD_RING | CurveSlot::NOISE_RING | CurveSlot::NOISE_RISE => (RING, 0.0..=2.0, HERTZ),
        _ if slot.keyed_param().is_some() => (BY_KEY, -0.5..=0.5, KEYS),
        _ => (ROUTE, 0.0..=1.0, SHARES),
    };
    Kind { shapes, range: range.into(), marks }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Engine, Patch};

    #[test]
    fn every_shape_plays_in_its_slot() {
        let declared = CurveSlot::all().take(CurveSlot::matrix(0).index() + 1);
        for slot in declared.chain([CurveSlot::key(crate::engine::Param::STRING_DECAY)]) {
            for (name, formula, _) in kind_of(slot).shapes {
                let mut patch = Patch::default();
                patch.set(slot.id(), formula).unwrap();
                assert_eq!(Engine::new(&patch, 8000, 0).err(), None, "{name} in {}", slot.id());
            }
        }
    }
}

//! The partials and the bands of noise that a patch asks for.

use std::f32::consts::PI;
use std::sync::LazyLock;

use super::{CurveSlot, Model, Param, Values};
use crate::dsp::curve::Curve;
use crate::dsp::effects::place_of;
use crate::dsp::partials::models::{self, Ratios};
use crate::dsp::partials::{PARTIALS, Spectrum, stretched};
use crate::dsp::portable::Portable;
use crate::dsp::simd::Lanes;
use crate::dsp::wash::{LOWEST_HERTZ, band_octaves};

/// Decibels in a doubling of amplitude.
pub(super) const OCTAVE_DB: f32 = 20.0 * std::f32::consts::LOG10_2;

/// The fixed models, in the order of [`Model`]. An engine computes them before its audio starts.
pub(super) static MODELS: LazyLock<[Ratios; 5]> = LazyLock::new(|| {
    [models::harmonic(), models::bar(), models::bell(), models::membrane(), models::plate()]
});

/// The baked curves that shape the partials.
#[derive(Clone, Copy)]
pub(crate) struct PartialCurves<'a> {
    pub ratio: &'a Curve,
    pub level: &'a Curve,
    pub ring: &'a Curve,
    pub uneven: &'a Ratios,
}

pub(super) fn spectrum(model: Model, curves: PartialCurves) -> Spectrum {
    let sample =
        |curve: &Curve| -> Ratios { std::array::from_fn(|k| curve.at(k as f32 / (PARTIALS - 1) as f32)) };
    let ratios = match model {
        Model::Curves => sample(curves.ratio),
        Model::Uneven => *curves.uneven,
        fixed => MODELS[fixed as usize],
    };
    Spectrum {
        octaves: ratios.map(|ratio| ratio.clamp(1.0 / 64.0, 4096.0).portable_log2()),
        levels: sample(curves.level).map(|level| level.clamp(-1e3, 1e3)),
        losses: sample(curves.ring).map(|ring| 1.0 / ring.clamp(1e-3, 1e3)),
    }
}

/// Each partial's ratio to the note and its level, for drawing. The exciter's hardness is left out.
pub(crate) fn partial_spectrum(values: &Values, curves: PartialCurves) -> Vec<[f32; 2]> {
    let Spectrum { octaves, levels, .. } = spectrum(values.choice(Param::PARTIALS_MODEL), curves);
    let position = values[Param::PARTIALS_POSITION];
    let partial = |k: usize| {
        let octaves =
            stretched(octaves[k], values[Param::PARTIALS_STRETCH], values[Param::PARTIALS_UPPER_STRETCH]);
        let comb =
            1.0 + (50.0 * position).min(1.0) * ((PI * position * (k + 1) as f32).portable_sin().abs() - 1.0);
        let tilt = (values[Param::PARTIALS_TILT] / OCTAVE_DB * octaves.max(0.0)).portable_exp2();
        [
            (octaves + values[Param::PARTIALS_TRANSPOSE] / 12.0).portable_exp2(),
            (levels[k] * comb * tilt).abs(),
        ]
    };
    (0..values[Param::PARTIALS_COUNT] as usize).map(partial).collect()
}

/// What the noise's curves give each band: two gains, and the factors of two times.
#[derive(Clone, Copy)]
pub(crate) struct NoiseCurves {
    pub levels: Lanes,
    pub clicks: Lanes,
    pub decays: Lanes,
    pub rises: Lanes,
}

impl NoiseCurves {
    /// Samples the curves at each band. `read` gives a curve's value at an `x`.
    pub fn new(read: impl Fn(CurveSlot, f32) -> f32) -> Self {
        let places = band_octaves() * (place_of(40.0) - place_of(20.0)) + place_of(LOWEST_HERTZ);
        let gains = |slot| places.each(|x| (read(slot, x).clamp(-200.0, 60.0) / OCTAVE_DB).portable_exp2());
        let factors = |slot| places.each(|x| read(slot, x).clamp(1e-3, 1e3));
        Self {
            levels: gains(CurveSlot::NOISE_LEVEL),
            clicks: gains(CurveSlot::NOISE_CLICK),
            decays: factors(CurveSlot::NOISE_RING),
            rises: factors(CurveSlot::NOISE_RISE),
        }
    }
}

/// What a layer's curves give its partials and its bands of noise.
#[derive(Clone)]
pub(super) struct Spectra {
    /// The model that the `partials` are for, or `None` if the curves have changed since they were sampled.
    pub model: Option<Model>,
    pub partials: Spectrum,
    pub noise: NoiseCurves,
}

impl Spectra {
    pub const UNSAMPLED: Self = Self {
        model: None,
        partials: Spectrum { octaves: [0.0; PARTIALS], levels: [0.0; PARTIALS], losses: [0.0; PARTIALS] },
        noise: NoiseCurves {
            levels: Lanes::ZERO,
            clicks: Lanes::ZERO,
            decays: Lanes::ZERO,
            rises: Lanes::ZERO,
        },
    };
}

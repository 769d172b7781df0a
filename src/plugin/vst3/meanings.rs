//! The note expressions, and what their values from 0 to 1 mean.

use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;

use crate::engine::Expression;

/// The ID of the pressure expression. VST3 has no standard one.
pub(super) const PRESSURE: u32 = kCustomStart;

pub(super) struct Kind {
    pub id: u32,
    pub title: &'static str,
    pub unit: &'static str,
    /// The value that leaves a note as it is.
    pub default: f64,
    expression: Expression,
    /// The engine's values at 0 and at 1.
    range: [f64; 2],
}

const fn kind(
    id: u32,
    title: &'static str,
    unit: &'static str,
    default: f64,
    expression: Expression,
    range: [f64; 2],
) -> Kind {
    Kind { id, title, unit, default, expression, range }
}

pub(super) const KINDS: [Kind; 7] = [
    kind(kVolumeTypeID, "Volume", "dB", 0.25, Expression::Volume, [0.0, 4.0]),
    kind(kPanTypeID, "Pan", "", 0.5, Expression::Pan, [-1.0, 1.0]),
    kind(kTuningTypeID, "Tuning", "semitones", 0.5, Expression::Tuning, [-120.0, 120.0]),
    kind(kVibratoTypeID, "Vibrato", "", 0.0, Expression::Vibrato, [0.0, 1.0]),
    kind(kExpressionTypeID, "Expression", "", 1.0, Expression::Swell, [0.0, 1.0]),
    kind(kBrightnessTypeID, "Brightness", "", 0.0, Expression::Timbre, [0.0, 1.0]),
    kind(PRESSURE, "Pressure", "", 0.0, Expression::Pressure, [0.0, 1.0]),
];

impl Kind {
    pub fn by_id(id: u32) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.id == id)
    }

    pub fn is_bipolar(&self) -> bool {
        self.range[0] < 0.0
    }

    fn plain(&self, value: f64) -> f64 {
        self.range[0] + (self.range[1] - self.range[0]) * value.clamp(0.0, 1.0)
    }

    pub fn text(&self, value: f64) -> String {
        let plain = self.plain(value);
        format!("{:.2}", if self.id == kVolumeTypeID { 20.0 * plain.log10() } else { plain })
    }

    pub fn read(&self, text: &str) -> Option<f64> {
        let shown = text
            .trim()
            .trim_end_matches(self.unit)
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|shown| !shown.is_nan())?;
        let plain = if self.id == kVolumeTypeID { 10f64.powf(shown / 20.0) } else { shown };
        Some(((plain - self.range[0]) / (self.range[1] - self.range[0])).clamp(0.0, 1.0))
    }
}

pub(super) fn meaning(id: u32, value: f64) -> Option<(Expression, f32)> {
    Kind::by_id(id).map(|kind| (kind.expression, kind.plain(value) as f32))
}

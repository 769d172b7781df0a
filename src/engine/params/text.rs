//! A parameter's value as people read and type it.

use super::{Info, Scale};
use crate::dsp::portable::Portable;

impl Info {
    /// The value to four significant digits, or its label; no unit.
    pub fn format(&self, value: f32) -> String {
        let value = self.constrain(value);
        if let Scale::Choice(labels) = self.scale {
            return labels[value as usize].to_owned();
        }
        let finest = if self.scale == Scale::Linear { 3 } else { 7 };
        let decimals = (3.0 - value.abs().portable_log10().floor()).clamp(0.0, finest as f32) as usize;
        let rounded: f32 = format!("{value:.decimals$}").parse().unwrap_or(value);
        // Adding zero turns −0 into 0.
        (rounded + 0.0).to_string()
    }

    /// Reads a label, or a number with or without its unit. A number may be out of range.
    pub fn read(&self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase().replace('−', "-");
        if let Scale::Choice(labels) = self.scale {
            let label = match text.as_str() {
                "true" | "yes" | "1" if labels == super::SWITCH => "on",
                "false" | "no" | "0" if labels == super::SWITCH => "off",
                other => other,
            };
            return labels.iter().position(|&known| known == label).map(|index| index as f32);
        }
        // Straight to `f32`, as rounding twice could change the last bit of what was saved.
        if let Ok(number) = text.parse::<f32>() {
            return number.is_finite().then_some(number);
        }
        let unit = self.unit.to_lowercase();
        let multiples: &[(&str, f64)] = match self.unit {
            "s" => &[("ms", 1e-3)],
            "Hz" => &[("khz", 1e3), ("k", 1e3)],
            "" => &[("%", 1e-2)],
            _ => &[],
        };
        let suffixes = multiples.iter().copied().chain([(unit.as_str(), 1.0)]);
        let mut numbers = suffixes.filter_map(|(suffix, factor)| {
            Some(text.strip_suffix(suffix)?.trim().parse::<f64>().ok()? * factor)
        });
        numbers.next().map(|number| number as f32).filter(|number| number.is_finite())
    }

    /// The values that the parameter accepts, in words that can follow "takes".
    pub fn range(&self) -> String {
        let (min, max) = (self.min, self.max);
        match self.scale {
            Scale::Choice(labels) if labels.len() > 32 => "none or a continuous parameter's ID".to_owned(),
            Scale::Choice(labels) => labels.join(", "),
            Scale::Whole => format!("whole numbers from {min} to {max} {}", self.unit).trim_end().to_owned(),
            _ => format!("{min} to {max} {}", self.unit).trim_end().to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::Param;

    #[test]
    fn every_shown_value_reads_back_to_the_same_text() {
        for info in Param::all().map(Param::info) {
            for step in 0..=50 {
                let shown = info.format(info.value_at(step as f32 / 50.0));
                let read = info.read(&format!("{shown} {}", info.unit)).expect(info.id);
                assert_eq!(info.format(read), shown, "{}", info.id);
            }
        }
    }

    #[test]
    fn units_scale_the_number() {
        assert_eq!(Param::STRING_DECAY.info().read("250 ms"), Some(0.25));
        assert_eq!(Param::FILTER_CUTOFF.info().read("1.5kHz"), Some(1500.0));
        assert_eq!(Param::AMP_LEVEL.info().read("−6 dB"), Some(-6.0));
        assert_eq!(Param::STRING_DECAY.info().read("3 Hz"), None);
        assert_eq!(Param::STRING_DECAY.info().read("NaN"), None);
    }
}

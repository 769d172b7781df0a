//! A `.kbm` file: which degree each key plays, and one key's frequency.

use std::ops::RangeInclusive;

use super::lines::{Line, decimal, lines};
use super::scale::Scale;
use crate::Error;

pub(super) struct Keyboard {
    /// Keys in the repeating pattern; 0 gives each key the next degree.
    size: i64,
    keys: RangeInclusive<i64>,
    /// The key at which the pattern starts.
    middle: i64,
    reference: i64,
    reference_hertz: f64,
    /// The degree whose interval lies between one repeat and the next; 0 stands for the scale's last.
    formal_octave: i64,
    /// May be shorter than the pattern, whose other keys are unmapped.
    degrees: Vec<Option<i64>>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            size: 0,
            keys: 0..=127,
            middle: 60,
            reference: 60,
            reference_hertz: 440.0 * (-0.75_f64).exp2(),
            formal_octave: 0,
            degrees: Vec::new(),
        }
    }
}

impl Keyboard {
    pub fn parse(text: &str, warnings: &mut Vec<Error>) -> Result<Self, Error> {
        let lines: Vec<_> = lines(text).filter(|line| !line.text.is_empty()).collect();
        let line = |index: usize, what: &str| {
            let ended = || Error::new(format!("the file ends before {what}; is it a Scala keyboard map?"));
            lines.get(index).ok_or_else(ended)
        };
        let whole = |index: usize, what: &str, least: i64| {
            let line = line(index, what)?;
            line.whole_number().filter(|&number| number >= least).ok_or_else(|| line.expected(what))
        };
        let size = whole(0, "the size of the map", 0)?;
        let keys = whole(1, "the first key", i64::MIN)?..=whole(2, "the last key", i64::MIN)?;
        let middle = whole(3, "the middle key", i64::MIN)?;
        let reference = whole(4, "the reference key", i64::MIN)?;
        let frequency = line(5, "the reference frequency")?;
        let reference_hertz = decimal(&frequency.split().0, &["hz"])
            .filter(|&hertz| hertz > 0.0)
            .ok_or_else(|| frequency.expected("the reference frequency in hertz"))?;
        let formal_octave = whole(6, "the degree of the formal octave", 0)?;
        let degrees = lines[7..].iter().take(size as usize).map(entry).collect::<Result<_, _>>()?;
        warnings.extend(frequency.broken_number());
        if let Some(extra) = lines.get(7 + size as usize).filter(|line| size > 0 && entry(line).is_ok()) {
            let first = extra.number;
            warnings.push(
                lines[0].error(format!("the map has {size} keys, so those from line {first} are left out")),
            );
        }

        let keyboard = Self { size, keys, middle, reference, reference_hertz, formal_octave, degrees };
        if keyboard.keys.is_empty() {
            return Err(lines[2].error("the last key is below the first"));
        }
        if keyboard.place(reference).is_none() {
            return Err(lines[4].error(format!("the reference key, {reference}, is unmapped")));
        }
        Ok(keyboard)
    }

    /// `None` if the key is unmapped, or so far out that no number holds its frequency.
    pub fn hertz(&self, key: i64, scale: &Scale) -> Option<f64> {
        let repeat = scale.octaves(if self.formal_octave == 0 { scale.len() } else { self.formal_octave });
        let octaves =
            |key| self.place(key).map(|(repeats, degree)| repeats as f64 * repeat + scale.octaves(degree));
        let hertz = self.reference_hertz * (octaves(key)? - octaves(self.reference)?).exp2();
        (self.keys.contains(&key) && hertz.is_normal()).then_some(hertz)
    }

    /// Which repeat of the pattern a key is in, and its degree there.
    fn place(&self, key: i64) -> Option<(i64, i64)> {
        let steps = key - self.middle;
        if self.size == 0 {
            return Some((0, steps));
        }
        Some((steps.div_euclid(self.size), (*self.degrees.get(steps.rem_euclid(self.size) as usize)?)?))
    }
}

fn entry(line: &Line) -> Result<Option<i64>, Error> {
    if line.split().0.eq_ignore_ascii_case("x") {
        return Ok(None);
    }
    line.whole_number().map(Some).ok_or_else(|| line.expected("a scale degree, or x for an unmapped key"))
}

//! A `.scl` file: a description, a count, then that many pitches, of which the last repeats the scale.

use super::lines::{Line, decimal, lines};
use crate::Error;

/// Four octaves. A larger whole number is far likelier to be cents than a ratio.
const LARGEST_LIKELY_RATIO: i64 = 16;

pub(super) struct Scale {
    /// Degrees 1 and up, in octaves above degree 0. Never empty.
    pitches: Vec<f64>,
}

impl Scale {
    /// Reads as the format says, with `warnings` where that is unlikely to be what was meant.
    pub fn parse(text: &str, warnings: &mut Vec<Error>) -> Result<Self, Error> {
        let filled: Vec<_> = lines(text).filter(|line| !line.text.is_empty()).collect();
        let starts_blank = lines(text).next().is_some_and(|line| line.text.is_empty());
        let described = !starts_blank || is_description(&filled);
        let Some((header, rest)) = filled.get(usize::from(described)..).and_then(<[_]>::split_first) else {
            return Err(Error::new("the file ends before the number of notes; is it a Scala scale?"));
        };
        let count = header.whole_number().filter(|&count| count > 0);
        let count = count.ok_or_else(|| header.expected("the number of notes after the description"))?;
        let pitches: Vec<_> = rest.iter().take(count as usize).map(pitch).collect::<Result<_, _>>()?;
        if pitches.len() < count as usize {
            return Err(header.error(format!("the scale has {count} notes, but {} follow", pitches.len())));
        }
        let (counted, left) = rest.split_at(pitches.len());
        warnings
            .extend(counted.iter().find_map(|line| line.broken_number().or_else(|| unlikely_ratio(line))));
        // What starts with a year is a remark.
        let is_pitch = |line: &&Line| {
            pitch(line).is_ok()
                && (line.whole_number().is_none() || !line.split().1.starts_with(char::is_alphabetic))
        };
        if let extra @ 1.. = left.iter().take_while(is_pitch).count() {
            let (all, first) = (pitches.len() + extra, left[0].number);
            warnings.push(header.error(format!(
                "the scale has {count} notes, but {all} follow; those from line {first} are left out"
            )));
        }
        Ok(Self { pitches })
    }

    pub fn len(&self) -> i64 {
        self.pitches.len() as i64
    }

    /// Any degree's height above degree 0.
    pub fn octaves(&self, degree: i64) -> f64 {
        let (repeats, step) = (degree.div_euclid(self.len()), degree.rem_euclid(self.len()) as usize);
        let period = self.pitches[self.pitches.len() - 1];
        repeats as f64 * period + step.checked_sub(1).map_or(0.0, |index| self.pitches[index])
    }
}

/// After a blank line, which is either an empty description or a stray: is the next line the description?
fn is_description(filled: &[Line]) -> bool {
    let count = |index: usize| filled.get(index).and_then(Line::whole_number);
    let counts_the_rest = |index: usize| count(index) == Some(filled.len() as i64 - index as i64 - 1);
    count(0).is_none() && count(1).is_some() || !counts_the_rest(0) && counts_the_rest(1)
}

fn unlikely_ratio(line: &Line) -> Option<Error> {
    let number = line.whole_number().filter(|&number| number > LARGEST_LIKELY_RATIO)?;
    Some(
        line.error(format!(
            "a number with no point is a ratio, here {number}/1; for cents write `{number}.0`"
        )),
    )
}

/// A number with a point is in cents; any other is a ratio.
fn pitch(line: &Line) -> Result<f64, Error> {
    let (value, remark) = line.split();
    let term = |digits: &str| {
        let digits = digits.trim_start_matches('+');
        let is_whole = digits.bytes().all(|byte| byte.is_ascii_digit());
        decimal(digits, &[]).filter(|&number| is_whole && number > 0.0)
    };
    let octaves = match value.split_once('/') {
        Some((above, below)) => term(above).zip(term(below)).map(|(above, below)| (above / below).log2()),
        None if value.contains('.') => decimal(&value, &["cents", "cent", "c", "¢"]).map(|c| c / 1200.0),
        None if term(&value).is_some() && remark.to_lowercase().starts_with("cent") => {
            return Err(line.error(format!("cents need a point: write `{value}.0`")));
        }
        None => term(&value).map(f64::log2),
    };
    octaves.ok_or_else(|| line.expected("cents such as 701.955 or a positive ratio such as 3/2"))
}

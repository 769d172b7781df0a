//! The arpeggiator's rhythm, as a row of marks.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Param, Rhythm, Values};
use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Mark {
    Accent,
    Soft,
    /// A step that is damped at once, as by a guitarist's palm.
    Muted,
    Rest,
}

impl Mark {
    pub const ALL: [Self; 4] = [Self::Accent, Self::Soft, Self::Muted, Self::Rest];

    fn sign(self) -> char {
        ['X', 'x', 'm', '.'][self as usize]
    }

    fn from_sign(sign: char) -> Option<Self> {
        Self::ALL.into_iter().find(|mark| mark.sign() == sign)
    }

    /// The step's share of the key's velocity.
    pub fn level(self) -> f32 {
        [1.0, 0.72, 0.72, 0.0][self as usize]
    }
}

/// The steps of one round. A patch that has none follows `arp.rhythm`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Steps {
    marks: [Mark; Self::MOST],
    count: u8,
}

impl Steps {
    pub const MOST: usize = 32;
    pub const NONE: Self = Self { marks: [Mark::Rest; Self::MOST], count: 0 };

    pub fn marks(&self) -> &[Mark] {
        &self.marks[..self.count.into()]
    }

    /// These steps or, if there are none, those of the rhythm in `values`.
    pub fn or_rhythm(self, values: &Values) -> Self {
        if self.count > 0 {
            return self;
        }
        let signs = match values.choice(Param::ARP_RHYTHM) {
            Rhythm::Even => "X",
            Rhythm::Accents => "Xxxx",
            Rhythm::Threes => "XxxXxxXx",
            Rhythm::Gallop => "X.xx",
            Rhythm::Offbeat => ".X",
            Rhythm::Folk => "X.Xx.xXx",
            Rhythm::Waltz => "X.xxxx",
            Rhythm::Tresillo => "X..X..X.",
            Rhythm::Clave => "X..x..X...x.X...",
            Rhythm::Funk => "X.xxX.xX.x.xX.xx",
        };
        signs.chars().filter_map(Mark::from_sign).collect()
    }

    /// The mark of `step`, with the pattern repeating, and the steps from it to the next that sounds. `None` for a
    /// rest.
    pub fn hit(&self, step: i64) -> Option<(Mark, i64)> {
        let count = i64::from(self.count);
        let mark = |step: i64| self.marks[step.rem_euclid(count) as usize];
        let length = (1..=count).find(|&ahead| mark(step + ahead) != Mark::Rest)?;
        (mark(step) != Mark::Rest).then(|| (mark(step), length))
    }
}

/// Collects at most [`Steps::MOST`] marks, and drops the rest.
impl FromIterator<Mark> for Steps {
    fn from_iter<I: IntoIterator<Item = Mark>>(marks: I) -> Self {
        let mut steps = Self::NONE;
        for (place, mark) in steps.marks.iter_mut().zip(marks) {
            (*place, steps.count) = (mark, steps.count + 1);
        }
        steps
    }
}

impl fmt::Display for Steps {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.marks().iter().try_for_each(|mark| write!(formatter, "{}", mark.sign()))
    }
}

/// Reads a pattern, skipping spaces and bar lines. An ellipsis is three rests, as a word processor makes one of three
/// dots.
impl FromStr for Steps {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.replace('…', "...").replace('M', "m");
        let signs = text.chars().filter(|&sign| !sign.is_whitespace() && sign != '|');
        let mark = |sign| {
            Mark::from_sign(sign).ok_or_else(|| {
                Error::new(format!(
                    "arp.pattern takes X for an accent, x for a soft step, m for a muted one and . for a rest, not `{sign}`"
                ))
            })
        };
        match signs.map(mark).collect::<Result<Vec<_>, _>>()? {
            marks if marks.len() <= Self::MOST => Ok(marks.into_iter().collect()),
            marks => Err(Error::new(format!(
                "arp.pattern has {} steps, and the limit is {}",
                marks.len(),
                Self::MOST
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_reads_as_it_is_typed_and_says_what_is_wrong() {
        assert_eq!(" X… | xM.x".parse::<Steps>().unwrap().to_string(), "X...xm.x");
        assert!("X-x".parse::<Steps>().unwrap_err().to_string().ends_with("not `-`"));
        assert!("x".repeat(33).parse::<Steps>().unwrap_err().to_string().contains("limit is 32"));
        assert_eq!("...".parse::<Steps>().unwrap().hit(1), None);
    }
}

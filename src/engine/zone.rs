//! Which notes a layer plays, on which key and how loudly.

use std::f32::consts::FRAC_PI_2;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::layering::LayerPart;
use super::{Param, Values};
use crate::Error;
use crate::dsp::portable::Portable;

/// Some of General MIDI's programs, a bit each. They count from 0 here and from 1 in text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ProgramSet(u128);

impl Default for ProgramSet {
    fn default() -> Self {
        Self::ALL
    }
}

impl ProgramSet {
    pub const ALL: Self = Self(u128::MAX);

    pub fn contains(self, program: u8) -> bool {
        self.0.unbounded_shr(program.into()) & 1 != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn first(self) -> u8 {
        self.0.trailing_zeros() as u8
    }
}

/// Writes the programs in runs, as in `1-3, 7`.
impl fmt::Display for ProgramSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<_> = (1..=128).filter(|number| self.contains(number - 1)).collect();
        let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        formatter.write_str(&runs.collect::<Vec<_>>().join(", "))
    }
}

impl FromStr for ProgramSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let run = |run: &str| {
            let (first, last) = run.split_once(['-', '–']).unwrap_or((run, run));
            match [first, last].map(|number| number.trim().parse::<u32>()) {
                [Ok(first @ 1..), Ok(last @ ..=128)] if first <= last => {
                    Some(u128::MAX >> (128 - last) & u128::MAX << (first - 1))
                }
                _ => None,
            }
        };
        let bits = text.split(',').try_fold(0, |bits, text| Some(bits | run(text)?));
        bits.map(Self).ok_or_else(|| Error::new("layer.programs takes numbers from 1 to 128, as in 1-3, 7"))
    }
}

/// A note-on, with all that decides which layers play it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strike {
    /// The note's channel, or the master of its MPE zone.
    pub leader: u8,
    pub key: u8,
    /// The velocity, 0 to 1.
    pub velocity: f32,
    /// What General MIDI has selected on the leading channel.
    pub program: u8,
    pub is_drum: bool,
}

impl Values {
    /// The channels that the layer plays, a bit each.
    pub fn layer_channels(&self) -> u16 {
        let [low, high] = [Param::LAYER_LOW_CHANNEL, Param::LAYER_HIGH_CHANNEL].map(|end| self[end] as u32);
        u16::MAX.unbounded_shr(16 - high) & u16::MAX.unbounded_shl(low - 1)
    }

    pub fn follows_general_midi(&self) -> bool {
        self.choice::<LayerPart>(Param::LAYER_PART) != LayerPart::Any
    }

    /// The key that the layer plays when `key` is struck; `None` outside its range.
    pub fn played_key(&self, key: u8) -> Option<u8> {
        if !(self[Param::LAYER_LOW_KEY]..=self[Param::LAYER_HIGH_KEY]).contains(&key.into()) {
            None
        } else if self.is_on(Param::LAYER_FIXED) {
            Some(self[Param::LAYER_FIXED_KEY] as u8)
        } else {
            key.checked_add_signed(self[Param::LAYER_TRANSPOSE] as i8).filter(|&key| key < 128)
        }
    }

    /// Whether the layer is the one for a channel that has selected this program.
    pub fn is_selected(&self, programs: ProgramSet, program: u8, is_drum: bool) -> bool {
        match self.choice(Param::LAYER_PART) {
            LayerPart::Any => true,
            part => is_drum == (part == LayerPart::Drums) && programs.contains(program),
        }
    }

    /// The key that a layer with these `programs` plays for a strike, if it plays one.
    pub fn answer(&self, programs: ProgramSet, strike: Strike) -> Option<u8> {
        if !self.is_selected(programs, strike.program, strike.is_drum) {
            return None;
        }
        let velocities = self[Param::LAYER_LOW_VELOCITY]..=self[Param::LAYER_HIGH_VELOCITY];
        self.played_key(strike.key).filter(|_| {
            self.layer_channels() >> strike.leader & 1 != 0
                && velocities.contains(&midi_velocity(strike.velocity))
        })
    }

    /// The gain that the cross-fades give a note, by the key that is played.
    pub fn fade_gain(&self, played_key: u8, velocity: f32) -> f32 {
        let by_velocity = [Param::LAYER_LOW_VELOCITY, Param::LAYER_HIGH_VELOCITY, Param::LAYER_VELOCITY_FADE];
        let by_key = match self.is_on(Param::LAYER_FIXED) {
            true => 1.0,
            false => self.key_fade(f32::from(played_key) - self[Param::LAYER_TRANSPOSE]),
        };
        by_key * self.fade(midi_velocity(velocity), by_velocity)
    }

    /// The gain that the cross-fade gives a key that is struck.
    pub fn key_fade(&self, key: f32) -> f32 {
        self.fade(key, [Param::LAYER_LOW_KEY, Param::LAYER_HIGH_KEY, Param::LAYER_KEY_FADE])
    }

    /// The gain of a cross-fade: `sin(π/2 · (d + ½)/width)`, at `d` steps inside an end of the range. Two layers that
    /// overlap by the width then add up to a steady power. An end of the whole keyboard has no neighbour, and so no
    /// fade.
    fn fade(&self, place: f32, [low, high, width]: [Param; 3]) -> f32 {
        let gain = |inside: f32, is_open: bool| {
            let share = (inside.max(0.0) + 0.5) / self[width];
            if is_open || share >= 1.0 { 1.0 } else { (FRAC_PI_2 * share).portable_sin() }
        };
        gain(place - self[low], self[low] == low.info().min)
            * gain(self[high] - place, self[high] == high.info().max)
    }
}

fn midi_velocity(velocity: f32) -> f32 {
    (127.0 * velocity).round().clamp(1.0, 127.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_of_programs_reads_as_typed_and_is_written_in_runs() {
        let set: ProgramSet = " 7,1 – 3 ,128,2".parse().unwrap();
        assert_eq!(set.to_string(), "1-3, 7, 128");
        assert!(set.contains(0) && set.contains(127) && !set.contains(3));
        assert_eq!("1-128".parse(), Ok(ProgramSet::ALL));
        assert!(
            ["", "0", "129", "3-2", "1,,2", "piano"].iter().all(|text| text.parse::<ProgramSet>().is_err())
        );
    }
}

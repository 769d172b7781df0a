//! Where a guitarist's fingers go for a chord: the easiest shape near the hand's position.

use super::chords::{Classes, Harmony};
use crate::engine::{GuitarTuning, Param, Values};

pub(crate) const STRINGS: usize = 6;

/// The frets that four fingers cover, and the highest that the first goes to.
const REACH: u8 = 4;
const HIGHEST_POSITION: u8 = 15;

/// For each string from the lowest, its fret over the capo, or `None` if it is not played.
pub(crate) type Frets = [Option<u8>; STRINGS];

/// A guitar's strings, and where the hand is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Neck {
    /// The keys that the strings sound with no finger down, the capo included.
    pub open: [u8; STRINGS],
    pub capo: u8,
    pub position: u8,
}

impl Neck {
    pub fn of(values: &Values) -> Self {
        let tuning = match values.choice(Param::FRETBOARD_TUNING) {
            GuitarTuning::Off | GuitarTuning::Standard => [40, 45, 50, 55, 59, 64],
            GuitarTuning::HalfDown => [39, 44, 49, 54, 58, 63],
            GuitarTuning::DropD => [38, 45, 50, 55, 59, 64],
            GuitarTuning::Dadgad => [38, 45, 50, 55, 57, 62],
            GuitarTuning::OpenD => [38, 45, 50, 54, 57, 62],
            GuitarTuning::OpenE => [40, 47, 52, 56, 59, 64],
            GuitarTuning::OpenG => [38, 43, 50, 55, 59, 62],
            GuitarTuning::Baritone => [35, 40, 45, 50, 54, 59],
        };
        let capo = values[Param::FRETBOARD_CAPO] as u8;
        Self { open: tuning.map(|key| key + capo), capo, position: values[Param::FRETBOARD_POSITION] as u8 }
    }

    /// The string for one note: that on which it lies nearest the hand, preferring those that are not `is_busy`.
    /// A key under the guitar's range takes the lowest string.
    pub fn string_for(&self, key: u8, is_busy: impl Fn(usize) -> bool) -> usize {
        let distance = |string: usize| (key - self.open[string]).abs_diff(self.position + 1);
        let strings = (0..STRINGS).filter(|&string| self.open[string] <= key);
        strings.min_by_key(|&string| (is_busy(string), distance(string))).unwrap_or(0)
    }

    /// The shape for a chord. Its bass is on one of the four lowest strings, and each string above sounds a higher
    /// note of the chord unless the hand reaches none there.
    pub fn shape(&self, harmony: Harmony) -> Frets {
        let mut search =
            Search { neck: self, harmony, lowest_fret: 0, best: (f32::INFINITY, [None; STRINGS]) };
        for lowest_fret in 1..=HIGHEST_POSITION {
            search.lowest_fret = lowest_fret;
            for bass_string in 0..4 {
                search.extend([None; STRINGS], bass_string, None);
            }
        }
        search.best.1
    }
}

struct Search<'a> {
    neck: &'a Neck,
    harmony: Harmony,
    /// Where the first finger is.
    lowest_fret: u8,
    /// The lowest cost so far, and its shape.
    best: (f32, Frets),
}

impl Search<'_> {
    /// Tries each way to finger the strings from `string` up. `below` is the highest key so far.
    fn extend(&mut self, mut frets: Frets, string: usize, below: Option<u8>) {
        let Some(&open) = self.neck.open.get(string) else {
            let cost = self.cost(&frets);
            if cost < self.best.0 {
                self.best = (cost, frets);
            }
            return;
        };
        let wanted = if below.is_some() { self.harmony.classes } else { 1 << self.harmony.bass };
        let mut has_note = false;
        for fret in [0].into_iter().chain(self.lowest_fret..self.lowest_fret + REACH) {
            let key = open + fret;
            if wanted >> (key % 12) & 1 != 0 && Some(key) > below {
                (frets[string], has_note) = (Some(fret), has_note || fret > 0);
                self.extend(frets, string + 1, Some(key));
            }
        }
        if !has_note && below.is_some() {
            frets[string] = None;
            self.extend(frets, string + 1, below);
        }
    }

    /// How poor a shape is. The weights are those that give the shapes of a chord book.
    fn cost(&self, frets: &Frets) -> f32 {
        let fingers = finger_count(frets);
        if fingers > REACH {
            return f32::INFINITY;
        }
        let keys = frets.iter().zip(self.neck.open).filter_map(|(fret, open)| Some(open + (*fret)?));
        let missing: Classes = keys.fold(self.harmony.classes, |missing, key| missing & !(1 << (key % 12)));
        // A chord of four notes can do without its fifth.
        let fifth = Classes::from(self.harmony.classes.count_ones() > 3) << ((self.harmony.root + 7) % 12);
        let count = |strings: &[Option<u8>], fret: Option<u8>| {
            strings.iter().filter(|&&own| own == fret).count() as f32
        };
        let bass = frets.iter().position(Option::is_some).unwrap_or(0);
        let (low, high) = (stopped(frets).min().unwrap_or(0), stopped(frets).max().unwrap_or(0));
        let distance = match self.neck.position {
            0 => 0.6 * f32::from(high),
            position => 1.5 * f32::from(low.abs_diff(position)),
        };
        let is_stretch = high - low + 1 == REACH;
        // Open strings are awkward up the neck, and where the first finger is on the bass and could lie across them.
        let could_barre = frets[bass] == Some(low) && low > 0 && fingers == REACH;
        let is_awkward = high > 3 || self.neck.position > 2 || could_barre;
        let stray_open = if is_awkward { count(&frets[bass + 1..], Some(0)) } else { 0.0 };
        20.0 * (missing & !fifth).count_ones() as f32
            + 1.0 * (missing & fifth).count_ones() as f32
            + 1.2 * bass as f32
            + 3.0 * count(&frets[bass..], None)
            + 1.2 * stray_open
            + 0.3 * f32::from(high - low)
            + 0.2 * f32::from(fingers)
            + if is_stretch && barre(frets).is_some() { 4.0 } else { 0.0 }
            + distance
    }
}

/// The frets that fingers are on.
pub(super) fn stopped(frets: &Frets) -> impl Iterator<Item = u8> + Clone {
    frets.iter().flatten().copied().filter(|&fret| fret > 0)
}

/// The fret and the lowest string of the first finger's barre, in a shape that needs one and can have one.
pub(crate) fn barre(frets: &Frets) -> Option<(u8, usize)> {
    let fret = stopped(frets).min().filter(|_| stopped(frets).count() > REACH.into())?;
    let string = frets.iter().position(|&own| own == Some(fret))?;
    (!frets[string..].contains(&Some(0))).then_some((fret, string))
}

fn finger_count(frets: &Frets) -> u8 {
    let barred = barre(frets).map(|(fret, _)| fret);
    stopped(frets).filter(|&fret| Some(fret) != barred).count() as u8 + u8::from(barred.is_some())
}

/// The finger on each string, from 1 for the first; 0 for none. Each keeps to its own fret while the rest have room.
pub(crate) fn fingers(frets: &Frets) -> [u8; STRINGS] {
    let (mut fingers, mut finger, mut left) = ([0; STRINGS], 0, finger_count(frets));
    let low = stopped(frets).min().unwrap_or(0);
    for fret in low.max(1)..low + REACH {
        for string in (0..STRINGS).filter(|&string| frets[string] == Some(fret)) {
            if finger == 0 || barre(frets).is_none_or(|(barred, _)| barred != fret) {
                left = left.saturating_sub(1);
                finger = (fret - low + 1).min(REACH.saturating_sub(left)).max(finger + 1);
            }
            fingers[string] = finger;
        }
    }
    fingers
}

#[cfg(test)]
mod tests {
    use super::*;

    fn neck(tuning: GuitarTuning, position: u8, capo: u8) -> Neck {
        let mut values = Values::default();
        values[Param::FRETBOARD_TUNING] = (tuning as u8).into();
        (values[Param::FRETBOARD_POSITION], values[Param::FRETBOARD_CAPO]) = (position.into(), capo.into());
        Neck::of(&values)
    }

    fn shape(neck: Neck, keys: &[u8]) -> Frets {
        neck.shape(Harmony::of(keys.iter().fold(0, |bits, key| bits | 1 << key)))
    }

    fn tab(frets: Frets) -> String {
        frets.map(|fret| fret.map_or("x".to_owned(), |fret| fret.to_string())).concat()
    }

    #[test]
    fn chords_get_the_shapes_that_guitarists_learn() {
        let open = neck(GuitarTuning::Standard, 0, 0);
        let book: [(Neck, &[u8], &str); _] = [
            (open, &[55, 59, 62], "320003"),
            (open, &[60, 64, 67], "x32010"),
            (open, &[55, 60, 64], "x32010"),
            (open, &[62, 66, 69], "xx0232"),
            (open, &[57, 61, 64], "x02220"),
            (open, &[64, 68, 71], "022100"),
            (open, &[64, 67, 71], "022000"),
            (open, &[57, 60, 64], "x02210"),
            (open, &[62, 65, 69], "xx0231"),
            (open, &[65, 69, 72], "133211"),
            (open, &[59, 62, 66], "x24432"),
            (open, &[58, 62, 65], "x13331"),
            (open, &[54, 57, 61], "244222"),
            (open, &[55, 59, 62, 65], "320001"),
            (open, &[60, 64, 67, 70], "x32310"),
            (open, &[62, 66, 69, 72], "xx0212"),
            (open, &[64, 68, 71, 74], "020100"),
            (open, &[59, 63, 66, 69], "x21202"),
            (open, &[57, 60, 64, 67], "x02010"),
            (open, &[60, 64, 67, 71], "x32000"),
            (open, &[42, 62, 66, 69], "200232"),
            (neck(GuitarTuning::Standard, 5, 0), &[57, 61, 64], "577655"),
            (neck(GuitarTuning::Standard, 5, 0), &[62, 65, 69], "x57765"),
            (neck(GuitarTuning::Standard, 5, 0), &[60, 64, 67], "x35553"),
            (neck(GuitarTuning::Standard, 0, 2), &[57, 61, 64], "320003"),
            (neck(GuitarTuning::DropD, 0, 0), &[62, 66, 69], "000232"),
            (neck(GuitarTuning::OpenD, 0, 0), &[62, 66, 69], "000000"),
            (neck(GuitarTuning::Dadgad, 0, 0), &[62, 67, 69], "000000"),
        ];
        let found = book.map(|(neck, keys, wanted)| (tab(shape(neck, keys)), wanted));
        assert_eq!(
            found.iter().filter(|(found, wanted)| found != wanted).collect::<Vec<_>>(),
            [&found[0]; 0]
        );
    }

    #[test]
    fn every_triad_and_seventh_is_whole_and_can_be_fingered_in_every_tuning() {
        use crate::engine::Choice;
        let chords: [&[u8]; _] =
            [&[0, 4, 7], &[0, 3, 7], &[0, 4, 7, 10], &[0, 3, 7, 10], &[0, 4, 7, 11], &[0, 3, 6]];
        for (tuning, position) in
            (1..GuitarTuning::LABELS.len()).flat_map(|tuning| [(tuning, 0), (tuning, 7)])
        {
            let neck = neck(GuitarTuning::from_index(tuning), position, 1);
            for (root, intervals) in (48..60).flat_map(|root| chords.map(|chord| (root, chord))) {
                let frets =
                    shape(neck, &intervals.iter().map(|interval| root + interval).collect::<Vec<_>>());
                let sounded = (0..STRINGS)
                    .filter_map(|string| Some((neck.open[string] + frets[string]? + 60 - root) % 12));
                let sounded: Vec<_> = sounded.collect();
                let is_spare = |interval: &u8| *interval == 7 && intervals.len() > 3;
                let is_whole =
                    intervals.iter().all(|interval| sounded.contains(interval) || is_spare(interval));
                let span = stopped(&frets).max().unwrap_or(0) - stopped(&frets).min().unwrap_or(0);
                assert!(
                    sounded[0] == 0
                        && is_whole
                        && span < 4
                        && sounded.iter().all(|class| intervals.contains(class)),
                    "{root} {intervals:?} on {neck:?}: {}",
                    tab(frets)
                );
            }
        }
    }

    #[test]
    fn fingers_are_numbered_as_in_a_chord_book() {
        let fingers = |keys: [u8; 3]| fingers(&shape(neck(GuitarTuning::Standard, 0, 0), &keys));
        assert_eq!(
            [[60, 64, 67], [62, 66, 69], [55, 59, 62], [65, 69, 72]].map(fingers),
            [[0, 3, 2, 0, 1, 0], [0, 0, 0, 1, 3, 2], [2, 1, 0, 0, 0, 3], [1, 3, 4, 2, 1, 1]]
        );
    }
}

//! The declared parameters as a host knows them: their order, numbers, names and texts.

use std::sync::{LazyLock, Mutex};

use super::safety::lock;
use crate::Patch;
use crate::engine::{Param, Scale};
use crate::lang::signal::Knob;

/// The matrix's slots in the first release.
const FIRST_SLOTS: usize = 16;

/// Some hosts store automation by a parameter's place in the list, so the first release's keep theirs.
pub(super) static ORDER: LazyLock<Vec<Param>> = LazyLock::new(|| {
    let is_first =
        |param: &Param| param.slot().map_or(*param <= Param::MASTER_LIMITER, |slot| slot < FIRST_SLOTS);
    let (first, later): (Vec<_>, Vec<_>) = Param::all().partition(is_first);
    [first, later].concat()
});

static BY_NUMBER: LazyLock<Vec<(u32, Param)>> = LazyLock::new(|| {
    let mut numbers: Vec<_> = Param::all().map(|param| (number(param), param)).collect();
    numbers.sort_unstable();
    numbers
});

/// The number by which hosts know a parameter: nice-plug's hash of its ID.
pub(super) fn number(param: Param) -> u32 {
    param.id().bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & 0x7fff_ffff
}

pub(super) fn by_number(number: u32) -> Option<Param> {
    BY_NUMBER.binary_search_by_key(&number, |entry| entry.0).ok().map(|index| BY_NUMBER[index].1)
}

/// The steps from a stepped parameter's first value to its last.
pub(super) fn steps(param: Param) -> Option<f64> {
    let info = param.info();
    (!info.is_continuous()).then_some(f64::from(info.max - info.min))
}

pub(super) fn is_choice(param: Param) -> bool {
    matches!(param.info().scale, Scale::Choice(_))
}

/// A route is part of the patch's wiring, and the lists of its ends grow between releases.
pub(super) fn is_automatable(param: Param) -> bool {
    param.slot().is_none() || param.info().is_continuous()
}

/// "String", "LFO 1", "Mod 12".
pub(super) fn group_title(param: Param) -> String {
    let group = param.group();
    let (word, number) = group.split_at(group.find(|c: char| c.is_ascii_digit()).unwrap_or(group.len()));
    match word {
        "macro" => "Macros".to_owned(),
        "lfo" => format!("LFO {number}"),
        _ => format!("{}{} {number}", word[..1].to_uppercase(), &word[1..]).trim_end().to_owned(),
    }
}

/// The group that a host lists a parameter in. The matrix's slots share one.
pub(super) fn section_title(param: Param) -> String {
    if param.slot().is_some() { "Matrix".to_owned() } else { group_title(param) }
}

/// A name that stands without its group, as most hosts show it.
pub(super) fn full_name(param: Param) -> String {
    let name = param.info().name;
    if Param::MACROS.contains(&param) {
        name.to_owned()
    } else {
        format!("{} {}", group_title(param), name.to_lowercase())
    }
}

/// Names, units and texts, with the patch's own names as they were when it was last looked at.
pub(super) struct Titles(Mutex<Named>);

struct Named {
    macros: [String; 4],
    knobs: Vec<(Param, Knob)>,
}

impl Named {
    fn of(patch: &Patch) -> Self {
        Self { macros: patch.macro_names.clone(), knobs: patch.knobs().collect() }
    }

    /// All that a host shows of them.
    fn shown(&self) -> impl PartialEq {
        let knobs: Vec<_> =
            self.knobs.iter().map(|(param, knob)| (*param, &knob.name, knob.range())).collect();
        (&self.macros, knobs)
    }
}

impl Titles {
    /// Made before any block, so that the audio thread finds the numbers ready.
    pub fn new(patch: &Patch) -> Self {
        LazyLock::force(&BY_NUMBER);
        Self(Mutex::new(Named::of(patch)))
    }

    /// Says whether anything changed that a host shows.
    pub fn follow(&self, patch: &Patch) -> bool {
        let mut named = lock(&self.0);
        let old = std::mem::replace(&mut *named, Named::of(patch));
        old.shown() != named.shown()
    }

    fn knob(&self, param: Param) -> Option<Knob> {
        lock(&self.0).knobs.iter().find(|known| known.0 == param).map(|known| known.1.clone())
    }

    pub fn name(&self, param: Param) -> String {
        let place = Param::MACROS.iter().position(|&known| known == param);
        let of_macro = place.map(|index| lock(&self.0).macros[index].trim().to_owned());
        let own = of_macro.or_else(|| Some(self.knob(param)?.name));
        own.filter(|name| !name.is_empty()).unwrap_or_else(|| full_name(param))
    }

    pub fn unit(&self, param: Param) -> String {
        self.knob(param).map_or_else(|| param.info().unit.to_owned(), |knob| knob.unit)
    }

    /// Without its unit.
    pub fn text(&self, param: Param, travel: f32) -> String {
        let value = param.info().value_at(travel);
        let Some(mut knob) = self.knob(param) else { return param.info().format(value) };
        knob.unit.clear();
        knob.format(value)
    }

    /// The travel that a text stands for.
    pub fn read(&self, param: Param, text: &str) -> Option<f32> {
        let value = self.knob(param).map_or_else(|| param.info().read(text), |knob| knob.read(text))?;
        Some(param.info().travel(value))
    }
}

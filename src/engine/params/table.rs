//! Every parameter in one table: the sections' own, then the matrix's slots.

use super::declare::*;
use super::{Source, acoustics, performing, playing, programming, synthesis};

/// Slots in the modulation matrix.
pub(crate) const SLOTS: usize = 32;

const SECTIONS: [&[Info]; 5] =
    [synthesis::INFOS, acoustics::INFOS, playing::INFOS, programming::INFOS, performing::INFOS];

/// Every parameter outside the matrix.
#[allow(clippy::large_const_arrays, reason = "it is read only while compiling")]
const DECLARED: [Info; performing::END] = {
    let mut infos = [unit(0.0); performing::END];
    let (mut section, mut start) = (0, 0);
    while section < SECTIONS.len() {
        infos
            .split_at_mut(start)
            .1
            .split_at_mut(SECTIONS[section].len())
            .0
            .copy_from_slice(SECTIONS[section]);
        (section, start) = (section + 1, start + SECTIONS[section].len());
    }
    infos
};

macro_rules! slot_ids {
    ($($slot:literal)*) => {
        [$([concat!("mod", $slot, ".source"), concat!("mod", $slot, ".target"), concat!("mod", $slot, ".amount")]),*]
    };
}

const SLOT_IDS: [[&str; 3]; SLOTS] =
    slot_ids!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);

/// The matrix's slots in the first release.
const FIRST_SLOTS: usize = 16;

/// What the matrix can reach, after "none": each continuous parameter and each slot's amount. Those of
/// the first release come first, so that they keep their numbers.
const TARGETS: ([Param; DECLARED.len() + SLOTS], [&str; DECLARED.len() + SLOTS], usize) = {
    let (mut params, mut labels) = ([Param(0); DECLARED.len() + SLOTS], ["none"; DECLARED.len() + SLOTS]);
    let (mut index, mut count) = (0, 1);
    while index < DECLARED.len() + SLOTS {
        let param = match index {
            _ if index < synthesis::END => Param(index as u16),
            _ if index < synthesis::END + FIRST_SLOTS => Param::slot_amount(index - synthesis::END),
            _ if index < DECLARED.len() + FIRST_SLOTS => Param((index - FIRST_SLOTS) as u16),
            _ => Param::slot_amount(index - DECLARED.len()),
        };
        if param.index() >= DECLARED.len() {
            (params[count], labels[count]) = (param, SLOT_IDS[(param.index() - DECLARED.len()) / 3][2]);
            count += 1;
        } else if DECLARED[param.index()].is_continuous() {
            (params[count], labels[count]) = (param, DECLARED[param.index()].id);
            count += 1;
        }
        index += 1;
    }
    (params, labels, count)
};
const TARGET_PARAMS: &[Param] = TARGETS.0.split_at(TARGETS.2).0;
const TARGET_LABELS: &[&str] = TARGETS.1.split_at(TARGETS.2).0;

const SLOT: [Info; 3] = [
    Info { name: "Source", help: "What moves the target.", ..choice::<Source>() },
    Info { name: "Target", help: "The parameter that is moved.", ..labelled(TARGET_LABELS, 0) },
    Info {
        name: "Amount",
        help: "How far the target moves, as a share of its knob's travel.",
        ..linear(-1.0, 1.0, 0.0, "")
    },
];

pub(super) static INFOS: [Info; DECLARED.len() + 3 * SLOTS] = {
    let mut infos = [SLOT[0]; DECLARED.len() + 3 * SLOTS];
    let mut index = 0;
    while index < infos.len() {
        infos[index] = match index.checked_sub(DECLARED.len()) {
            None => DECLARED[index],
            Some(field) => Info { id: SLOT_IDS[field / 3][field % 3], ..SLOT[field % 3] },
        };
        index += 1;
    }
    infos
};

impl Param {
    pub const MACROS: [Self; 4] = [Self::MACRO1, Self::MACRO2, Self::MACRO3, Self::MACRO4];

    /// Slots count from 0 here and from 1 in IDs.
    pub const fn slot_source(slot: usize) -> Self {
        Self((DECLARED.len() + 3 * slot) as u16)
    }

    pub const fn slot_target(slot: usize) -> Self {
        Self(Self::slot_source(slot).0 + 1)
    }

    pub const fn slot_amount(slot: usize) -> Self {
        Self(Self::slot_source(slot).0 + 2)
    }

    /// The matrix slot that this parameter belongs to.
    pub fn slot(self) -> Option<usize> {
        Some(self.index().checked_sub(DECLARED.len())? / 3)
    }

    /// The parameter that a slot's target value names.
    pub fn from_target_index(index: usize) -> Option<Self> {
        TARGET_PARAMS.get(index).copied().filter(|_| index > 0)
    }

    /// The value that makes a slot target this parameter.
    pub fn target_index(self) -> Option<usize> {
        (1..TARGET_PARAMS.len()).find(|&index| TARGET_PARAMS[index] == self)
    }
}

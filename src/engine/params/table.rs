//! Every parameter in one table, in the order of release: the matrix's slots lie between the sections.

use super::declare::*;
use super::{
    Source, acoustics, band, blowing, layering, life, performing, playing, programming, stage, synthesis,
};

/// Where the matrix's slots start and end.
const MATRIX: usize = performing::END;
const MATRIX_END: usize = MATRIX + 3 * SLOTS;

const COUNT: usize = stage::END;

/// Every parameter, with the matrix's left blank.
#[allow(clippy::large_const_arrays, reason = "it is read only while compiling")]
const DECLARED: [Info; COUNT] = {
    let matrix = &[unit(0.0); 3 * SLOTS];
    let sections: [&[Info]; _] = [
        synthesis::INFOS,
        acoustics::INFOS,
        playing::INFOS,
        programming::INFOS,
        performing::INFOS,
        matrix,
        life::INFOS,
        layering::INFOS,
        blowing::INFOS,
        band::INFOS,
        stage::INFOS,
    ];
    let mut infos = [unit(0.0); COUNT];
    let (mut section, mut start) = (0, 0);
    while section < sections.len() {
        infos
            .split_at_mut(start)
            .1
            .split_at_mut(sections[section].len())
            .0
            .copy_from_slice(sections[section]);
        (section, start) = (section + 1, start + sections[section].len());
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

/// What the matrix can reach, after "none": each continuous parameter of a layer and each slot's amount. They are in
/// the order of their release, so that they keep their numbers.
const TARGETS: ([Param; COUNT], [&str; COUNT], usize) = {
    const LATER_SLOTS: usize = MATRIX + 3 * FIRST_SLOTS;
    let runs = [(0, synthesis::END), (MATRIX, LATER_SLOTS), (synthesis::END, MATRIX), (LATER_SLOTS, COUNT)];
    let (mut params, mut labels, mut run, mut count) = ([Param(0); COUNT], ["none"; COUNT], 0, 1);
    while run < runs.len() {
        let (mut index, end) = runs[run];
        while index < end {
            let (is_target, label) = match Param(index as u16).slot() {
                Some(slot) => (index == Param::slot_amount(slot).index(), SLOT_IDS[slot][2]),
                None => (
                    DECLARED[index].is_continuous() && !Param(index as u16).is_beyond_notes(),
                    DECLARED[index].id,
                ),
            };
            if is_target {
                (params[count], labels[count]) = (Param(index as u16), label);
                count += 1;
            }
            index += 1;
        }
        run += 1;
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

pub(super) static INFOS: [Info; COUNT] = {
    let (mut infos, mut field) = (DECLARED, 0);
    while field < 3 * SLOTS {
        infos[MATRIX + field] = Info { id: SLOT_IDS[field / 3][field % 3], ..SLOT[field % 3] };
        field += 1;
    }
    infos
};

impl Param {
    pub const MACROS: [Self; 4] = [Self::MACRO1, Self::MACRO2, Self::MACRO3, Self::MACRO4];

    /// Slots count from 0 here and from 1 in IDs.
    pub const fn slot_source(slot: usize) -> Self {
        Self((MATRIX + 3 * slot) as u16)
    }

    pub const fn slot_target(slot: usize) -> Self {
        Self(Self::slot_source(slot).0 + 1)
    }

    pub const fn slot_amount(slot: usize) -> Self {
        Self(Self::slot_source(slot).0 + 2)
    }

    /// The matrix slot that this parameter belongs to.
    pub const fn slot(self) -> Option<usize> {
        if let index @ MATRIX..MATRIX_END = self.index() { Some((index - MATRIX) / 3) } else { None }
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

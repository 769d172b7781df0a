//! The table of every parameter's [`Info`], by index: the sections' declarations and the matrix's slots.

use super::declare::*;
use super::order::{HOSTS_ORDER, SLOTS};
use super::{
    Source, amp, board, effects, exciter, filter, inserts, knock, layering, master, modulators, noise,
    partials, performing, playing, programs, shaper, string, wind,
};

const SECTIONS: &[&[(Param, Info)]] = &[
    exciter::DECLARED,
    string::DECLARED,
    partials::DECLARED,
    wind::DECLARED,
    noise::DECLARED,
    knock::DECLARED,
    programs::DECLARED,
    shaper::DECLARED,
    filter::DECLARED,
    amp::DECLARED,
    modulators::DECLARED,
    playing::DECLARED,
    performing::DECLARED,
    board::DECLARED,
    inserts::DECLARED,
    effects::DECLARED,
    master::DECLARED,
    layering::DECLARED,
];

const COUNT: usize = HOSTS_ORDER.len();

macro_rules! slot_ids {
    ($($slot:literal)*) => {
        [$([concat!("mod", $slot, ".source"), concat!("mod", $slot, ".target"), concat!("mod", $slot, ".amount")]),*]
    };
}

const SLOT_IDS: [[&str; 3]; SLOTS] =
    slot_ids!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);

/// Builds the table, with `targets` as the labels of each matrix slot's target.
const fn table(targets: &'static [&'static str]) -> [Info; COUNT] {
    let mut infos = [unit(0.0); COUNT];
    let mut sections = SECTIONS;
    while let [section, others @ ..] = sections {
        let mut declared = *section;
        while let [(param, info), rest @ ..] = declared {
            (infos[param.index()], declared) = (*info, rest);
        }
        sections = others;
    }
    let mut slot = 0;
    while slot < SLOTS {
        let [source, target, amount] = SLOT_IDS[slot];
        infos[Param::slot_source(slot).index()] =
            Info { id: source, name: "Source", help: "What moves the target.", ..choice::<Source>() };
        infos[Param::slot_target(slot).index()] =
            Info { id: target, name: "Target", help: "The parameter that is moved.", ..labelled(targets, 0) };
        infos[Param::slot_amount(slot).index()] = Info {
            id: amount,
            name: "Amount",
            help: "How far the target moves, as a share of its knob's travel.",
            ..linear(-1.0, 1.0, 0.0, "")
        };
        slot += 1;
    }
    infos
}

/// What the matrix can reach, their labels, and their count. After "none" come the parameters that a note can
/// modulate, in the hosts' order, so that each keeps its number.
const TARGETS: ([Param; COUNT], [&str; COUNT], usize) = {
    let (infos, mut listed) = (table(&["none"]), HOSTS_ORDER);
    let (mut params, mut labels, mut count) = ([Param(0); COUNT], ["none"; COUNT], 1);
    while let [param, rest @ ..] = listed {
        let info = &infos[param.index()];
        assert!(!info.id.is_empty(), "a parameter in order.rs is declared in none of the SECTIONS");
        if info.is_continuous() && !param.is_beyond_notes() {
            (params[count], labels[count]) = (*param, info.id);
            count += 1;
        }
        listed = rest;
    }
    (params, labels, count)
};
const TARGET_PARAMS: &[Param] = TARGETS.0.split_at(TARGETS.2).0;
const TARGET_LABELS: &[&str] = TARGETS.1.split_at(TARGETS.2).0;

pub(super) static INFOS: [Info; COUNT] = table(TARGET_LABELS);

impl Param {
    /// The parameter that a slot's target value names.
    pub fn from_target_index(index: usize) -> Option<Self> {
        TARGET_PARAMS.get(index).copied().filter(|_| index > 0)
    }

    /// The value that makes a slot target this parameter.
    pub fn target_index(self) -> Option<usize> {
        (1..TARGET_PARAMS.len()).find(|&index| TARGET_PARAMS[index] == self)
    }
}

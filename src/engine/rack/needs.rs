//! The memory that a layer's patch has a use for.

use serde::{Deserialize, Serialize};

use crate::dsp::simd::LANES;
use crate::engine::bus::Effects;
use crate::engine::layering::SENDS;
use crate::engine::{BANKS, CurveSlot, Param, PartialsFeed, Patch, SLOTS};

/// The lanes beside a layer's voices in which stolen ones fade.
const SPARE_LANES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::engine) struct Needs {
    pub effects: Effects,
    pub has_strings: bool,
    pub banks: usize,
    /// Which of the shared chorus, delay and reverb the layer may send to.
    pub sends: [bool; 3],
    /// Whether the layer plays only while General MIDI selects it, and so can share a synth with others in turn.
    pub takes_turns: bool,
}

impl Needs {
    /// Needs that leave room for any edit.
    pub const ALL: Self =
        Self { effects: Effects::ALL, has_strings: true, banks: BANKS, sends: [true; 3], takes_turns: false };

    /// All that the first layer of `patch` can come to use through its matrix, key curves, morph and learnt
    /// controllers.
    pub fn of(patch: &Patch) -> Self {
        let values = &patch.values;
        let is_learnt = |param: Param| patch.controllers.values().any(|&learnt| learnt == param);
        let is_routed = |param: Param| {
            (0..SLOTS).any(|slot| {
                values.route(slot).is_some_and(|(_, target, _)| target == param)
                    || is_learnt(Param::slot_source(slot))
                    || is_learnt(Param::slot_target(slot))
            })
        };
        let far = |param: Param| patch.morph.values.get(&param).copied().unwrap_or(0.0);
        let uses = |param: Param| {
            let is_keyed = !patch.curves[CurveSlot::key(param).index()].trim().is_empty();
            let is_morphed = far(param) > 0.0 || patch.morph.curves.contains_key(&CurveSlot::key(param));
            values.is_on(param) || is_morphed || is_keyed || is_routed(param) || is_learnt(param)
        };
        let is_string_fed = values.choice::<PartialsFeed>(Param::PARTIALS_FEED) == PartialsFeed::String;
        let most = |param: Param| {
            (if is_learnt(param) { param.info().max } else { values[param].max(far(param)) }) as usize
        };
        let voices = most(Param::VOICE_COUNT) * most(Param::ENSEMBLE_PLAYERS);
        let takes_turns = values.follows_general_midi();
        let mut sends = SENDS.map(uses);
        // General MIDI's chorus send adds to the layer's own.
        sends[0] |= takes_turns;
        sends[2] |= uses(Param::MASTER_ROOM);
        Self {
            effects: Effects {
                sympathetic: uses(Param::SYMPATHETIC_LEVEL),
                board: uses(Param::BOARD_MIX),
                delay: uses(Param::DELAY_MIX),
                reverb: uses(Param::REVERB_MIX),
            },
            has_strings: uses(Param::STRING_LEVEL) || is_string_fed || is_learnt(Param::PARTIALS_FEED),
            banks: (voices + SPARE_LANES).div_ceil(LANES).min(BANKS),
            sends,
            takes_turns,
        }
    }

    /// Whether the synth of a layer with these needs may be lent to one with `other`.
    ///
    /// Sounds with a soundboard keep their synths among themselves, so that drums do not use those up.
    pub fn can_stand_in_for(self, other: Self) -> bool {
        let is_alike = self.effects.include(other.effects) && self.effects.board == other.effects.board;
        self.takes_turns && other.takes_turns && is_alike
    }

    /// Whether a layer that was built for these needs has room for `other`.
    pub fn include(self, other: Self) -> bool {
        self.effects.include(other.effects)
            && self.has_strings >= other.has_strings
            && self.banks >= other.banks
            && self.takes_turns <= other.takes_turns
    }
}

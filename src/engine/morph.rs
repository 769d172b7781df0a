//! A morph: the values and curves that a layer moves to as `morph.amount` rises.

use std::collections::BTreeMap;

use super::layering::OVERALL;
use super::playing::PLAYERS_OWN;
use super::{CurveSlot, Param, ParamSet, Values};

/// The values and curves that differ at the morph's far end. All others follow their knobs at any amount.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Morph {
    pub values: BTreeMap<Param, f32>,
    pub curves: BTreeMap<CurveSlot, String>,
}

impl Morph {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.curves.is_empty()
    }

    /// Whether a morph can move `param`. It cannot move the player's settings, its own amount, which notes a layer
    /// plays, or the arpeggiator's latch, which must let go when the sound is left.
    pub fn can_move(param: Param) -> bool {
        let zone = ParamSet::span(Param::LAYER_MUTE, Param::LAYER_PART);
        !PLAYERS_OWN.union(zone).with(Param::MORPH_AMOUNT).with(Param::ARP_LATCH).contains(param)
    }
}

/// The value of `param` that a layer sounds with: its `own`, moved towards the `far` end of its morph and by the master room.
/// A knob turns evenly from end to end, and a choice changes halfway.
pub(super) fn heard(param: Param, own: &Values, far: &[(Param, f32)]) -> f32 {
    let amount = own[Param::MORPH_AMOUNT];
    let morphed = |param: Param| {
        let end = far.binary_search_by_key(&param, |end| end.0).ok().filter(|_| amount > 0.0);
        let (Some(end), info) = (end.map(|index| far[index].1), param.info()) else { return own[param] };
        match info.scale {
            _ if amount >= 1.0 => end,
            super::Scale::Choice(_) => {
                if amount < 0.5 {
                    own[param]
                } else {
                    end
                }
            }
            _ => info.turned(own[param], amount * (info.travel(end) - info.travel(own[param]))),
        }
    };
    let value = morphed(param);
    if !matches!(param, Param::REVERB_MIX | Param::LAYER_REVERB) {
        return value;
    }
    // More room comes from the layer's own reverb if it has one, and else from the shared one.
    let (room, has_own) = (morphed(Param::MASTER_ROOM), own.is_on(Param::REVERB_MIX));
    match room {
        ..0.0 => value * (1.0 + room),
        _ if has_own == (param == Param::REVERB_MIX) => value + MOST_ROOM * room * (1.0 - value),
        _ => value,
    }
}

/// The share of the way to a wholly wet sound that the master room goes.
const MOST_ROOM: f32 = 0.6;

/// The parameters whose [`heard`] values may follow a change of `param`.
pub(super) fn moved_by(param: Param, far: &[(Param, f32)]) -> ParamSet {
    let own = ParamSet::of(&[param]);
    let with_room = own.with(Param::REVERB_MIX).with(Param::LAYER_REVERB);
    match param {
        Param::MORPH_AMOUNT => far.iter().fold(with_room, |moved, end| moved.with(end.0)),
        _ if OVERALL.with(Param::REVERB_MIX).contains(param) => with_room,
        _ => own,
    }
}

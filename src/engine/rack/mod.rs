//! A sound's layers, with the synths and banks that play them and the effects that they share.
//!
//! ```text
//! events ─ channels, keys, velocities, programs ─▶ layer ─ level, pan ─┬─────────────────────────┬─ outputs
//!                                                                      └─ chorus, delay, reverb ─┘
//! ```
//!
//! A layer is only data: its values, tables and programs. A synth sounds it, with banks of voices from a stock.
//! `lending.rs` shares synths and banks out when a rack has more layers than could sound at once.

mod ahead;
mod blueprint;
mod build;
mod lending;
mod mix;
mod needs;
mod offline;
mod plan;
mod process;
mod routing;
mod settings;
mod shared_effects;
mod slot;

use std::sync::Arc;

use self::ahead::Ahead;
pub(crate) use self::blueprint::Blueprint;
pub(super) use self::blueprint::Outline;
use self::mix::Buffer;
pub(super) use self::mix::Mix;
pub(crate) use self::mix::Tapped;
pub(super) use self::needs::Needs;
pub(crate) use self::plan::{Placed, Plan};
use self::shared_effects::SharedEffects;
pub(super) use self::slot::Moment;
use self::slot::Slot;
use super::bank::{Bank, Scratch};
use super::channels::Channels;
use super::layering::SENDS;
use super::performing::Metronome;
use super::programs::Update;
use super::tables::Bindings;
use super::{Note, Param, ParamSet, Selections, Status, Values};
use crate::dsp::residue::Residue;

struct Layer {
    /// Each parameter as it was last set.
    own: Values,
    /// Each parameter as the morph and the master room leave it, before smoothing and modulation.
    values: Values,
    /// The values at the far end of the morph. The newest tables own them too, so they are never freed here.
    far_values: Arc<[(Param, f32)]>,
    bindings: Bindings,
    /// The layer's tables and programs, while no synth has them.
    parked: Box<Update>,
    needs: Needs,
    slot: Option<usize>,
    /// This field and the next four are those of [`Placed`], but `port` is an index into the rack's ports.
    index: usize,
    port: usize,
    channels: u16,
    group: usize,
    output: usize,
    /// The parameters that learnt controllers have turned, until the front end has been told.
    turned: ParamSet,
}

/// What the 16 channels of one port have been sent.
pub(super) struct Port {
    number: u8,
    pub channels: Channels,
    pub selections: Selections,
}

struct Group {
    effects: SharedEffects,
    /// The layer whose values and output the effects have.
    layer: usize,
    has_solo: bool,
}

/// A key that is down, in one of the layers that play it.
struct Route {
    /// The engine's number for the note-on.
    serial: u64,
    slot: usize,
    played: Note,
}

pub(super) struct Rack {
    layers: Vec<Layer>,
    slots: Vec<Slot>,
    /// The banks that no synth has: those with no strings, and those with.
    stock: [Vec<Box<Bank>>; 2],
    pub ports: Vec<Port>,
    groups: Vec<Group>,
    routes: Vec<Route>,
    metronome: Metronome,
    tempo: f64,
    /// The host's modulation of the first layer and of what is rack-wide, as knob travel.
    offsets: [f32; Param::COUNT],
    buffer: Buffer,
    scratch: Box<Scratch>,
    ahead: Ahead,
    /// What synths that were cut off have left.
    residue: Residue,
    sample_rate: f32,
    seed: u64,
    /// Whether another sound has taken over, so that this rack only rings out.
    is_old: bool,
    /// The controllers that a layer has learnt at any time, a bit each.
    learnt_controllers: u128,
    /// Whether any layer has a parameter in [`Layer::turned`].
    has_turned: bool,
}

impl Layer {
    /// Whether the layer listens to the channel `leader` on `port`.
    fn hears(&self, port: usize, leader: u8) -> bool {
        self.port == port && (self.channels & self.values.layer_channels()) >> leader & 1 != 0
    }

    /// The layer's output, 0 being the main one: that of its song's part if it has one, or else `layer.output`.
    fn output(&self) -> usize {
        if self.output > 0 { self.output } else { self.values[Param::LAYER_OUTPUT] as usize }
    }
}

impl Rack {
    pub fn values(&self, layer: usize) -> Option<&Values> {
        self.layers.get(layer).map(|layer| &layer.own)
    }

    /// The first layer's values as they are heard.
    pub fn first_values(&self) -> &Values {
        &self.layers[0].values
    }

    /// Each layer's count of banks and its seed, which its programs' state is made for.
    pub fn program_settings(&self) -> Vec<(usize, u64)> {
        self.layers
            .iter()
            .map(|layer| (layer.needs.banks, plan::layer_seed(self.seed, layer.index)))
            .collect()
    }

    pub fn follows_general_midi(&self) -> bool {
        self.layers.iter().any(|layer| layer.values.follows_general_midi())
    }

    pub fn is_silent(&self) -> bool {
        !self.slots.iter().any(|slot| slot.is_live)
            && self.groups.iter().all(|group| group.effects.is_silent())
            && self.residue == Residue::NONE
    }

    pub fn voices(&self) -> usize {
        self.live_slots().map(|slot| slot.synth.voices()).sum()
    }

    fn live_slots(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| slot.is_live)
    }

    /// The longest that the layers which have a synth can sound after the last release, in seconds.
    pub fn tail_seconds(&self) -> f32 {
        let tail = |slot: &Slot| {
            let layer = &self.layers[slot.layer];
            let is_sent = |send: Param| layer.values.is_on(send) || slot.synth.may_move(send);
            let shared = if SENDS.into_iter().any(is_sent) || layer.needs.takes_turns {
                self.groups[layer.group].effects.tail_seconds()
            } else {
                [0.0; 3]
            };
            let sent = SENDS.into_iter().zip(shared).filter(|&(send, _)| is_sent(send) || send == SENDS[0]);
            slot.tail_seconds() + sent.map(|(_, seconds)| seconds).fold(0.0, f32::max)
        };
        self.slots.iter().map(tail).fold(0.0, f32::max)
    }

    /// How many voices have been silenced because their program blew up.
    pub fn blow_ups(&self) -> u64 {
        self.slots.iter().map(|slot| slot.synth.blow_ups).sum()
    }

    /// A note on which a program has blown up since the last call.
    pub fn take_blown(&mut self) -> Option<Note> {
        self.slots.iter_mut().find_map(|slot| slot.synth.blown.take())
    }

    /// Whether the rack's sum can pass the level that each layer's own limiter keeps to.
    pub fn can_overload(&self) -> bool {
        let Some(slot) = self.slots.first().filter(|_| self.layers.len() == 1) else { return true };
        let values = self.first_values();
        let is_raised = |param: Param| {
            values[param] > 0.0
                || param == Param::LAYER_PAN && values[param] < 0.0
                || slot.synth.may_move(param)
        };
        let [chorus, delay, reverb] = SENDS;
        [Param::LAYER_LEVEL, Param::LAYER_PAN, chorus, delay, reverb].into_iter().any(is_raised)
            || values.follows_general_midi()
    }

    /// Whether any layer has its limiter on.
    pub fn limits(&self) -> bool {
        self.slots.iter().any(|slot| slot.synth.limits())
    }

    /// Whether any note may have ended since the last call.
    pub fn take_has_endings(&mut self) -> bool {
        self.slots
            .iter_mut()
            .fold(false, |any, slot| any | std::mem::take(&mut slot.synth.voices.has_endings))
    }

    /// Whether a note that was played on the first port has yet to end.
    pub fn holds(&self, note: Note) -> bool {
        let holds = |slot: &Slot| {
            self.layers[slot.layer]
                .values
                .played_key(note.key)
                .is_some_and(|key| slot.synth.holds(Note { key, ..note }))
        };
        self.slots.iter().any(holds)
    }

    /// Fills in what `status` says of the layers, and of the `chosen` one's newest voice.
    pub fn describe(&self, chosen: usize, status: &mut Status) {
        for slot in self.live_slots().filter(|slot| slot.synth.voices() > 0) {
            status
                .layers
                .get_mut(slot.layer / 64)
                .into_iter()
                .for_each(|bits| *bits |= 1 << (slot.layer % 64));
            let values = &self.layers[slot.layer].values;
            for (key, level) in slot.synth.levels() {
                // A drum is known by the key that strikes it.
                let key =
                    if values.is_on(Param::LAYER_FIXED) { values[Param::LAYER_LOW_KEY] as u8 } else { key };
                status.levels.0[usize::from(key)] = status.levels.0[usize::from(key)].max(level.min(1.0));
            }
        }
        let Some(layer) = self.layers.get(chosen) else { return };
        match layer.slot {
            Some(slot) => self.slots[slot].synth.describe(status),
            None => status.values = layer.values,
        }
    }
}

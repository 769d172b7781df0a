//! Choosing a layer, and changing which layers there are.

use super::Session;
use crate::Patch;
use crate::editor::model::history::Step;
use crate::engine::Param;

/// Where a kit goes that joins other sounds: General MIDI's channel for drums.
const KIT_CHANNEL: f32 = 10.0;

impl Session {
    /// The whole sound, with all its layers.
    pub fn rack(&self) -> &Patch {
        &self.rack
    }

    /// The layer that the pages edit, counted from 0.
    pub fn layer(&self) -> usize {
        self.layer
    }

    pub fn choose_layer(&mut self, layer: usize) {
        if layer != self.layer {
            self.let_go();
            self.history.end_run();
            self.switched_off.clear();
            (self.layer, self.learning) = (layer, None);
            self.view_layer();
        }
    }

    /// The channel on which the chosen layer hears the window's keys, counted from 0.
    pub fn channel(&self) -> u8 {
        self.value(Param::LAYER_LOW_CHANNEL) as u8 - 1
    }

    /// The layers that a change of `param` is for. The pads of a kit change their channels together.
    pub(super) fn layers_moved_by(&self, param: Param) -> Vec<usize> {
        let is_channel = matches!(param, Param::LAYER_LOW_CHANNEL | Param::LAYER_HIGH_CHANNEL);
        if is_channel && self.patch.is_pad() { self.kit() } else { vec![self.layer] }
    }

    /// The pads on the channels of the chosen one.
    fn kit(&self) -> Vec<usize> {
        let channels = |layer: &Patch| {
            [Param::LAYER_LOW_CHANNEL, Param::LAYER_HIGH_CHANNEL].map(|end| layer.values[end])
        };
        let pads = self
            .rack
            .layers()
            .enumerate()
            .filter(|(_, layer)| layer.is_pad() && channels(layer) == channels(&self.patch));
        pads.map(|(index, _)| index).collect()
    }

    /// Changes the list of layers, as one step. `change` returns the layer to choose.
    fn rearrange(&mut self, change: impl FnOnce(&mut Vec<Patch>) -> usize) {
        self.let_go();
        let mut layers =
            if self.rack.layer_count() == 1 { self.rack.named_layers() } else { self.rack.split() };
        let chosen = change(&mut layers);
        match self.rack.with_layers(layers) {
            Ok(rack) => {
                let back = self.apply(Step::Whole(rack.into()));
                self.history.record(back, None);
                self.switched_off.clear();
                self.choose_layer(chosen);
            }
            Err(why) => self.warn(format!("Nothing was changed: {why}.")),
        }
    }

    /// Adds a preset's layers after all others.
    pub fn add_layers(&mut self, preset: &Patch) {
        let is_kit = preset.layers().all(Patch::is_pad);
        // A sound that is on every channel would play along with the kit.
        let is_in_the_way = |layer: &Patch| {
            is_kit && layer.values.layer_channels() == u16::MAX && !layer.values.follows_general_midi()
        };
        if is_kit {
            let others =
                if self.rack.layers().any(is_in_the_way) { ", and the other sounds below it" } else { "" };
            self.inform(format!(
                "The kit is on channel {KIT_CHANNEL}{others}. Its pads change their channels together."
            ));
        }
        self.rearrange(|layers| {
            let first = layers.len();
            for layer in layers.iter_mut().filter(|layer| is_in_the_way(layer)) {
                layer.values[Param::LAYER_HIGH_CHANNEL] = KIT_CHANNEL - 1.0;
            }
            for mut layer in preset.named_layers() {
                if is_kit {
                    layer.values[Param::LAYER_LOW_CHANNEL] = KIT_CHANNEL;
                    layer.values[Param::LAYER_HIGH_CHANNEL] = KIT_CHANNEL;
                }
                layers.push(layer);
            }
            first
        });
    }

    /// Gives the chosen layer another sound, and keeps its place in the rack and its learnt controllers.
    pub fn replace_layer(&mut self, sound: &Patch) {
        let index = self.layer;
        self.rearrange(|layers| {
            let mut layer = sound.in_place_of(&layers[index]);
            layer.controllers.extend(&layers[index].controllers);
            if layer.is_pad() {
                layer.layer_name.clone_from(&layers[index].layer_name);
            }
            layers[index] = layer;
            index
        });
    }

    pub fn duplicate_layer(&mut self) {
        let index = self.layer;
        self.rearrange(|layers| {
            layers.insert(index, layers[index].clone());
            index + 1
        });
    }

    /// Removes the chosen layer, or the `whole_kit` that it is a pad of.
    pub fn remove_layer(&mut self, whole_kit: bool) {
        let gone = if whole_kit { self.kit() } else { vec![self.layer] };
        self.rearrange(|layers| {
            gone.iter().rev().for_each(|&index| _ = layers.remove(index));
            gone[0].saturating_sub(1)
        });
    }

    /// Moves the chosen layer to the place `to`.
    pub fn move_layer(&mut self, to: usize) {
        let from = self.layer;
        self.rearrange(|layers| {
            let layer = layers.remove(from);
            layers.insert(to, layer);
            to
        });
    }
}

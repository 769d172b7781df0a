//! Which parts and knobs the deep pages show: those that the sound uses.
//!
//! What the user has seen stays once they have touched anything, so nothing goes from under the pointer.

use crate::Patch;
use crate::engine::{Param, ParamSet};

#[derive(Default)]
pub struct Folding {
    /// Whether the user has asked for every control.
    pub shows_all: bool,
    /// The sound's name, and its layer's name and number.
    sound: (String, String, usize),
    /// Knobs, and then parts: those that this frame shows, and those that stay.
    seen: [ParamSet; 2],
    kept: [ParamSet; 2],
    last_seen: [ParamSet; 2],
    /// Whether this frame began in the middle of a drag.
    pub(super) is_frozen: bool,
}

impl Folding {
    /// Starts a frame. Another sound starts afresh.
    pub(super) fn follow(&mut self, patch: &Patch, layer: usize) {
        let sound = (patch.name.clone(), patch.layer_name.clone(), layer);
        self.last_seen = std::mem::take(&mut self.seen);
        if sound != self.sound {
            *self = Self { shows_all: self.shows_all, sound, ..Self::default() };
        }
    }

    pub(super) fn keep(&mut self) {
        (0..2).for_each(|kind| {
            self.kept[kind] = self.kept[kind].union(self.seen[kind]).union(self.last_seen[kind])
        });
    }

    fn is_visible(&mut self, kind: usize, param: Param, is_in_use: bool) -> bool {
        // What a drag brings into use waits for its end, as it would move the others aside.
        let is_visible = self.kept[kind].contains(param) || is_in_use && !self.is_frozen;
        if is_visible {
            self.seen[kind].insert(param);
        }
        is_visible || self.shows_all
    }

    pub(super) fn shows_knob(&mut self, param: Param, is_in_use: bool) -> bool {
        self.is_visible(0, param, is_in_use)
    }

    pub(super) fn shows_part(&mut self, param: Param, is_in_use: bool) -> bool {
        self.is_visible(1, param, is_in_use)
    }

    pub(super) fn unfold(&mut self, part: Param) {
        self.kept[1].insert(part);
    }
}

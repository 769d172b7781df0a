//! Two sounds, A and B, to switch between.

use super::Session;
use crate::Patch;
use crate::editor::model::history::{History, Step};

impl Session {
    /// The sound that is not playing, of A and B. There is none until they have been swapped.
    pub fn other(&self) -> Option<&Patch> {
        self.other.as_ref().map(|(patch, _)| patch)
    }

    /// Goes from A to B or back. B starts as a copy of A.
    pub fn swap(&mut self) {
        self.let_go();
        let (mut patch, history) =
            self.other.take().unwrap_or_else(|| (self.rack.clone(), History::default()));
        patch = Patch { controllers: self.rack.controllers.clone(), ..patch.browsed_from(&self.rack) };
        self.other = Some((self.rack.clone(), std::mem::replace(&mut self.history, history)));
        self.is_on_b ^= true;
        self.switched_off.clear();
        if patch != self.rack {
            self.apply(Step::Whole(patch.into()));
        }
    }

    /// Gives this sound a morph to the other one, or says why it cannot have one.
    pub fn morph_to_other(&mut self) {
        match self.other().map(|other| self.rack.morphing_to(other)) {
            Some(Ok(patch)) => self.load(patch),
            Some(Err(why)) => self.warn(format!("A and B cannot morph: {why}.")),
            None => {}
        }
    }

    /// Makes the other sound the same as this one, as a step of its history.
    pub fn copy_to_other(&mut self) {
        if let Some((patch, history)) = &mut self.other {
            history.record(Step::Whole(std::mem::replace(patch, self.rack.clone()).into()), None);
        }
    }
}

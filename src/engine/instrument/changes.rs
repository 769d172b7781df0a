//! Changing to another sound, while the notes of the last one finish in it.

use super::keyboard::Held;
use super::{Engine, OLD_SOUNDS};
use crate::engine::Event;
use crate::engine::rack::{Moment, Rack};

/// The longest that a program change's preset may take to arrive, and still have its notes struck again.
const LOADING_SECONDS: f32 = 1.0;

/// How many things taking a delivery can retire: the delivery, and a rack.
const RETIRING: usize = 2;

impl Engine {
    /// Takes what the loader has sent.
    #[inline]
    pub(crate) fn receive(&mut self) {
        if let Some(mut delivery) = self.link.take_delivery(RETIRING) {
            delivery.rack.take().into_iter().for_each(|rack| self.change_to(rack));
            self.number = delivery.number;
            self.rack.update(self.clock, &mut delivery.updates);
            self.link.retire(delivery);
            self.retire_silent();
        }
    }

    /// The number that the loader gave the patch that is playing.
    pub(crate) fn number(&self) -> u32 {
        self.number
    }

    /// Whether another rack has come since the last call. A new rack has the values that it was baked with.
    pub(crate) fn take_has_new_rack(&mut self) -> bool {
        std::mem::take(&mut self.has_new_rack)
    }

    /// Whether a rack has been handed back since the last call, for the loader to free.
    pub(crate) fn take_has_retired(&mut self) -> bool {
        std::mem::take(&mut self.has_retired)
    }

    fn change_to(&mut self, mut rack: Box<Rack>) {
        rack.succeed(&self.rack, self.clock);
        let mut last = std::mem::replace(&mut self.rack, rack);
        last.grow_old(self.clock);
        self.strike_early_notes(&mut last);
        self.has_new_rack = true;
        if last.is_silent() {
            return self.retire(last);
        }
        if self.old.len() == self.old.capacity() {
            let oldest = self.old.remove(0);
            self.retire(oldest);
        }
        self.old.push(last);
        let (clock, surplus) = (self.clock, self.old.len().saturating_sub(OLD_SOUNDS));
        self.old[..surplus].iter_mut().for_each(|rack| rack.hush(clock));
    }

    /// Moves to the new sound the notes that were struck while a program change's preset was on its way.
    fn strike_early_notes(&mut self, last: &mut Rack) {
        let (moment, patience) = (Moment::at(self.clock), (LOADING_SECONDS * self.sample_rate) as u64);
        let is_awaited = self.asked_at.take().is_some_and(|then| self.clock - then < patience);
        for &Held { serial, port, note, velocity, .. } in
            self.keyboard.held.iter().filter(|held| is_awaited && held.is_early)
        {
            last.lift(moment, serial, None);
            last.follow(moment, port, Event::Choke(note.into()));
            self.rack.note_on(moment, port, serial, note, self.rack.strike(port, note, velocity, None));
        }
    }

    /// Hands back the old sounds that have ended and the updates that are spent, as far as there is room.
    pub(super) fn retire_silent(&mut self) {
        while self.link.room() > RETIRING
            && let Some(index) = self.old.iter().position(|rack| rack.is_silent())
        {
            let rack = self.old.remove(index);
            self.retire(rack);
        }
        while self.link.room() > RETIRING
            && let Some(update) = self.rack.take_spent()
        {
            self.link.retire(update);
        }
    }

    fn retire(&mut self, rack: Box<Rack>) {
        self.past_blow_ups += rack.blow_ups();
        self.keyboard.expect_endings();
        self.link.retire(rack);
        self.has_retired = true;
    }
}

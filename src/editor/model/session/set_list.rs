//! Making a set list, and going through it from the window.

use super::Session;
use crate::editor::model::history::Step;
use crate::engine::Param;
use crate::files::set_list::{Entry, SetList};

impl Session {
    pub fn set_list(&self) -> &SetList {
        &self.set_list
    }

    /// Changes the list as one step. The first sound switches it on, and the last to go switches it off.
    pub fn edit_set_list(&mut self, change: impl FnOnce(&mut SetList)) {
        let mut list = self.set_list.clone();
        change(&mut list);
        if let Err(why) = list.check() {
            return self.warn(format!("The set list is as it was: {why}."));
        }
        if list.sounds.is_empty() != self.set_list.sounds.is_empty() {
            self.drag(Param::PLAYER_SET_LIST, f32::from(!list.sounds.is_empty()));
        }
        let has_switched = self.let_go();
        let back = self.apply(Step::SetList(list));
        self.history.record(back, None);
        if has_switched {
            self.history.join_last();
        }
    }

    /// Puts the sound, as it now is, at the end of the list or in the place of one there.
    pub fn put_in_set_list(&mut self, replaced: Option<usize>) {
        let sound = Entry::new(self.rack.clone());
        self.edit_set_list(|list| {
            let place = *list.place.insert(replaced.unwrap_or(list.sounds.len()));
            list.sounds.splice(place..place + usize::from(replaced.is_some()), [sound]);
        });
    }

    pub fn remove_from_set_list(&mut self, index: usize) {
        self.edit_set_list(|list| {
            list.sounds.remove(index);
            list.place = list.place.and_then(|place| place.checked_sub(usize::from(place >= index)));
        });
    }

    /// Has the sounds at `index` and after it change places.
    pub fn swap_in_set_list(&mut self, index: usize) {
        self.edit_set_list(|list| {
            list.sounds.swap(index, index + 1);
            list.place = list
                .place
                .map(|place| if place.wrapping_sub(index) < 2 { 2 * index + 1 - place } else { place });
        });
    }

    pub fn go_to(&mut self, place: usize) {
        let Some(sound) = self.set_list.sounds.get(place) else { return };
        // The sound comes first, while it is still the one that is ready.
        self.load(sound.patch.browsed_from(&self.rack));
        self.set_list.place = Some(place);
        self.shared.replace_set_list(self.set_list.clone());
    }

    /// Whether the sound that is playing is the list's at `place`, unchanged.
    pub fn is_playing(&self, place: usize) -> bool {
        self.set_list.sounds.get(place).is_some_and(|sound| {
            sound.patch.name == self.rack.name && sound.patch.browsed_from(&self.rack) == self.rack
        })
    }

    /// The list with the player's present settings in each sound, as `ouro play` takes them from the first.
    pub fn set_list_to_export(&self) -> SetList {
        let sounds =
            self.set_list.sounds.iter().map(|sound| Entry::new(sound.patch.browsed_from(&self.rack)));
        SetList { sounds: sounds.collect(), place: None }
    }
}

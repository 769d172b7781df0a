//! Asking the front end for another sound, by program change or foot switch.

use super::Engine;
use crate::engine::channels::PEDAL_DOWN;
use crate::engine::{Event, Param, Request};

impl Engine {
    /// Asks for the preset of a program change. A General MIDI rack keeps those for its own layers, unless there is a
    /// set list.
    pub(super) fn ask_for_program(&mut self, channel: u8, program: u8) {
        let selects_presets =
            self.values().is_on(Param::PLAYER_PROGRAMS) && !self.rack.follows_general_midi();
        if selects_presets || self.values().is_on(Param::PLAYER_SET_LIST) {
            let bank = self.rack.ports[0].channels.bank(channel);
            self.ask(Request { program: Some(u16::from(bank) << 7 | u16::from(program)), steps: 0 });
        }
    }

    /// Follows the set list's foot switches, and says whether that has used up `event`.
    pub(super) fn take_foot_switch(&mut self, event: Event) -> bool {
        let Event::Controller { number: number @ 1.., value, .. } = event else { return false };
        let last = std::mem::replace(&mut self.controllers[usize::from(number)], value);
        let is = |switch: Param| i8::from(self.values()[switch] == f32::from(number));
        let steps = is(Param::PLAYER_NEXT) - is(Param::PLAYER_PREVIOUS);
        if steps == 0 || !self.values().is_on(Param::PLAYER_SET_LIST) {
            return false;
        }
        // Some switches send 127 for each press, and nothing when they are let go.
        if f32::from(value) >= PEDAL_DOWN && (f32::from(last) < PEDAL_DOWN || [last, value] == [127; 2]) {
            self.ask(Request { program: None, steps });
        }
        // A pedal that was down when it was made a switch must still come up.
        value > 0
    }

    fn ask(&mut self, request: Request) {
        (self.request, self.asked_at) = (self.request.then(request), Some(self.clock));
        self.keyboard.held.iter_mut().for_each(|held| held.is_early = false);
    }

    /// What has been asked for since the last call.
    pub(crate) fn take_request(&mut self) -> Option<Request> {
        Some(std::mem::take(&mut self.request)).filter(|request| *request != Request::default())
    }
}

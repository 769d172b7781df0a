//! Keys, notes and strings: giving notes to lanes, and taking them away.
//!
//! `keys` knows what the player holds, whether or not it sounds. `starting` gives a note its lanes,
//! `repeats` and `slurs` decide what a new note does to the voices that it meets, and `pedals` what holds
//! each voice.

mod expression;
mod general_midi;
mod keys;
mod pedals;
mod playing_noise;
mod repeats;
mod slurs;
mod starting;
mod sympathy;

pub(super) use general_midi::with_highest_edits;
use keys::{Held, Keys};
pub(super) use pedals::{SHORTEST_SECONDS, is_sostenuto_down};
pub(super) use playing_noise::PEDAL_SECONDS;
use playing_noise::PlayingNoise;
use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::bank::{Bank, Voice};
use super::channels::Control;
use super::globals::Globals;
use super::{BANKS, Note, Notes};
use crate::dsp::residue::Residue;
use crate::dsp::simd::{Mask, lanes_in};

/// How long a stolen or choked voice takes to fade.
const STEAL_SECONDS: f32 = 0.006;

/// The lanes that are always kept free for stolen voices to fade in, however few banks a layer has.
pub(super) const FADING_LANES: usize = 2;

/// A bank and a lane.
pub(super) type Place = (usize, usize);

pub(super) struct Voices {
    /// The banks that the rack has lent. No note is played without one.
    pub banks: Vec<Box<Bank>>,
    /// The voice that started last. The layer's effects follow its modulation.
    pub newest: Place,
    /// What voices that were cut off have left.
    pub residue: Residue,
    pub playing_noise: PlayingNoise,
    keys: Keys,
    /// Whether a voice may have started since the layer was last silent. If not, events need not look at the banks, which
    /// are seldom in the cache.
    pub may_sound: bool,
    /// Whether any note may have ended since this was last cleared.
    pub has_endings: bool,
    /// Whether a note that was lifted at once is still being held.
    has_short_notes: bool,
    /// The ticks until the newest voice returns to the last key that is down; zero if it is not about to.
    return_ticks: u32,
    last_pitch: Option<f32>,
    /// Each channel's last pitch, for General MIDI's portamento.
    last_pitches: [Option<f32>; 16],
    /// Whether there was pressure already when the first of the keys that are down was struck.
    is_pressed: bool,
    serial: u64,
    seeds: Pcg32,
}

impl Voices {
    pub fn new() -> Self {
        Self {
            banks: Vec::with_capacity(BANKS),
            newest: (0, 0),
            residue: Residue::NONE,
            playing_noise: PlayingNoise::default(),
            keys: Keys::default(),
            may_sound: false,
            has_endings: false,
            has_short_notes: false,
            return_ticks: 0,
            last_pitch: None,
            last_pitches: [None; 16],
            is_pressed: false,
            serial: 0,
            seeds: Pcg32::seed_from_u64(0),
        }
    }

    /// Frees every voice at once, and forgets the keys.
    pub fn reset(&mut self, seed: u64) {
        for bank in 0..self.banks.len() {
            self.free(bank, self.banks[bank].active());
            self.banks[bank].rest();
        }
        (self.newest, self.residue, self.last_pitch, self.return_ticks) = ((0, 0), Residue::NONE, None, 0);
        self.keys.held.clear();
        (self.playing_noise, self.last_pitches) = (PlayingNoise::default(), [None; 16]);
        (self.keys.caught, self.seeds) = ([0; 16], Pcg32::seed_from_u64(seed));
    }

    pub fn count(&self, lanes: impl Fn(&Bank) -> Mask) -> usize {
        self.banks.iter().map(|bank| lanes(bank).count_ones() as usize).sum()
    }

    fn places(&self, lanes: impl Fn(&Bank) -> Mask) -> impl Iterator<Item = Place> {
        let banks = self.banks.iter().enumerate();
        banks.flat_map(move |(index, bank)| lanes_in(lanes(bank)).map(move |lane| (index, lane)))
    }

    pub fn voice(&self, (bank, lane): Place) -> &Voice {
        &self.banks[bank].state.voices[lane]
    }

    /// Calls `change` on the bank and lane of each sounding voice that `wanted` picks.
    fn each(&mut self, wanted: impl Fn(&Voice) -> bool, mut change: impl FnMut(&mut Bank, usize)) {
        for bank in self.banks.iter_mut().filter(|_| self.may_sound) {
            for lane in lanes_in(bank.active()) {
                if wanted(&bank.state.voices[lane]) {
                    change(bank, lane);
                }
            }
        }
    }

    pub fn add_bank(&mut self, mut bank: Box<Bank>) {
        bank.move_to(self.banks.len());
        self.banks.push(bank);
    }

    /// Gives up the last bank, unless it sounds, or holds the newest voice while the effects `follow` that.
    pub fn spare_bank(&mut self, follow: bool) -> Option<Box<Bank>> {
        let is_newest = self.newest.0 + 1 == self.banks.len();
        let bank = self.banks.pop_if(|bank| bank.active() == 0 && !(is_newest && follow))?;
        if is_newest {
            self.newest = (0, 0);
        }
        Some(bank)
    }

    /// The channels that have a voice playing, a bit each.
    pub fn channels(&self) -> u16 {
        self.places(Bank::playing).fold(0, |channels, place| channels | 1 << self.voice(place).note.channel)
    }

    pub fn free(&mut self, bank: usize, lanes: Mask) {
        self.banks[bank].stop(lanes);
        self.has_endings = true;
    }

    /// Whether a note has yet to end. With `may_return`, as in mono and legato, a silent key that is down counts too.
    pub fn holds(&self, note: Note, may_return: bool) -> bool {
        // To a host, the end of a note with no ID is the end of every note on its key.
        let keeps_open = |other: Note| other == note || note.id.is_none() && other.shares_key(note);
        self.may_sound && self.places(Bank::active).any(|place| keeps_open(self.voice(place).note))
            || self.keys.is_waiting(note)
            || may_return && self.keys.is_down(note)
    }

    /// Does what was put off until a point of the grid, and says whether that may have started a note.
    #[inline(always)]
    pub fn tick(&mut self, globals: &Globals) -> bool {
        let returns = self.return_to_keys(globals);
        if returns || self.has_short_notes {
            self.follow_keys(globals);
        }
        returns
    }

    /// Starts a note with `left` samples of the tick to go.
    pub fn note_on(&mut self, globals: &Globals, note: Note, velocity: f32, left: usize) {
        if globals.pitch(note).is_none() {
            return;
        }
        self.each(
            |voice| note.id.is_some() && voice.note.id == note.id && !voice.key_down,
            |bank, lane| bank.state.voices[lane].is_superseded = true,
        );
        if self.keys.held.is_empty() {
            // General MIDI songs hold stray pressure that was never meant to set the level.
            self.is_pressed = globals.channels.control(note.channel, Control::Pressure) > 0.0
                && !globals.values().follows_general_midi();
        }
        let held = Held::new(note, velocity);
        self.keys.press(held);
        self.return_ticks = 0;
        self.strike(globals, held, left);
        self.follow_keys(globals);
    }

    pub fn note_off(&mut self, globals: &Globals, notes: Notes) {
        self.keys.lift(notes);
        self.each(
            |voice| voice.ends_first && notes.includes(&voice.note),
            |bank, lane| bank.state.voices[lane].key_down = false,
        );
        self.has_endings = true;
        self.plan_return(globals);
        self.follow_keys(globals);
    }

    /// Ends notes whatever the pedals say.
    pub fn choke(&mut self, notes: Notes) {
        self.keys.held.retain(|held| !notes.includes(&held.note));
        self.has_endings = true;
        self.each(|voice| notes.includes(&voice.note), |bank, lane| bank.fade(lane, STEAL_SECONDS));
    }

    /// Moves the sounding notes that `wanted` picks to their pitches in a new tuning.
    pub fn retune(&mut self, globals: &Globals, wanted: impl Fn(Note) -> bool) {
        self.each(
            |voice| wanted(voice.note),
            |bank, lane| {
                let pitch = globals.pitch(bank.state.voices[lane].note);
                if let Some(pitch) = pitch.filter(|&pitch| pitch != bank.state.modulators.pitch[lane]) {
                    bank.state.modulators.retune(&bank.state.params, lane, pitch);
                }
            },
        );
    }
}

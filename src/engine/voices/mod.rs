//! Giving notes to lanes, and taking them away.

mod expression;
mod pedals;
mod solo;

use pedals::follow_pedals;
pub(super) use pedals::is_sostenuto_down;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::bank::{Bank, Voice};
use super::channels::SOFT;
use super::shared::Shared;
use super::{BANKS, CurveSlot, Note, Param, VoiceMode};
use crate::dsp::simd::{LANES, Mask, lanes_in};

/// How long a stolen or choked voice takes to fade, and one whose key is struck again.
const STEAL_SECONDS: f32 = 0.006;
const RESTRIKE_SECONDS: f32 = 0.03;

/// Ended notes that are remembered until the host asks for them.
const ENDED: usize = 4096;

/// A bank and a lane.
pub(super) type Place = (usize, usize);

pub(super) struct Voices {
    pub banks: Box<[Bank]>,
    /// The voice started last. Shared effects are modulated as it is.
    pub newest: Place,
    pub ended: Vec<Note>,
    /// What voices that were cut off last gave each channel. It dies away in their place.
    pub residue: [f32; 2],
    /// The channels that have had a key down since they were last found empty.
    pub occupied: u16,
    /// The keys that are down in mono and legato, oldest first, with their velocities.
    held: Vec<(Note, f32)>,
    last_pitch: Option<f32>,
    serial: u64,
    seeds: Pcg32,
}

impl Voices {
    pub fn new(sample_rate: f32, seed: u64) -> Self {
        Self {
            banks: (0..BANKS).map(|index| Bank::new(index, sample_rate)).collect(),
            newest: (0, 0),
            ended: Vec::with_capacity(ENDED),
            residue: [0.0; 2],
            occupied: 0,
            held: Vec::with_capacity(128),
            last_pitch: None,
            serial: 0,
            seeds: Pcg32::seed_from_u64(seed),
        }
    }

    pub fn reset(&mut self, seed: u64) {
        for bank in 0..BANKS {
            self.free(bank, self.banks[bank].active);
            self.banks[bank].rest();
        }
        self.held.clear();
        (self.newest, self.residue, self.last_pitch) = ((0, 0), [0.0; 2], None);
        self.seeds = Pcg32::seed_from_u64(seed);
    }

    pub fn count(&self, lanes: impl Fn(&Bank) -> Mask) -> usize {
        self.banks.iter().map(|bank| lanes(bank).count_ones() as usize).sum()
    }

    fn places(&self, lanes: impl Fn(&Bank) -> Mask) -> impl Iterator<Item = Place> {
        let banks = self.banks.iter().enumerate();
        banks.flat_map(move |(index, bank)| lanes_in(lanes(bank)).map(move |lane| (index, lane)))
    }

    pub fn voice(&self, (bank, lane): Place) -> &Voice {
        &self.banks[bank].voices[lane]
    }

    /// Calls `change` on the bank and lane of each sounding voice that `wanted` picks.
    fn each(&mut self, wanted: impl Fn(&Voice) -> bool, mut change: impl FnMut(&mut Bank, usize)) {
        for bank in &mut self.banks {
            for lane in lanes_in(bank.active) {
                if wanted(&bank.voices[lane]) {
                    change(bank, lane);
                }
            }
        }
    }

    pub fn notes_down(&self) -> impl Iterator<Item = Note> {
        let voices = self.places(Bank::playing).map(|place| self.voice(place)).filter(|voice| voice.key_down);
        voices.map(|voice| voice.note).chain(self.held.iter().map(|&(note, _)| note))
    }

    fn report_end(&mut self, note: Note) {
        if self.ended.len() < ENDED {
            self.ended.push(note);
        }
    }

    pub fn free(&mut self, bank: usize, lanes: Mask) {
        for lane in lanes_in(lanes) {
            self.close((bank, lane));
        }
        self.banks[bank].stop(lanes);
    }

    fn close(&mut self, (bank, lane): Place) {
        if !std::mem::replace(&mut self.banks[bank].voices[lane].reported, true) {
            self.report_end(self.voice((bank, lane)).note);
        }
    }

    /// Starts a note with `left` samples of the tick to go.
    pub fn note_on(&mut self, shared: &Shared, note: Note, velocity: f32, left: usize) {
        if shared.tables.pitches[note.key as usize].is_none() {
            return self.report_end(note);
        }
        self.occupied |= 1 << note.channel;
        let same_key = |other: &Note| (other.channel, other.key) == (note.channel, note.key);
        self.held.retain(|(other, _)| !same_key(other));
        if shared.values().choice::<VoiceMode>(Param::VOICE_MODE) != VoiceMode::Poly {
            if self.held.len() == self.held.capacity() {
                self.held.remove(0);
            }
            self.held.push((note, velocity));
            return self.play_solo(shared, note, velocity, left);
        }
        // A string that is struck again loses its old note as the new one comes in.
        let seconds = RESTRIKE_SECONDS.max(shared.values()[Param::AMP_ATTACK]);
        self.each(|voice| same_key(&voice.note), |bank, lane| bank.fade(lane, seconds));
        while self.count(Bank::playing) >= shared.values()[Param::VOICE_COUNT] as usize {
            let Some((bank, lane)) = self.least_missed() else { break };
            self.banks[bank].fade(lane, STEAL_SECONDS);
        }
        self.start(shared, note, velocity, None, left);
    }

    /// The quietest voice whose key is up, or else the oldest.
    fn least_missed(&self) -> Option<Place> {
        self.places(Bank::playing).min_by_key(|&(bank, lane)| {
            let voice = self.voice((bank, lane));
            // Positive floats sort as their bits do.
            (if voice.key_down { u32::MAX } else { self.banks[bank].loudness[lane].to_bits() }, voice.serial)
        })
    }

    fn start(&mut self, shared: &Shared, note: Note, velocity: f32, from: Option<f32>, left: usize) {
        let Some(pitch) = shared.tables.pitches[note.key as usize] else { return };
        let (bank, lane) = self.free_place(left);
        let softness = shared.channels.pedal(note.channel, SOFT) / 127.0;
        self.serial += 1;
        let voice = Voice {
            serial: self.serial,
            seed: self.seeds.next_u64(),
            velocity: shared.tables.curve(CurveSlot::VELOCITY).at(velocity).clamp(0.0, 1.0)
                * (1.0 - 0.25 * softness),
            softness,
            own: shared.channels.note_expression(note.channel).unwrap_or_default(),
            ..Voice::new(note, velocity)
        };
        self.banks[bank].start(lane, voice, pitch, from.map_or(0.0, |from| from - pitch));
        (self.newest, self.last_pitch) = ((bank, lane), Some(pitch));
    }

    /// The lowest free lane, which keeps voices in few groups; failing that, the most faded one.
    fn free_place(&mut self, left: usize) -> Place {
        if let Some(place) = self.places(|bank| !bank.active).next() {
            return place;
        }
        let remaining = |&(bank, lane): &Place| {
            (self.banks[bank].motion.fade[lane].to_bits(), self.voice((bank, lane)).serial)
        };
        let (bank, lane) =
            self.places(|bank| bank.motion.fading).min_by_key(remaining).unwrap_or((BANKS - 1, LANES - 1));
        for (residue, last) in self.residue.iter_mut().zip(self.banks[bank].last_output(lane, left)) {
            *residue += last;
        }
        self.free(bank, 1 << lane);
        (bank, lane)
    }

    /// Lifts the keys of the notes that `wanted` picks.
    pub fn note_off(&mut self, shared: &Shared, wanted: impl Fn(&Note) -> bool, left: usize) {
        self.held.retain(|(note, _)| !wanted(note));
        let solo_lifted = self
            .solo()
            .map(|place| self.voice(place))
            .is_some_and(|voice| voice.key_down && wanted(&voice.note));
        let is_poly = shared.values().choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Poly;
        if let Some(&(note, velocity)) = self.held.last().filter(|_| solo_lifted && !is_poly) {
            self.play_solo(shared, note, velocity, left);
            // The host heard of this note's end when it was first replaced.
            self.banks[self.newest.0].voices[self.newest.1].reported = true;
        }
        self.each(
            |voice| voice.key_down && wanted(&voice.note),
            |bank, lane| {
                bank.voices[lane].key_down = false;
                follow_pedals(shared, bank, lane);
            },
        );
    }

    /// The channels that have a key down, a bit each.
    pub fn channels_in_use(&self) -> u16 {
        self.notes_down().fold(0, |channels, note| channels | 1 << note.channel)
    }

    /// Ends notes whatever the pedals say.
    pub fn choke(&mut self, wanted: impl Fn(&Note) -> bool) {
        self.held.retain(|(note, _)| !wanted(note));
        self.each(|voice| wanted(&voice.note), |bank, lane| bank.fade(lane, STEAL_SECONDS));
    }

    /// Moves sounding notes to their pitches in a new tuning.
    pub fn retune(&mut self, shared: &Shared) {
        self.held.retain(|(note, _)| shared.tables.pitches[note.key as usize].is_some());
        self.each(
            |_| true,
            |bank, lane| {
                let key = bank.voices[lane].note.key;
                if let Some(pitch) =
                    shared.tables.pitches[key as usize].filter(|&pitch| pitch != bank.motion.pitch[lane])
                {
                    bank.motion.retarget(lane, key, pitch);
                }
            },
        );
    }
}

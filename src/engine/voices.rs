//! Giving notes to lanes: polyphony, stealing, mono and legato, and the pedals.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::bank::{Bank, Voice};
use super::channels::{Control, SOFT, SOSTENUTO, SUSTAIN};
use super::shared::Shared;
use super::{BANKS, CurveSlot, Expression, Note, Notes, Param, VoiceMode};
use crate::dsp::simd::{LANES, Mask, lanes_in};

/// How long a stolen or choked voice takes to fade, and one whose key is struck again.
const STEAL_SECONDS: f32 = 0.006;
const RESTRIKE_SECONDS: f32 = 0.03;

/// The sustain pedal's depths between which the dampers touch the strings lightly.
const HALF_PEDAL: (f32, f32) = (24.0, 96.0);

/// A pedal is down from this depth.
const PEDAL_DOWN: f32 = 64.0;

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

    fn solo(&self) -> Option<Place> {
        let (bank, lane) = self.newest;
        (self.banks[bank].playing() >> lane & 1 != 0).then_some(self.newest)
    }

    fn play_solo(&mut self, shared: &Shared, note: Note, velocity: f32, left: usize) {
        let legato = shared.values().choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Legato;
        let pitch = shared.tables.pitches[note.key as usize];
        let tied = self.solo().filter(|&place| legato && self.voice(place).key_down);
        if let (Some((bank, lane)), Some(pitch)) = (tied, pitch) {
            self.close((bank, lane));
            let bank = &mut self.banks[bank];
            let own = shared.channels.note_expression(note.channel).unwrap_or_default();
            bank.voices[lane] =
                Voice { note, own, reported: false, volume: 1.0, swell: 1.0, ..bank.voices[lane].clone() };
            bank.motion.stale_controls = !0;
            bank.motion.retarget(lane, note.key, pitch);
            return self.last_pitch = Some(pitch);
        }
        let sounding = self
            .solo()
            .map(|(bank, lane)| self.banks[bank].motion.pitch[lane] + self.banks[bank].motion.slide[lane]);
        let glides = !legato && shared.values()[Param::VOICE_GLIDE] > 0.0;
        self.each(|_| true, |bank, lane| bank.fade(lane, 2.0 * STEAL_SECONDS));
        self.start(shared, note, velocity, sounding.or(self.last_pitch).filter(|_| glides), left);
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

    /// Follows the pedals of `channel`. `caught` says that its sostenuto pedal has just gone down.
    pub fn pedal(&mut self, shared: &Shared, channel: u8, caught: bool) {
        self.each(
            |voice| shared.channels.governs(channel, voice.note.channel),
            |bank, lane| {
                let voice = &mut bank.voices[lane];
                let down = shared.channels.pedal(voice.note.channel, SOSTENUTO) >= PEDAL_DOWN;
                voice.sostenuto = down && (voice.sostenuto || caught && voice.key_down);
                follow_pedals(shared, bank, lane);
            },
        );
    }

    /// Gives a member channel's expression to the notes that it holds. Released notes keep theirs.
    pub fn follow_member(&mut self, shared: &Shared, channel: u8) {
        let Some(expression) = shared.channels.note_expression(channel) else { return };
        self.each(
            |voice| voice.key_down && voice.note.channel == channel,
            |bank, lane| {
                for control in [Control::Pitch, Control::Bend, Control::Pressure, Control::Timbre] {
                    set_own(bank, lane, control, expression[control]);
                }
            },
        );
    }

    pub fn express(&mut self, notes: Notes, expression: Expression, value: f32) {
        self.each(
            |voice| notes.includes(&voice.note),
            |bank, lane| {
                let (voice, share) = (&mut bank.voices[lane], value.clamp(0.0, 1.0));
                match expression {
                    Expression::Volume => voice.volume = value.clamp(0.0, 4.0),
                    Expression::Swell => voice.swell = share,
                    _ => {}
                }
                let (control, value) = match expression {
                    Expression::Tuning => (Control::Pitch, value.clamp(-128.0, 128.0)),
                    Expression::Volume | Expression::Swell => (Control::Gain, voice.volume * voice.swell),
                    Expression::Pan => (Control::Pan, value.clamp(-1.0, 1.0)),
                    Expression::Pressure => (Control::Pressure, share),
                    Expression::Timbre => (Control::Timbre, share),
                    Expression::Vibrato => (Control::Vibrato, share),
                };
                set_own(bank, lane, control, value);
            },
        );
    }

    pub fn modulate(&mut self, notes: Notes, param: Param, travel: f32) {
        self.each(
            |voice| notes.includes(&voice.note),
            |bank, lane| bank.modulation.offset(lane, param, travel),
        );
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

fn set_own(bank: &mut Bank, lane: usize, control: Control, value: f32) {
    if std::mem::replace(&mut bank.voices[lane].own[control], value) != value {
        bank.motion.stale_controls |= control.bit();
    }
}

fn follow_pedals(shared: &Shared, bank: &mut Bank, lane: usize) {
    let voice = &bank.voices[lane];
    let (free, depth) =
        (voice.key_down || voice.sostenuto, shared.channels.pedal(voice.note.channel, SUSTAIN));
    let contact = ((HALF_PEDAL.1 - depth) / (HALF_PEDAL.1 - HALF_PEDAL.0)).clamp(0.0, 1.0);
    bank.hold(lane, free || depth >= PEDAL_DOWN, if free { 0.0 } else { contact.powi(3) });
}

/// Whether the sostenuto pedal of `channel` is down.
pub(super) fn is_sostenuto_down(shared: &Shared, channel: u8) -> bool {
    shared.channels.pedal(channel, SOSTENUTO) >= PEDAL_DOWN
}

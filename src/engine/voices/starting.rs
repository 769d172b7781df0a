//! Starting a note: a voice for each of its players, and the lanes that those take.

use rand::Rng;

use super::general_midi::Approach;
use super::keys::Held;
use super::{FADING_LANES, Place, STEAL_SECONDS, Voices};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{LANES, passed_in_tick};
use crate::engine::bank::{Bank, PressureRole, Seat, USUAL_VELOCITY, Voice};
use crate::engine::channels::{Control, SOFT};
use crate::engine::globals::Globals;
use crate::engine::{CurveSlot, Param, VoiceMode};

/// The velocity that a note is played at: `curve(u·(received/u)^(1 + dynamics))`, with `u` the usual one.
fn played_velocity(globals: &Globals, received: f32) -> f32 {
    let spread = match globals.params.targets[Param::MASTER_DYNAMICS] {
        0.0 => received,
        dynamics => USUAL_VELOCITY * (received.max(1e-3) / USUAL_VELOCITY).portable_powf(1.0 + dynamics),
    };
    globals.tables.curve(CurveSlot::VELOCITY).at(spread).clamp(0.0, 1.0)
}

impl Voices {
    pub(super) fn strike(&mut self, globals: &Globals, Held { note, velocity, .. }: Held, left: usize) {
        let Some(pitch) = globals.pitch(note) else { return };
        let softness = globals.channels.pedal(note.channel, SOFT) / 127.0;
        let (own, players) = (globals.channels.note_expression(note.channel), globals.players());
        let mut approach = self.approach(globals, note);
        let has_portamento = approach.from.is_some();
        approach.tie = approach.tie.or_else(|| self.tie(globals, note));
        self.serial += 1;
        let mut voice = Voice {
            serial: self.serial,
            velocity: played_velocity(globals, velocity) * (1.0 - 0.25 * softness),
            softness,
            pressure_role: match own {
                Some(_) => PressureRole::TakesOver,
                None if self.is_pressed => PressureRole::Leads,
                None => PressureRole::Adds,
            },
            own: own.unwrap_or_default(),
            fade: globals.values().fade_gain(note.key, velocity) / f32::from(players).sqrt(),
            ..Voice::new(note, velocity)
        };
        voice.own[Control::Gain] *= voice.fade;
        self.has_endings = true;

        let is_mono = globals.values().choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Mono;
        let glides = (approach.tie.is_some() || is_mono) && globals.values()[Param::VOICE_GLIDE] > 0.0;
        let sounding = self.solo().map(|(bank, lane)| {
            self.banks[bank].state.modulators.pitch[lane] + self.banks[bank].state.modulators.slide[lane]
        });
        let from = approach.from.or(sounding.or(self.last_pitch).filter(|_| glides));
        // The leader comes last, and so is the newest voice.
        for player in (0..players).rev() {
            let voice = Voice { seat: Seat { player, ..Seat::default() }, ..voice.clone() };
            if let Some(voice) = self.make_way(globals, voice, pitch, approach, left) {
                self.start(globals, voice, pitch, from, left);
            }
        }
        if globals.channels.plays_programs() {
            self.set_up_newest(globals, note.channel, has_portamento);
        }
    }

    /// Slurs, fades or steals the voices that one player's new `voice` meets. Returns the voice to start, or `None`
    /// after a slur.
    fn make_way(
        &mut self,
        globals: &Globals,
        mut voice: Voice,
        pitch: f32,
        Approach { tie, is_mono, .. }: Approach,
        left: usize,
    ) -> Option<Voice> {
        let (note, serial, player, players) =
            (voice.note, voice.serial, voice.seat.player, globals.players());
        // The last player also takes over the voices of players who have left the section.
        let is_own = |other: &Voice| other.seat.player.min(players - 1) == player && other.serial != serial;
        let is_tied = |other: &Voice| Some(other.serial) == tie && other.seat.player == player;
        let tied = self.places(Bank::playing).find(|&place| is_tied(self.voice(place)));
        let fresh = match tied {
            Some(place) => self.slur(globals, place, voice, pitch),
            None => {
                voice.inheritance = self.restrike(globals, &voice, pitch, left);
                if globals.values().is_on(Param::VOICE_SLUR) {
                    self.tongue(&voice);
                }
                Some(voice)
            }
        };
        // A louder ring may have stayed beside a stroke, and goes only when another key is played.
        let is_solo = !globals.is_poly();
        self.each(
            |other| {
                let is_rival = is_solo || is_mono && other.note.channel == note.channel;
                is_own(other)
                    && (Some(other.serial) == tie || is_rival && (tie.is_some() || other.note != note))
            },
            |bank, lane| bank.fade(lane, 2.0 * STEAL_SECONDS),
        );
        if fresh.is_some() && !is_solo {
            let wanted = globals.values()[Param::VOICE_COUNT] * f32::from(players);
            let most = (wanted.min(Param::VOICE_COUNT.info().max) as usize)
                .min(LANES * self.banks.len() - FADING_LANES);
            while self.count(Bank::playing) >= most {
                let Some((bank, lane)) = self.voice_to_steal() else { break };
                self.banks[bank].fade(lane, STEAL_SECONDS);
            }
        }
        fresh
    }

    /// The quietest voice whose key is up, or else the oldest.
    fn voice_to_steal(&self) -> Option<Place> {
        self.places(Bank::playing).min_by_key(|&(bank, lane)| {
            let voice = self.voice((bank, lane));
            // Positive floats sort as their bits do.
            (if voice.key_down { u32::MAX } else { self.banks[bank].loudness[lane].to_bits() }, voice.serial)
        })
    }

    /// Starts `voice` in a free lane. It slides to its `pitch` from the pitch `from`, if there is one.
    fn start(&mut self, globals: &Globals, voice: Voice, pitch: f32, from: Option<f32>, left: usize) {
        let ((bank, lane), seed) = (self.free_place(left), self.seeds.next_u64());
        let seat = Seat::new(voice.seat.player, globals.players(), voice.note.key, seed);
        let (slide, late) =
            (from.map_or(0.0, |from| from - pitch), seat.lateness * globals.section_seconds());
        let passed = passed_in_tick(left) as f32 / globals.sample_rate;
        let late = if late > 0.0 { late + passed } else { 0.0 };
        self.banks[bank].start(lane, Voice { seed, seat, ..voice }, pitch, slide, late);
        (self.newest, self.last_pitch, self.may_sound) = ((bank, lane), Some(pitch), true);
    }

    /// The lowest free lane, which keeps voices in few groups; failing that, the most faded one.
    fn free_place(&mut self, left: usize) -> Place {
        if let Some(place) = self.places(|bank| !bank.active()).next() {
            return place;
        }
        let remaining = |&(bank, lane): &Place| {
            (self.banks[bank].state.modulators.fade[lane].to_bits(), self.voice((bank, lane)).serial)
        };
        let (bank, lane) = self
            .places(|bank| bank.state.modulators.fading)
            .min_by_key(remaining)
            .unwrap_or((self.banks.len() - 1, LANES - 1));
        self.residue.add(self.banks[bank].last_output(lane, left));
        self.free(bank, 1 << lane);
        (bank, lane)
    }
}

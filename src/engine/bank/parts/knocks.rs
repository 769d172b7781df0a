//! Each voice's unpitched sounds: the knock of its start, the hiss of bow or breath, and the sound of its release.
//!
//! These sounds come from the instrument's body, so they take the voice's level but not its envelope, filter or pan.

use super::part::Part;
use crate::dsp::knock::{self, Heard, Knock, Settings};
use crate::dsp::portable::Portable;
use crate::dsp::ramp::Transition;
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::{Param, ReleaseSound};

/// A knock at full level and velocity, and the RMS of the loudest hiss, beside a tone of about ±1.
pub(in crate::engine) const LOUDEST_KNOCK: f32 = 400.0;
const LOUDEST_HISS: f32 = 4.0;

/// The octaves that a knock is duller by at the lowest velocity, when velocity counts in full.
const VELOCITY_OCTAVES: f32 = 2.0;

/// The time constant of a bow's rough start or a wind's chiff, and how many times louder its hiss is then.
const SCRATCH_SECONDS: f32 = 0.05;
const SCRATCH_HISS: f32 = 6.0;

impl ReleaseSound {
    fn settings(self, level: f32) -> Settings {
        match self {
            Self::Damper => Settings { level, rattle: 0.7, seconds: 0.12, hertz: 350.0 },
            Self::Jack => Settings { level: 0.5 * level, rattle: 0.5, seconds: 0.06, hertz: 2200.0 },
            Self::Finger => Settings { level: 0.35 * level, rattle: 0.97, seconds: 0.09, hertz: 3200.0 },
        }
    }
}

#[derive(Default)]
pub(in crate::engine::bank) struct KnocksPart {
    /// Each lane's knock at its start and at its release, and the lanes in which those sound.
    knocks: [[Option<Knock>; LANES]; 2],
    sounding: [Mask; 2],
    /// The lanes that have yet to make the sound of their release.
    unreleased: Mask,
    /// The lanes whose bow hisses or scratches, and those whose breath is heard.
    rubbing: Mask,
    breathing: Mask,
    hiss: Lanes,
    /// What remains of each bow's rough start, 0 to 1.
    pub scratch: Lanes,
    chiff: Lanes,
}

impl Part for KnocksPart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        lanes_in(transition.starting).for_each(|lane| self.strike(globals, state, lane));
    }

    fn stop(&mut self, _: &VoiceState, lanes: Mask) {
        for mask in
            self.sounding.iter_mut().chain([&mut self.unreleased, &mut self.rubbing, &mut self.breathing])
        {
            *mask &= !lanes;
        }
        (self.hiss, self.scratch) = (self.hiss.only(!lanes), self.scratch.only(!lanes));
    }
}

impl KnocksPart {
    /// Starts the knock of a new note in `lane`. A bowed or blown note's knock goes on as its hiss.
    fn strike(&mut self, globals: &Globals, state: &VoiceState, lane: usize) {
        let (values, voice, bowed) =
            (&state.params, &state.voices[lane], state.routing.bowed >> lane & 1 != 0);
        let value = |param: Param| values[param][lane];
        let may_sound = |param: Param| value(param) > 0.0 || values.moves(globals, param);
        let rubs = bowed && (may_sound(Param::EXCITER_HISS) || may_sound(Param::EXCITER_SCRATCH));
        let breathes = state.routing.blown >> lane & 1 != 0 && may_sound(Param::WIND_NOISE);
        self.unreleased |= 1 << lane;
        if value(Param::KNOCK_LEVEL) > 0.0 || rubs || breathes {
            let duller = VELOCITY_OCTAVES * value(Param::EXCITER_VELOCITY) * (1.0 - voice.velocity);
            let settings = Settings {
                level: LOUDEST_KNOCK * value(Param::KNOCK_LEVEL) * state.stroke_strength(lane),
                rattle: value(Param::KNOCK_RATTLE),
                seconds: value(Param::KNOCK_LENGTH),
                hertz: value(Param::KNOCK_TONE) * (-duller).portable_exp2(),
            };
            self.knocks[0][lane] =
                Some(Knock::new(settings, globals.sample_rate, voice.seed.rotate_left(17)));
            self.sounding[0] |= 1 << lane;
            self.rubbing |= Mask::from(rubs) << lane;
            self.breathing |= Mask::from(breathes) << lane;
            self.chiff[lane] = value(Param::WIND_CHIFF);
            self.scratch[lane] = if rubs { value(Param::EXCITER_SCRATCH) } else { 0.0 };
        }
    }

    /// Starts the sound of release in each of `lanes`, once for each note.
    pub fn release(&mut self, globals: &Globals, state: &VoiceState, lanes: Mask) {
        let sound: ReleaseSound = globals.values().choice(Param::KNOCK_RELEASE_SOUND);
        let levels = state.params[Param::KNOCK_RELEASE] * state.strength * LOUDEST_KNOCK;
        for lane in lanes_in(lanes & self.unreleased & levels.mask(|level| level > 0.0)) {
            let seed = state.voices[lane].seed.rotate_left(41);
            self.knocks[1][lane] = Some(Knock::new(sound.settings(levels[lane]), globals.sample_rate, seed));
            self.sounding[1] |= 1 << lane;
        }
        self.unreleased &= !lanes;
    }

    /// Ends the knocks that are over and updates the hiss. Call this on each point of the control grid.
    #[inline(always)]
    pub fn tick(&mut self, globals: &Globals, state: &VoiceState) {
        if self.is_sounding() {
            self.advance(globals, state);
        }
    }

    fn advance(&mut self, globals: &Globals, state: &VoiceState) {
        for (knocks, sounding) in self.knocks.iter().zip(&mut self.sounding) {
            for lane in lanes_in(*sounding) {
                if knocks[lane].as_ref().is_none_or(|knock| knock.is_over(&globals.knock_waves)) {
                    *sounding &= !(1 << lane);
                }
            }
        }
        if self.rubbing | self.breathing == 0 {
            return;
        }
        self.sounding[0] |= self.rubbing | self.breathing;
        let (params, gate, envelope) = (&state.params, state.modulators.gate.now, state.modulators.amp.level);
        let (effort, rough) = (state.strength * state.swell, self.scratch * SCRATCH_HISS + 1.0);
        self.hiss = (params[Param::EXCITER_HISS] * rough * (effort * gate * envelope) * LOUDEST_HISS)
            .only(self.rubbing);
        if self.breathing != 0 {
            // The noise falls half as far as the tone, so soft notes and endings are breathy.
            let flow = envelope.each(f32::sqrt) + self.chiff * gate * SCRATCH_HISS;
            let noise = params[Param::WIND_NOISE] * params[Param::WIND_LEVEL] * effort.each(f32::sqrt) * flow;
            self.hiss = self.hiss + (noise * LOUDEST_HISS).only(self.breathing);
        }
        let kept = 1.0 - (globals.tick_seconds / SCRATCH_SECONDS).min(1.0);
        for start in [&mut self.scratch, &mut self.chiff] {
            *start = start.each(|left| if left > 1e-3 { left * kept } else { 0.0 });
        }
    }

    /// Ends the knocks whose tails have fallen under `least`, after each voice's `gain`. Hiss goes on.
    /// Returns the lanes that still sound.
    pub fn end_under(&mut self, globals: &Globals, least: f32, gain: Lanes) -> Mask {
        let hissing = [self.rubbing | self.breathing, 0];
        for ((knocks, sounding), hissing) in self.knocks.iter().zip(&mut self.sounding).zip(hissing) {
            for lane in lanes_in(*sounding & !hissing) {
                let level = knocks[lane].as_ref().and_then(|knock| knock.tail_level(&globals.knock_waves));
                *sounding &= !(Mask::from(level.is_some_and(|level| level * gain[lane] < least)) << lane);
            }
        }
        self.sounding[0] | self.sounding[1]
    }

    #[inline(always)]
    pub fn is_sounding(&self) -> bool {
        self.sounding != [0; 2]
    }

    /// Adds the next samples of every knock and hiss to `output`, each with its voice's `gain`.
    pub fn add(&mut self, globals: &Globals, gain: &Lanes, output: &mut [f32]) {
        let hisses = [&self.hiss, &Lanes::ZERO];
        let heard =
            self.knocks.iter_mut().zip(self.sounding).zip(hisses).flat_map(|((knocks, sounding), hiss)| {
                let used = &mut knocks[..(Mask::BITS - sounding.leading_zeros()) as usize];
                used.iter_mut().enumerate().filter_map(move |(lane, knock)| {
                    let knock = knock.as_mut().filter(|_| sounding >> lane & 1 != 0)?;
                    Some(Heard { knock, hiss: hiss[lane], gain: gain[lane] })
                })
            });
        knock::add(globals.cpu, &globals.knock_waves, heard, output);
    }
}

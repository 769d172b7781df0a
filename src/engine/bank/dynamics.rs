//! How hard a note is played after its start: by a slur's velocity, by breath, by pressure and by expression.

use super::modulators::{EFFORT, GAIN};
use super::state::VoiceState;
use super::voice::{PressureRole, Voice, strength};
use crate::dsp::simd::{Lanes, Mask, lanes_in};
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::playing::BreathMode;
use crate::engine::{Drive, Param, ProgramRole, Source};

/// How long a finger's pressure takes to replace the velocity that it struck with.
const TAKEOVER_SECONDS: f32 = 0.1;

impl VoiceState {
    /// Decides which controls play each starting lane. Breath, once it has been received, stands in for velocity.
    pub(super) fn begin_dynamics(&mut self, globals: &Globals, has_program: bool, starting: Mask) {
        let values = globals.values();
        let drive = Drive::of(values, |param| self.params.may_be_on(globals, param), has_program);
        let driven = drive.is_driven()
            || has_program && values.choice::<ProgramRole>(Param::PROGRAM_ROLE) != ProgramRole::Processor;
        let plays = |source: Source, by_default: bool| match values.choice(Param::BREATH_MODE) {
            BreathMode::Auto => by_default && !globals.matrix.uses(source),
            mode => mode == BreathMode::On,
        };
        let played = plays(
            Source::Breath,
            drive.takes_effort || !globals.is_poly() || driven && globals.channels.plays_programs(),
        );
        let pressed = drive.is_blown && plays(Source::Pressure, true);
        for (lanes, wanted) in [
            (&mut self.follows_velocity, driven),
            (&mut self.follows_breath, played),
            (&mut self.follows_pressure, pressed),
        ] {
            *lanes = *lanes & !starting | if wanted { starting } else { 0 };
        }
        self.swell.take(starting, Lanes::splat(1.0));
        for lane in lanes_in(starting) {
            let voice = &mut self.voices[lane];
            let control = |control| globals.channels.control(voice.note.channel, control);
            let pressure =
                Control::Pressure.combine(control(Control::Pressure), voice.own[Control::Pressure]);
            let leads = f32::from(pressed && pressure > 0.0 && voice.pressure_role != PressureRole::Adds);
            self.modulators.velocity.jump(lane, voice.velocity);
            self.modulators.pressure_lead.jump(lane, leads);
            if driven && played && control(Control::Blown) > 0.0 {
                voice.velocity = control(Control::Breath);
            } else if pressed {
                voice.velocity = pressure + (1.0 - pressure) * voice.velocity * (1.0 - leads);
            }
        }
    }

    /// Ties the voice in `lane` to the note of `next`.
    pub fn slur(&mut self, globals: &Globals, lane: usize, next: Voice, pitch: f32) {
        let kept = if self.is_starting(lane) { next.velocity } else { self.voices[lane].velocity };
        let Voice { seed, softness, share, inheritance, seat, .. } = self.voices[lane];
        self.modulators.slur(
            lane,
            next.note.key,
            pitch,
            next.velocity,
            seat.lateness * globals.section_seconds(),
        );
        self.voices[lane] = Voice { seed, softness, share, inheritance, seat, velocity: kept, ..next };
    }

    /// The gain that breath gives each voice, or pressure where that has replaced the velocity.
    #[inline(always)]
    pub(super) fn breath_gain(&self) -> Lanes {
        let (modulators, mut gain) = (&self.modulators, Lanes::splat(1.0));
        gain.take(self.follows_breath, modulators.control(Control::Wind));
        if self.follows_pressure == 0 {
            return gain;
        }
        let lead = modulators.pressure_lead.now * self.blown_share().each(|blown| 1.0 - blown);
        gain * ((modulators.control(Control::Pressure) - 1.0) * lead + 1.0)
    }

    /// For each voice, 1 where the breath controller has taken the place of velocity, and otherwise 0.
    #[inline(always)]
    fn blown_share(&self) -> Lanes {
        self.modulators.control(Control::Blown).only(self.follows_breath)
    }

    /// The velocity of each voice's last key, with what pressure adds to it or puts in its place.
    fn pressed_velocities(&mut self, globals: &Globals, lanes: Mask) -> Lanes {
        let modulators = &mut self.modulators;
        let pressure = modulators.control(Control::Pressure).only(self.follows_pressure);
        let is_fresh = modulators.pressure_lead.target().mask(|lead| lead == 0.0);
        for lane in lanes_in(lanes & is_fresh & pressure.mask(|pressure| pressure > 0.0)) {
            if self.voices[lane].pressure_role == PressureRole::TakesOver {
                modulators.pressure_lead.steer(lane, 1.0, (TAKEOVER_SECONDS / globals.tick_seconds).ceil());
            }
        }
        let struck = modulators.velocity.now * modulators.pressure_lead.now.each(|lead| 1.0 - lead);
        pressure + pressure.each(|pressure| 1.0 - pressure) * struck
    }

    /// Updates the velocity of each voice in `lanes` that a bow, breath or program keeps going.
    pub(super) fn follow_dynamics(&mut self, globals: &Globals, lanes: Mask) {
        let (pressed, blown) = (self.pressed_velocities(globals, lanes), self.blown_share());
        let modulators = &mut self.modulators;
        let velocities =
            pressed * blown.each(|blown| 1.0 - blown) + modulators.control(Control::Breath) * blown;
        for lane in lanes_in(lanes & self.follows_velocity) {
            let velocity = velocities[lane];
            if std::mem::replace(&mut self.voices[lane].velocity, velocity) != velocity {
                let amount = self.params[Param::AMP_VELOCITY][lane];
                self.swell[lane] = strength(velocity, amount) / self.strength[lane];
                modulators.sources[Source::Velocity][lane] = velocity;
                modulators.sources.moved |= Source::Velocity.bit();
                // Velocity is part of the hardness, which sustained partials follow.
                self.params.changed.insert(Param::EXCITER_HARDNESS);
            }
        }
        modulators.changes |=
            EFFORT | if (self.follows_breath | self.follows_pressure) & lanes != 0 { GAIN } else { 0 };
    }
}

//! How hard a note is played after its start: by a slur's velocity, by breath and by expression.

use super::modulators::GAIN;
use super::state::VoiceState;
use super::voice::{Voice, strength};
use crate::dsp::simd::{Lanes, Mask, lanes_in};
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::playing::BreathMode;
use crate::engine::{Drive, Param, ProgramRole, Source};

impl VoiceState {
    /// Says how starting lanes are played. Breath, once it has been received, stands in for velocity.
    pub(super) fn begin_dynamics(&mut self, globals: &Globals, has_program: bool, starting: Mask) {
        let values = globals.values();
        let drive = Drive::of(values, |param| self.params.may_be_on(globals, param), has_program);
        let driven = drive.is_driven()
            || has_program && values.choice::<ProgramRole>(Param::PROGRAM_ROLE) != ProgramRole::Processor;
        let played = match values.choice(Param::BREATH_MODE) {
            BreathMode::Auto => {
                (drive.takes_effort || !globals.is_poly()) && !globals.matrix.uses(Source::Breath)
            }
            mode => mode == BreathMode::On,
        };
        for (lanes, wanted) in [(&mut self.follows_velocity, driven), (&mut self.follows_breath, played)] {
            *lanes = *lanes & !starting | if wanted { starting } else { 0 };
        }
        self.swell.take(starting, Lanes::splat(1.0));
        for lane in lanes_in(starting) {
            let voice = &mut self.voices[lane];
            self.modulators.velocity.jump(lane, voice.velocity);
            if driven && played && globals.channels.control(voice.note.channel, Control::Blown) > 0.0 {
                voice.velocity = globals.channels.control(voice.note.channel, Control::Wind);
            }
        }
    }

    /// Ties the voice in `lane` to the note of `next`.
    pub fn slur(&mut self, lane: usize, next: Voice, pitch: f32) {
        let voice = &mut self.voices[lane];
        let kept = if self.starting >> lane & 1 != 0 { next.velocity } else { voice.velocity };
        let Voice { serial, seed, softness, share, inheritance, .. } = *voice;
        self.modulators.slur(lane, next.note.key, pitch, next.velocity);
        *voice = Voice { serial, seed, softness, share, inheritance, velocity: kept, ..next };
    }

    /// Gives the driven ones among `lanes` the velocity that they are now played at.
    pub(super) fn follow_dynamics(&mut self, lanes: Mask) {
        let modulators = &mut self.modulators;
        let blown = modulators.control(Control::Blown).only(self.follows_breath);
        let velocities = modulators.velocity.now * blown.each(|blown| 1.0 - blown)
            + modulators.control(Control::Wind) * blown;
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
        if self.follows_breath & lanes != 0 {
            modulators.changes |= GAIN;
        }
    }
}

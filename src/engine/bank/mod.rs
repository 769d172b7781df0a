//! Sixteen voices, side by side in lanes.
//!
//! On each point of the control grid the [`VoiceState`] moves on, and then each of the `parts` follows
//! what has changed in it. Between points, `render` runs the signal path.

mod dynamics;
mod history;
mod modulators;
mod params;
mod parts;
mod render;
mod restrike;
pub(super) mod retiring;
mod routing;
mod scratch;
mod seat;
mod sources;
mod state;
mod touch;
mod voice;

pub(crate) use modulators::Drift;
use modulators::{EFFORT, PRESSURE};
pub(crate) use parts::treble_loss;
use parts::{Evenness, Output, Parts};
pub(super) use parts::{LOUDEST_KNOCK, VOICE_GAIN};
pub(crate) use parts::{Pattern, breath_at, tilted};
use routing::Routing;
pub(super) use scratch::Scratch;
pub(crate) use seat::Seat;
use state::VoiceState;
pub(super) use touch::clicking_seconds;
pub(crate) use touch::exciter_cutoff;
pub(super) use voice::{Inheritance, PressureRole, USUAL_VELOCITY, Voice, strength};

use super::globals::Globals;
use super::programs::Programs;
use crate::dsp::ramp::Transition;
use crate::dsp::simd::{Lanes, Mask, TICK, lanes_in, vectorized};
use crate::lang::signal::Stage;

pub(super) struct Bank {
    /// This bank's place among its layer's banks.
    index: usize,
    pub state: VoiceState,
    parts: Parts,
    evenness: Evenness,
    output: Output,
    /// Lanes whose release or fade starts at the next sample.
    releasing: Mask,
    /// Lanes whose program blew up in this tick.
    blown: Mask,
    /// Lanes that have sounded since their energy was last read.
    measured: Mask,
    /// Whether any ramp may still be moving.
    unsettled: bool,
    /// Each voice's RMS level when it was last read, after its envelope.
    pub loudness: Lanes,
}

impl Bank {
    /// Makes an idle bank. With no `lowest_hertz` it has no strings, which are most of a bank's memory.
    pub fn new(sample_rate: f32, lowest_hertz: Option<f32>) -> Box<Self> {
        Box::new(Self {
            index: 0,
            state: VoiceState::default(),
            parts: Parts::new(sample_rate, lowest_hertz),
            evenness: Evenness::default(),
            output: Output::default(),
            releasing: 0,
            blown: 0,
            measured: 0,
            unsettled: false,
            loudness: Lanes::ZERO,
        })
    }

    /// Resets an idle bank to serve at `index` among another layer's banks.
    pub fn move_to(&mut self, index: usize) {
        self.rest();
        self.state.params.clear_offsets(0, true);
        (self.index, self.state.params.missed_changes) = (index, true);
    }

    /// Whether a lane's note dies away by itself, with no release.
    pub fn rings_out(&self, lane: usize) -> bool {
        self.state.routing.lasting >> lane & 1 == 0
    }

    /// The lanes that hold a voice, including late players that have yet to start.
    #[inline(always)]
    pub fn active(&self) -> Mask {
        self.state.active | self.state.waiting
    }

    /// The lanes that count against the voice limit.
    pub fn playing(&self) -> Mask {
        self.active() & !self.state.modulators.fading
    }

    /// Starts `voice` in a free lane, `slide` semitones from its `pitch`. It starts at the next sample, unless it is
    /// `late`: then it waits for the first grid point that is that many seconds past the last one.
    pub fn start(&mut self, lane: usize, voice: Voice, pitch: f32, slide: f32, late: f32) {
        let (is_idle, state) = (self.active() == 0, &mut self.state);
        state.modulators.place(lane, &voice, pitch, slide);
        state.params.clear_offsets(lane, is_idle);
        (state.voices[lane], state.overdue[lane]) = (voice, 0.0);
        if late > 0.0 {
            (state.modulators.age[lane], state.waiting) = (-late, state.waiting | 1 << lane);
        } else {
            (state.active, state.starting) = (state.active | 1 << lane, state.starting | 1 << lane);
        }
        self.loudness[lane] = 1.0;
    }

    /// Follows a change of keys or pedals. `damper` is how firmly the string is stopped, 0 to 1.
    pub fn hold(&mut self, lane: usize, gate: bool, damper: f32) {
        if self.state.modulators.hold(lane, gate, damper) {
            self.releasing |= 1 << lane & self.state.active;
        }
    }

    /// Fades a lane out over at most `seconds`, and then frees it.
    pub fn fade(&mut self, lane: usize, seconds: f32) {
        self.state.modulators.fade_out(lane, seconds);
        self.releasing |= 1 << lane & self.state.active;
    }

    /// Frees lanes at once.
    pub fn stop(&mut self, lanes: Mask) {
        self.parts.stop(&self.state, lanes);
        self.output.amp.stop(lanes);
        let VoiceState { active, starting, waiting, modulators, routing, .. } = &mut self.state;
        routing.remove(lanes);
        let own = [&mut self.releasing, &mut self.measured, &mut self.blown];
        own.into_iter()
            .chain([active, starting, waiting, &mut modulators.fading])
            .for_each(|mask| *mask &= !lanes);
    }

    /// Resets the modulators of an idle bank, whose leftovers would retune the next notes needlessly.
    pub fn rest(&mut self) {
        self.state.modulators = Default::default();
        self.state.params.changed = Default::default();
    }

    /// What `lane` last added to each channel, with `left` samples of the tick to go.
    pub fn last_output(&self, lane: usize, left: usize) -> [f32; 2] {
        if self.state.is_starting(lane) { [0.0; 2] } else { self.output.amp.last_output(lane, left) }
    }

    /// The note's frequency and its filter's cutoff, in hertz.
    pub fn hertz(&self, lane: usize, sample_rate: f32) -> [f32; 2] {
        [self.state.frequency[lane], self.parts.filter.cutoff(lane)].map(|cycles| cycles * sample_rate)
    }

    pub fn take_blown(&mut self) -> Mask {
        std::mem::take(&mut self.blown)
    }

    /// The lanes whose gain reached zero for good in the last tick, and those that were faded before they began.
    #[inline(always)]
    pub fn finished(&self) -> Mask {
        let VoiceState { modulators, active, starting, waiting, .. } = &self.state;
        (modulators.amp.over | modulators.faded) & active & !starting | modulators.fading & waiting
    }

    /// Whether a note starts or is released at the next sample.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.state.starting | self.releasing != 0
    }

    /// Brings the controls up to date, with `left` samples of the tick to go. The lanes in
    /// `watched` are modulated even if they are idle, because the effects follow them.
    pub fn control(&mut self, globals: &Globals, programs: &mut Programs, left: usize, watched: Mask) {
        let state = &mut self.state;
        if left == TICK {
            state.modulators.age = state.modulators.age + globals.tick_seconds;
            if state.waiting != 0 {
                state.start_late_players();
            }
            state.history.advance(&state.frequency, state.modulators.damper.now, globals.tick_seconds);
            if std::mem::take(&mut self.unsettled) {
                self.parts.settle();
                self.output.amp.settle();
            }
            self.parts.knocks.tick(globals, state);
        }
        let is_moving = state.modulators.is_moving(globals, state.active)
            || state.params.is_stale()
            || self.parts.is_moving()
            || self.evenness.moving & state.active != 0;
        if self.is_due() || is_moving || globals.has_changes() || programs.is_restless() {
            vectorized(
                globals.cpu,
                #[inline(always)]
                || self.update(globals, programs, left, watched),
            );
        }
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, programs: &mut Programs, left: usize, watched: Mask) {
        let state = &mut self.state;
        let starting = std::mem::take(&mut state.starting);
        let (releasing, sounding) = (std::mem::take(&mut self.releasing), state.active & !starting);
        let transition = Transition { starting, moving: if left == TICK { sounding } else { 0 }, left };
        state.params.follow(globals);
        if left == TICK {
            state.modulators.advance(globals, &state.params, &state.voices, sounding, watched & !starting);
            let kinds = if state.follows_pressure & sounding == 0 { EFFORT } else { EFFORT | PRESSURE };
            if state.modulators.changes & kinds != 0 {
                state.follow_dynamics(globals, sounding);
            }
        }
        if starting != 0 {
            state.begin_dynamics(globals, programs.is_running(), starting);
            state.begin_modulators(globals, starting);
        }
        state.params.evaluate(globals, &mut state.modulators.sources, starting, state.active | watched);
        if state.active != 0 {
            self.update_parts(globals, programs, transition);
            self.update_output(globals, programs.lingering(self.index), transition, releasing);
        }
        if left == TICK {
            self.state.params.changed = Default::default();
        }
        self.unsettled = true;
    }

    #[inline(always)]
    fn update_parts(&mut self, globals: &Globals, programs: &mut Programs, transition: Transition) {
        let (state, starting, has_program) = (&mut self.state, transition.starting, programs.is_running());
        state.follow_pitch(globals, transition);
        if starting != 0 {
            state.routing.add(Routing::choose(globals, &state.params, has_program, starting));
            state.begin_touch(globals, starting);
            state.inherit(starting, if has_program { !0 } else { state.routing.side_chain }, transition.left);
        }
        state.follow_hardness(globals, transition.lanes());
        self.parts.update(globals, state, transition);
        self.evenness.update(globals, state, (&self.parts.pattern, &self.parts.partials), transition);
        self.parts.set_stereo(programs.is_stereo() || self.parts.string.is_wide());
        if has_program {
            let controls = state.program_controls(globals, Stage::Voice);
            programs.update(self.index, transition, &controls, &globals.tables.curves);
            lanes_in(starting)
                .for_each(|lane| state.history.sustain[lane] = programs.lowest_sustain(self.index, lane));
        }
    }

    /// A note's start and release do not wait for the grid, so their envelopes run up to it at once.
    #[inline(always)]
    fn update_output(&mut self, globals: &Globals, lingering: Mask, transition: Transition, releasing: Mask) {
        let (state, Transition { starting, left, .. }) = (&mut self.state, transition);
        self.output.start(globals, state, transition, self.parts.shaper.started);
        let due = state.modulators.linger(lingering) & state.active | starting | releasing;
        if due != 0 {
            let (modulators, seconds) = (&mut state.modulators, left as f32 / globals.sample_rate);
            modulators.catch_up(globals, &state.params, due, state.routing.lasting, seconds);
            let damped = releasing & !modulators.fading & modulators.release_speed.mask(|speed| speed > 0.5);
            self.parts.knocks.release(globals, state, damped);
        }
        self.output.update(globals, state, transition, due);
    }
}

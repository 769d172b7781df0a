//! Sixteen voices, side by side in lanes.
//!
//! On each point of the control grid, `motion` moves what changes with time, `modulation` turns
//! that into each voice's parameter values, and `aim` retunes only the parts whose inputs changed.
//! Between points, `render` runs the signal path.

mod aim;

mod inserts;
mod modulation;
mod motion;
mod onset;
mod render;
mod voice;

use inserts::Inserts;
use modulation::Modulation;
use motion::Motion;
pub(super) use render::Scratch;
pub(super) use voice::Voice;

use super::programs::Programs;
use super::shared::Shared;
use super::{Note, Param};
use crate::dsp::amp::Amp;

use crate::dsp::exciter::Stroke;
use crate::dsp::partials::Partials;
use crate::dsp::ramp::{Aim, Ramp};
use crate::dsp::simd::{LANES, Lanes, Mask, TICK, lanes_in, vectorized};
use crate::dsp::string::Strings;

/// A voice whose signal stays under this, 100 dB down, has ended.
const QUIET: f32 = 1e-5;

/// The lanes that use each part of the signal path. A note keeps the parts that it starts with.
#[derive(Clone, Copy, Default)]
struct Parts {
    /// The first and the second plane of vibration.
    strings: [Mask; 2],
    partials: Mask,
    /// Partials that do not decay, that resonate with the string, or with the exciter's signal.
    sustained: Mask,
    string_fed: Mask,
    signal_fed: Mask,
    bowed: Mask,
    side_chain: Mask,
    /// Lanes that are kept going, and so do not end by falling quiet.
    driven: Mask,
}

impl Parts {
    fn masks(&mut self) -> [&mut Mask; 9] {
        let Self {
            strings: [first, second],
            partials,
            sustained,
            string_fed,
            signal_fed,
            bowed,
            side_chain,
            driven,
        } = self;
        [first, second, partials, sustained, string_fed, signal_fed, bowed, side_chain, driven]
    }
}

/// The gains between the parts.
#[derive(Default)]
struct Levels {
    side_chain: Ramp,
    into_string: Ramp,
    second_plane: Ramp,
    side: Ramp,
    string: Ramp,
    partials: Ramp,
    direct: Ramp,
    program: Ramp,
}

pub(super) struct Bank {
    index: usize,
    pub voices: [Voice; LANES],
    pub active: Mask,
    /// Lanes whose note starts at the next sample.
    starting: Mask,
    /// Lanes whose release or fade starts at the next sample.
    releasing: Mask,
    /// Lanes whose program blew up in this tick.
    blown: Mask,
    /// Lanes that have sounded since their energy was last read.
    measured: Mask,
    /// Whether any ramp may still be moving.
    unsettled: bool,
    pub motion: Motion,
    pub modulation: Modulation,
    parts: Parts,
    /// Cycles a sample, before each part's own detuning.
    frequency: Lanes,
    /// The gain that velocity gives each voice.
    strength: Lanes,
    /// ±1, so that a chord's attacks do not all push the same way.
    polarity: Lanes,
    /// The note's frequency over the cutoff of what struck it.
    softness: Lanes,
    /// Falls from 1 to 0 as a note nears the highest that a string can play.
    headroom: Lanes,
    /// Each voice's RMS level when it was last read, after its envelope.
    pub loudness: Lanes,
    strokes: [Option<Stroke>; LANES],
    striking: Mask,
    noises: [rand_pcg::Pcg32; LANES],
    strings: [Strings; 2],
    partials: Partials,
    inserts: Inserts,
    levels: Levels,
    amp: Amp,
}

impl Bank {
    pub fn new(index: usize, sample_rate: f32) -> Self {
        Self {
            index,
            voices: std::array::from_fn(|_| Voice::new(Note { channel: 0, key: 60, id: None }, 0.0)),
            active: 0,
            starting: 0,
            releasing: 0,
            blown: 0,
            measured: 0,
            unsettled: false,
            motion: Motion::default(),
            modulation: Modulation::default(),
            parts: Parts::default(),
            frequency: Lanes::ZERO,
            strength: Lanes::ZERO,
            polarity: Lanes::ZERO,
            softness: Lanes::ZERO,
            headroom: Lanes::ZERO,
            loudness: Lanes::ZERO,
            strokes: Default::default(),
            striking: 0,
            noises: std::array::from_fn(|_| rand::SeedableRng::seed_from_u64(0)),
            strings: [Strings::new(sample_rate), Strings::new(sample_rate)],
            partials: Partials::default(),
            inserts: Inserts::default(),
            levels: Levels::default(),
            amp: Amp::default(),
        }
    }

    /// The lanes that count against the voice limit.
    pub fn playing(&self) -> Mask {
        self.active & !self.motion.fading
    }

    /// Starts `voice` in a free lane at the next sample, `slide` semitones from its `pitch`.
    pub fn start(&mut self, lane: usize, voice: Voice, pitch: f32, slide: f32) {
        self.motion.place(lane, &voice, pitch, slide);
        self.modulation.clear_offsets(lane, self.active == 0);
        self.voices[lane] = voice;
        self.loudness[lane] = 1.0;
        self.active |= 1 << lane;
        self.starting |= 1 << lane;
    }

    /// Follows a change of keys or pedals. `damper` is how firmly the string is stopped, 0 to 1.
    pub fn hold(&mut self, lane: usize, gate: bool, damper: f32) {
        if self.motion.hold(lane, gate, damper) {
            self.releasing |= 1 << lane;
        }
    }

    /// Fades a lane out over at most `seconds`, and then frees it.
    pub fn fade(&mut self, lane: usize, seconds: f32) {
        self.motion.fade_out(lane, seconds);
        self.releasing |= 1 << lane;
    }

    /// Frees lanes at once.
    pub fn stop(&mut self, lanes: Mask) {
        for mask in [&mut self.active, &mut self.starting, &mut self.releasing, &mut self.measured] {
            *mask &= !lanes;
        }
        (self.striking, self.blown) = (self.striking & !lanes, self.blown & !lanes);
        self.motion.fading &= !lanes;
        for (strings, used) in self.strings.iter_mut().zip(self.parts.strings) {
            if used & lanes != 0 {
                strings.stop(lanes);
            }
        }
        if self.parts.partials & lanes != 0 {
            self.partials.reset(lanes, 0);
        }
        self.parts.masks().into_iter().for_each(|mask| *mask &= !lanes);
        self.amp.stop(lanes);
    }

    /// Forgets the motion of an idle bank, whose leftovers would retune the next notes needlessly.
    pub fn rest(&mut self) {
        self.motion = Motion::default();
        self.modulation.changed = Default::default();
    }

    /// What `lane` last added to each channel, with `left` samples of the tick to go.
    pub fn last_output(&self, lane: usize, left: usize) -> [f32; 2] {
        if self.starting >> lane & 1 != 0 { [0.0; 2] } else { self.amp.last_output(lane, left) }
    }

    /// The note's frequency and its filter's cutoff.
    pub fn hertz(&self, lane: usize, sample_rate: f32) -> [f32; 2] {
        [self.frequency[lane], self.inserts.cutoff(lane)].map(|cycles| cycles * sample_rate)
    }

    pub fn take_blown(&mut self) -> Mask {
        std::mem::take(&mut self.blown)
    }

    /// The lanes whose gain reached zero for good in the last tick.
    #[inline(always)]
    pub fn finished(&self) -> Mask {
        (self.motion.amp.over | self.motion.faded) & self.active & !self.starting
    }

    /// Reads each voice's level over the last so many samples, and fades those that have died.
    pub fn retire_quiet(&mut self, shared: &Shared, samples: usize, has_program: bool) {
        let power = self.amp.take_energy() * (1.0 / samples as f32);
        self.loudness.take(self.measured, power.each(f32::sqrt) * self.motion.amp.level);
        let values = &self.modulation;
        // A held note may only be hidden, by a filter or a level, until it has had time to decay.
        let longest = (values[Param::STRING_DECAY]
            * values[Param::STRING_AFTERSOUND].each(|ratio| ratio.max(1.0)))
        .only(self.parts.strings[0])
        .zip(values[Param::PARTIALS_DECAY].only(self.parts.partials), f32::max);
        let spent = (self.motion.age - longest * self.motion.decay_scale).mask(|past| past > 0.0)
            & !self.parts.driven;
        let released = self.motion.release_speed.mask(|speed| speed >= 1.0);
        // A program may fall silent and then echo, so only its envelope ends it.
        let quiet =
            if has_program { 0 } else { self.loudness.mask(|level| level < QUIET) & (spent | released) };
        let broken = power.mask(|power| !power.is_finite());
        for lane in lanes_in((quiet | broken) & self.measured) {
            self.fade(lane, 0.0);
        }
        self.measured = self.active & !self.starting;
        if self.parts.sustained != 0 {
            self.partials.restore_levels(shared.cpu);
        }
    }

    /// Whether a note starts or is released at the next sample.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.starting | self.releasing != 0
    }

    /// Brings the controls up to date, with `left` samples of the tick to go. The lanes in
    /// `watched` are modulated even if they are idle, because the effects follow them.
    pub fn control(&mut self, shared: &Shared, programs: &mut Programs, left: usize, watched: Mask) {
        if left == TICK {
            self.motion.age = self.motion.age + shared.tick_seconds;
            if self.unsettled {
                self.settle();
            }
        }
        let restless = self.motion.is_moving(shared, self.active)
            || self.modulation.is_stale()
            || self.inserts.is_switching()
            || self.is_sliding();
        if self.is_due() || restless || shared.has_news() || programs.is_running() {
            vectorized(
                shared.cpu,
                #[inline(always)]
                || self.update(shared, programs, left, watched),
            );
        }
    }

    #[inline(always)]
    fn is_sliding(&self) -> bool {
        self.strings[0].sliding | self.strings[1].sliding != 0
    }

    fn settle(&mut self) {
        let Levels { side_chain, into_string, second_plane, side, string, partials, direct, program } =
            &mut self.levels;
        for ramp in [side_chain, into_string, second_plane, side, string, partials, direct, program] {
            ramp.settle();
        }
        self.strings.iter_mut().for_each(Strings::settle);
        self.amp.settle();
        self.unsettled = false;
    }

    #[inline(always)]
    fn update(&mut self, shared: &Shared, programs: &mut Programs, left: usize, watched: Mask) {
        let starting = std::mem::take(&mut self.starting);
        let releasing = std::mem::take(&mut self.releasing);
        let aim = Aim { starting, moving: if left == TICK { self.active & !starting } else { 0 }, left };
        self.modulation.follow(shared);
        if left == TICK {
            self.motion.advance(
                shared,
                &self.modulation,
                &self.voices,
                self.active & !starting,
                watched & !starting,
            );
        }
        if starting != 0 {
            self.begin(shared, starting);
        }
        self.modulation.evaluate(shared, &mut self.motion, starting, self.active | watched);
        if self.active != 0 {
            self.aim(shared, programs, aim, releasing);
        }
        if left == TICK {
            self.modulation.changed = Default::default();
        }
        self.unsettled = true;
    }
}

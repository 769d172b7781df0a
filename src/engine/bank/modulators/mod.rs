//! What moves with time in a bank: controls, envelopes, LFOs, glides and fades.

mod controls;
mod drift;
mod pitch;
mod slew;

pub(crate) use drift::Drift;
use rand::SeedableRng;
use slew::Slew;

use super::params::VoiceParams;
use super::sources::Sources;
use super::voice::Voice;
use crate::dsp::exciter::white;
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};
use crate::engine::channels::Control;
use crate::engine::envelope::{Envelopes, Shape};

use crate::engine::globals::Globals;
use crate::engine::{CurveSlot, Param, ParamSet, Source};

/// How long a controller's step, or a damper's fall, is spread over.
const FOLLOW_SECONDS: f32 = 0.008;

/// How long a bow takes to reach a slurred note's velocity.
const SLUR_SECONDS: f32 = 0.05;

/// Kinds of change that the signal path must follow.
pub(super) const PITCH: u8 = 1;
pub(super) const GAIN: u8 = 2;
pub(super) const DAMPER: u8 = 4;
pub(super) const ENVELOPE: u8 = 8;
pub(super) const EFFORT: u8 = 16;
pub(super) const PRESSURE: u8 = 32;
/// A change in vibrato, wander or a pluck's glide. It counts as [`PITCH`] once it has added up to enough.
pub(super) const DRIFT: u8 = 64;

const LFO_SOURCES: [Source; 2] = [Source::Lfo1, Source::Lfo2];

/// The fields of each voice's `Seat`, copied into lanes for vector arithmetic.
#[derive(Default)]
pub(in crate::engine) struct Section {
    pub place: Lanes,
    pub tuning: Lanes,
    pace: Lanes,
    company: Lanes,
}

#[derive(Default)]
pub(in crate::engine) struct Modulators {
    controls: [Slew; Control::ALL.len()],
    /// Copies of each voice's own controls and channel, so that a channel's change reads few cache lines.
    own: [Lanes; Control::ALL.len()],
    channels: [u8; LANES],
    /// The controls whose targets are out of date, and those still on their way, a bit each.
    pub stale_controls: u16,
    busy_controls: u16,
    /// The gate is 1 while a key or pedal holds the note. The damper is how firmly the string is stopped, 0 to 1.
    pub gate: Slew,
    pub damper: Slew,
    holds: [Lanes; 2],
    holds_changed: bool,
    /// Lanes whose amp waits for a program's envelope before it is released.
    lingering: Mask,
    /// The velocity of each voice's latest key, gliding to the value in `slurs` after a slur.
    pub velocity: Slew,
    slurs: Lanes,
    slurred: Mask,
    /// Each voice's age when its latest slur begins, in seconds; 0 if it has had no slur.
    slurred_at: Lanes,
    /// How far pressure has taken the place of velocity, 0 to 1.
    pub pressure_lead: Slew,
    pub section: Section,
    pub release_speed: Lanes,
    pub amp: Envelopes,
    pub envelope: Envelopes,
    /// Seconds since the note began, which are negative until a late player starts.
    pub age: Lanes,
    /// The note's pitch, the semitones of glide that remain, and the glide's whole distance, which sets its speed.
    pub pitch: Lanes,
    pub slide: Lanes,
    slide_speed: Lanes,
    /// The share that remains of the rise in pitch that a hard pluck causes.
    pub pluck: Lanes,
    vibrato_turns: Lanes,
    /// Vibrato and wander in cents, and the level's waver in dB.
    pub vibrato: Lanes,
    pub waver: Lanes,
    seeds: [u32; LANES],
    /// Lanes whose pitch moves by itself.
    gliding: Mask,
    vibrating: Mask,
    lfo_cycles: [[f64; LANES]; 2],
    pub sources: Sources,
    /// The factor that `curve.decay` gives each voice's decay time, for its key.
    pub decay_scale: Lanes,
    pub fade: Lanes,
    fade_speed: Lanes,
    pub fading: Mask,
    pub faded: Mask,
    /// The kinds of change since the signal path last followed.
    pub changes: u8,
}

/// An envelope's four parameters and its curve.
type Declared = ([Param; 4], CurveSlot);

const AMP: Declared =
    ([Param::AMP_ATTACK, Param::AMP_DECAY, Param::AMP_SUSTAIN, Param::AMP_RELEASE], CurveSlot::AMP);
const MODULATION: Declared = (
    [Param::ENVELOPE_ATTACK, Param::ENVELOPE_DECAY, Param::ENVELOPE_SUSTAIN, Param::ENVELOPE_RELEASE],
    CurveSlot::ENVELOPE,
);

fn shape<'a>(
    globals: &'a Globals,
    values: &'a VoiceParams,
    (stages, curve): Declared,
    release_speed: &'a Lanes,
) -> Shape<'a> {
    Shape { stages: stages.map(|param| &values[param]), curve: globals.tables.curve(curve), release_speed }
}

fn uses_envelope(globals: &Globals) -> bool {
    globals.matrix.uses(Source::Envelope) || globals.values().is_on(Param::FILTER_MODE)
}

impl Modulators {
    pub fn control(&self, control: Control) -> Lanes {
        self.controls[control as usize].now
    }

    #[inline(always)]
    pub(super) fn drift(&self, drift: Drift) -> Lanes {
        drift.at(&self.seeds, self.age)
    }

    pub(super) fn place(&mut self, lane: usize, voice: &Voice, pitch: f32, slide: f32) {
        (self.pitch[lane], self.slide[lane], self.slide_speed[lane]) = (pitch, slide, slide.abs());
        (self.age[lane], self.fade[lane], self.fade_speed[lane]) = (0.0, 1.0, 0.0);
        let (seat, section) = (voice.seat, &mut self.section);
        (section.place[lane], section.tuning[lane]) = (seat.place, seat.tuning);
        (section.pace[lane], section.company[lane], self.slurred_at[lane]) = (seat.pace, seat.company, 0.0);
        (self.vibrato_turns[lane], self.vibrato[lane], self.pluck[lane]) =
            (seat.turns, 0.0, voice.velocity.powi(2));
        (self.holds[0][lane], self.holds[1][lane], self.release_speed[lane]) = (1.0, 0.0, 0.0);
        (self.waver[lane], self.seeds[lane]) = (0.0, (voice.seed >> 32) as u32);
        self.gate.jump(lane, 1.0);
        self.damper.jump(lane, 0.0);
        self.lfo_cycles.iter_mut().for_each(|cycles| cycles[lane] = 0.0);
        self.faded &= !(1 << lane);
        self.slurred &= !(1 << lane);
        self.gliding |= 1 << lane;
    }

    /// Sets a lane's gate and damper, and says whether either changed.
    pub(super) fn hold(&mut self, lane: usize, gate: bool, damper: f32) -> bool {
        let holds = [f32::from(gate), damper];
        let changed = holds != [self.holds[0][lane], self.holds[1][lane]];
        [self.holds[0][lane], self.holds[1][lane]] = holds;
        self.holds_changed |= changed;
        changed
    }

    /// Each voice's gate before it is smoothed: 1 while a key or pedal holds the note.
    pub fn held(&self) -> Lanes {
        self.holds[0]
    }

    /// Sets the `lanes` whose amp waits for a program's envelope, and returns those that have stopped waiting.
    pub(super) fn linger(&mut self, lanes: Mask) -> Mask {
        std::mem::replace(&mut self.lingering, lanes) & !lanes
    }

    pub(super) fn fade_out(&mut self, lane: usize, seconds: f32) {
        self.fade_speed[lane] = self.fade_speed[lane].max(1.0 / seconds.max(1e-6));
        self.fading |= 1 << lane;
    }

    #[inline(always)]
    pub(super) fn is_moving(&self, globals: &Globals, active: Mask) -> bool {
        let envelope = if uses_envelope(globals) { self.envelope.moving } else { 0 };
        (self.amp.moving | envelope | self.gliding | self.vibrating | self.fading) & active != 0
            || self.stale_controls | self.busy_controls | self.sources.moved != 0
            || self.gate.busy | self.damper.busy | self.velocity.busy | self.pressure_lead.busy != 0
            || self.slurred != 0
            || self.holds_changed
            || globals.matrix.sources & (Source::Lfo1.bit() | Source::Lfo2.bit()) != 0
    }

    /// Gives starting lanes their controls and sources.
    pub(super) fn begin(&mut self, globals: &Globals, voices: &[Voice; LANES], starting: Mask) {
        for lane in lanes_in(starting) {
            let voice = &voices[lane];
            for (control, slew) in Control::ALL.into_iter().zip(&mut self.controls) {
                slew.jump(
                    lane,
                    control
                        .combine(globals.channels.control(voice.note.channel, control), voice.own[control]),
                );
            }
            let random = 0.5 + 0.5 * white(&mut SeedableRng::seed_from_u64(!voice.seed));
            let key = f32::from(voice.note.key) / 127.0;
            for (source, value) in
                [(Source::Velocity, voice.velocity), (Source::Key, key), (Source::Random, random)]
            {
                self.sources[source][lane] = value;
            }
            self.sources[Source::Envelope][lane] = 0.0;
        }
        self.copy_own_controls(voices, !0);
        self.publish_controls(!0);
        self.read_decay_curve(globals, starting);
        (0..2).for_each(|index| self.read_lfo(globals, voices, index, starting));
    }

    /// Starts the envelopes, once the lanes' parameter values are known.
    pub(super) fn begin_envelopes(
        &mut self,
        globals: &Globals,
        values: &VoiceParams,
        voices: &[Voice; LANES],
        starting: Mask,
    ) {
        self.amp.start(starting, &shape(globals, values, AMP, &self.release_speed));
        self.envelope.start(starting, &shape(globals, values, MODULATION, &self.release_speed));
        for lane in lanes_in(starting) {
            voices[lane].inheritance.envelope.into_iter().for_each(|place| self.envelope.resume(lane, place));
        }
        self.sources[Source::Envelope] = self.envelope.level;
        self.vibrating |= starting;
    }

    /// Runs the envelopes and fades of `lanes` for the `seconds` until the next point of the grid,
    /// releasing those that are no longer held. A `driven` voice ignores half-pedalling.
    pub(super) fn catch_up(
        &mut self,
        globals: &Globals,
        values: &VoiceParams,
        lanes: Mask,
        driven: Mask,
        seconds: f32,
    ) {
        let mut speed = self.holds[1];
        speed.take(driven, self.holds[0].zip(self.release_speed, |gate, speed| speed.max(1.0 - gate)));
        self.release_speed.take(lanes, speed);
        let released = speed.mask(|speed| speed > 0.0) & lanes;
        self.amp.release(released & !self.lingering);
        self.envelope.release(released);
        self.amp.advance(lanes, seconds, &shape(globals, values, AMP, &self.release_speed));
        self.advance_fades(lanes & self.fading, seconds);
    }

    fn advance_fades(&mut self, lanes: Mask, seconds: f32) {
        self.fade.take(lanes, (self.fade - self.fade_speed * seconds).each(|fade| fade.max(0.0)));
        self.faded |= self.fade.mask(|fade| fade <= 0.0) & lanes;
    }

    /// Advances all the modulators by one tick.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        globals: &Globals,
        values: &VoiceParams,
        voices: &[Voice; LANES],
        active: Mask,
        watched: Mask,
    ) {
        let seconds = globals.tick_seconds;
        let ticks = (FOLLOW_SECONDS / seconds).ceil();
        self.follow_controls(globals, voices, ticks);
        if std::mem::take(&mut self.holds_changed) {
            self.gate.set_target(self.holds[0], ticks);
            self.damper.set_target(self.holds[1], ticks);
        }
        if self.gate.step() | self.damper.step() {
            self.changes |= DAMPER;
        }
        for lane in lanes_in(std::mem::take(&mut self.slurred)) {
            self.velocity.steer(lane, self.slurs[lane], (SLUR_SECONDS / seconds).ceil());
        }
        if self.velocity.step() | self.pressure_lead.step() {
            self.changes |= EFFORT;
        }
        if globals.rebuilt || self.sources.moved & Source::Key.bit() != 0 {
            self.read_decay_curve(globals, active);
        }

        let amp = active & if values.changed.contains(Param::AMP_SUSTAIN) { !0 } else { self.amp.moving };
        if amp | self.fading & active != 0 {
            self.amp.advance(amp, seconds, &shape(globals, values, AMP, &self.release_speed));
            self.advance_fades(self.fading & active, seconds);
            self.changes |= GAIN;
        }
        let envelope =
            active & if values.changed.contains(Param::ENVELOPE_SUSTAIN) { !0 } else { self.envelope.moving };
        if envelope != 0 && uses_envelope(globals) {
            self.envelope.advance(
                envelope,
                seconds,
                &shape(globals, values, MODULATION, &self.release_speed),
            );
            self.sources[Source::Envelope] = self.envelope.level;
            self.sources.moved |= Source::Envelope.bit();
            self.changes |= ENVELOPE;
        }
        for (index, source) in LFO_SOURCES.into_iter().enumerate() {
            if globals.matrix.uses(source) {
                self.advance_lfo(globals, values, index, active | watched);
                self.read_lfo(globals, voices, index, active | watched);
                self.sources.moved |= source.bit();
            }
        }
        if self.gliding & active != 0 {
            self.glide(values, active, seconds);
        }
        const DEPTH: ParamSet = ParamSet::of(&[
            Param::VIBRATO_DEPTH,
            Param::VIBRATO_WANDER,
            Param::AMP_WAVER,
            Param::ENSEMBLE_DETUNE,
        ]);
        if self.vibrating & active != 0 || values.changed.meets(DEPTH) {
            self.vibrate(values, active, seconds);
        }
    }

    fn read_decay_curve(&mut self, globals: &Globals, lanes: Mask) {
        for lane in lanes_in(lanes) {
            let key = self.sources[Source::Key][lane];
            self.decay_scale[lane] = globals.tables.curve(CurveSlot::DECAY).at(key).clamp(1e-3, 1e3);
        }
    }
}

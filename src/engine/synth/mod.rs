//! The synth that sounds one layer: its arpeggiator and strummer, voices, programs, effects and level.

mod events;
mod loading;
mod process;
mod silence;
mod status;
mod strip;

pub(super) use self::strip::Sends;
use self::strip::Strip;
use super::bank::{Bank, clicking_seconds};
use super::bus::{Bus, Effects};
use super::globals::{Globals, Setting};
use super::performing::Performer;
use super::programs::{Programs, Update};
use super::tables::Tables;
use super::voices::{PEDAL_SECONDS, SHORTEST_SECONDS, Voices, with_highest_edits};
use super::{CurveSlot, Drive, Note, Param, Values};

/// Voices' levels are read once in this many ticks.
const MEASURED_TICKS: u64 = 32;

/// How many spent updates can wait to be freed. No more are applied until there is room.
const SPENT_UPDATES: usize = 4;

/// Sounds one layer. A new synth has no layer and no banks; the rack gives it both.
pub(super) struct Synth {
    globals: Globals,
    performer: Performer,
    pub voices: Voices,
    programs: Programs,
    bus: Bus,
    pub strip: Strip,
    /// The values that the effects and shared LFOs run on: those of the newest voice.
    bus_values: Values,
    /// The bank and the lane that those were last taken from.
    followed_voice: (usize, usize),
    /// New tables and programs, which wait for a point of the grid.
    inbox: Option<Box<Update>>,
    /// Updates that now hold what they replaced, to be freed on another thread.
    pub spent: Vec<Box<Update>>,
    /// Samples since the engine's start. While the synth is silent, the rack sets this.
    pub clock: u64,
    /// The clock when all fell silent, or when the LFOs last caught up with the silence.
    silent_since: Option<u64>,
    /// Whether the effects have yet to take up their settings after a silence.
    waking: bool,
    /// The ticks left of the fade that ends the effects' tail after "all sound off"; zero if there is none.
    tail_fade_ticks: u32,
    /// The channels that have played into the effects since they were last silent, a bit each.
    heard_channels: u16,
    /// How many voices were silenced because their program blew up, and the last such note, until the editor has been
    /// told.
    pub blow_ups: u64,
    pub blown: Option<Note>,
    /// The output's peak so far in this span, and the highest that the layers on that output had in the last.
    pub peak: f32,
    pub masker: f32,
}

impl Synth {
    pub fn new(values: Values, effects: Effects, setting: Setting) -> Box<Self> {
        let Setting { sample_rate, cpu, .. } = setting;
        Box::new(Self {
            globals: Globals::new(values, Tables::stock(), setting),
            performer: Performer::new(sample_rate, 0),
            voices: Voices::new(),
            programs: Programs::new(sample_rate),
            bus: Bus::new(effects, sample_rate, cpu),
            strip: Strip::new(sample_rate),
            bus_values: values,
            followed_voice: (0, 0),
            inbox: None,
            spent: Vec::with_capacity(SPENT_UPDATES),
            clock: 0,
            silent_since: Some(0),
            waking: false,
            tail_fade_ticks: 0,
            heard_channels: 0,
            blow_ups: 0,
            blown: None,
            peak: 0.0,
            masker: 0.0,
        })
    }

    /// Whether the output is zero until the next event.
    pub fn is_silent(&self) -> bool {
        self.is_asleep() && self.performer.is_idle()
    }

    /// Whether no voice or effect is running, though the arpeggiator may have a note to come.
    fn is_asleep(&self) -> bool {
        self.silent_since.is_some()
    }

    /// Voices that are sounding, those that are fading out included.
    pub fn voices(&self) -> usize {
        self.voices.count(Bank::active)
    }

    /// Whether a note, on the key that the layer plays for it, has yet to end.
    pub fn holds(&self, note: Note) -> bool {
        self.performer.holds(note) || self.voices.holds(note, !self.globals.is_poly())
    }

    /// Whether the limiter is in the signal path.
    pub fn limits(&self) -> bool {
        self.globals.values().is_on(Param::MASTER_LIMITER)
            || self.programs.is_running()
            || self.programs.has_mix()
    }

    /// Whether the matrix, a key curve or a host may move `param` from its knob.
    #[inline(always)]
    pub fn may_move(&self, param: Param) -> bool {
        let Globals { matrix, tables, params, .. } = &self.globals;
        matrix.targets.contains(param) || tables.keyed.contains(param) || params.is_offset(param)
    }

    /// The longest that the sound can last after the last release, in seconds.
    pub fn tail_seconds(&self) -> f32 {
        let mut values = self.globals.params.targets;
        Param::all().for_each(|param| values[param] = self.globals.params.goal(param));
        let values = self.globals.matrix.highest(&self.globals.tables.highest(values), &self.globals.tables);
        let values = if self.globals.channels.plays_programs() { with_highest_edits(values) } else { values };
        let is_steady = Drive::of(&values, |level| values.is_on(level), false).is_steady();
        // No damper stops the noise's clicks.
        let clicks = self.clicking_seconds(&values).unwrap_or(0.0);
        // A damped voice is 100 dB down after 5/3 of its release; the rest covers a loud start.
        let damped = if is_steady || self.programs.is_running() {
            f32::INFINITY
        } else {
            2.0 * values[Param::STRING_RELEASE].max(clicks)
        };
        let lateness = 2.0 * MEASURED_TICKS as f32 * self.globals.tick_seconds;
        let pedal = if values.is_on(Param::KNOCK_PEDAL) || values.is_on(Param::FRETBOARD_TUNING) {
            PEDAL_SECONDS
        } else {
            0.0
        };
        values[Param::AMP_RELEASE].min(damped + lateness).max(self.undamped_seconds(&values)).max(pedal)
            + SHORTEST_SECONDS
            + if self.globals.players() > 1 {
                self.globals.section_seconds() + self.globals.tick_seconds
            } else {
                0.0
            }
            + 3.0 * self.globals.tick_seconds
            + self.programs.tail_seconds()
            + self.performer.tail_seconds(&values)
            + self.bus.tail_seconds(&values, &self.globals.tables.board)
    }

    /// Whether [`Synth::tail_seconds`] may depend on the tempo, which a host may change in every block.
    pub fn has_synced_tail(&self) -> bool {
        let values = &self.globals.params.targets;
        values.is_on(Param::ARP_MODE) || values.is_strummed() || values.is_on(Param::DELAY_SYNC)
    }

    /// The longest that clicks can go on for, unless there is no noise. A note keeps the noise that it started with.
    fn clicking_seconds(&self, values: &Values) -> Option<f32> {
        let coming =
            values.is_on(Param::NOISE_LEVEL).then(|| clicking_seconds(values, values[Param::NOISE_SPACING]));
        let longest = self
            .voices
            .banks
            .iter()
            .flat_map(|bank| bank.state.noise_clicking())
            .chain(coming)
            .reduce(f32::max);
        longest.map(|seconds| seconds + values[Param::NOISE_CLICK_DECAY])
    }

    /// The longest that a key with no damper rings for. `values` are the highest that any voice can have.
    fn undamped_seconds(&self, values: &Values) -> f32 {
        let is_one_shot = values.is_on(Param::LAYER_ONE_SHOT);
        let keys = if is_one_shot { 0 } else { values[Param::STRING_TOP_DAMPER] as u8 + 1 }..128;
        let curve = self.globals.tables.curve(CurveSlot::DECAY);
        let scale = keys.map(|key| curve.at(f32::from(key) / 127.0)).fold(0.0, f32::max);
        let string = values[Param::STRING_DECAY] * values[Param::STRING_AFTERSOUND].max(1.0);
        let partials = if values.is_on(Param::PARTIALS_LEVEL) { values[Param::PARTIALS_DECAY] } else { 0.0 };
        let slowest = self.globals.tables.spectra.noise.decays.iter().copied().fold(0.0, f32::max);
        let clicks = self.clicking_seconds(values).filter(|_| scale > 0.0);
        let noise = clicks.map_or(0.0, |clicks| clicks + slowest.max(1.0) * values[Param::NOISE_DECAY]);
        2.0 * (scale * string.max(partials)).max(noise).min(600.0)
    }
}

//! The effects that an electric instrument is played through, between a layer's body and its chorus.
//!
//! ```text
//! compressor ─ amplifier ─ equaliser ─ phaser ─ tremolo ─ rotary speaker
//! ```

use super::{Cabinet, Param, Values};
use crate::dsp::effects::{
    Amplifier, AmplifierSettings, Compressor, CompressorSettings, Equaliser, Glide, Phaser, PhaserSettings,
    Rotary, RotarySettings, Section, Send, Speaker, Stage, Tremolo, TremoloSettings,
};
use crate::dsp::portable::Portable;
use crate::dsp::simd::Cpu;

/// The inserts' parameter values, converted to each effect's settings.
pub(crate) struct InsertSettings {
    pub compressor: Send<Compressor>,
    pub amplifier: Send<Amplifier>,
    pub equaliser: Send<Equaliser>,
    pub phaser: Send<Phaser>,
    pub tremolo: Send<Tremolo>,
    pub rotary: Send<Rotary>,
    /// The quarter notes in one cycle of the tremolo, if it is synced.
    tremolo_beats: Option<f64>,
    rotary_speed: [f32; 2],
}

/// What the effects follow besides their parameters.
#[derive(Clone, Copy)]
pub(crate) struct Playing {
    /// The gains that the MIDI channels' volume and pan have given the left and the right.
    pub faders: [f32; 2],
    pub wheel: f32,
    /// The song's position in quarter notes.
    pub beat: f64,
}

impl Cabinet {
    pub(crate) fn speaker(self) -> Speaker {
        match self {
            Self::Combo => Speaker::COMBO,
            Self::Stack => Speaker::STACK,
            Self::Bass => Speaker::BASS,
            Self::None => Speaker::NONE,
        }
    }
}

impl InsertSettings {
    pub fn new(values: &Values, tempo: f64) -> Self {
        let gain = |param: Param| 10_f32.portable_powf(values[param] / 20.0);
        let compressor = CompressorSettings {
            threshold: values[Param::COMPRESSOR_THRESHOLD],
            gain: values[Param::COMPRESSOR_GAIN],
            ratio: values[Param::COMPRESSOR_RATIO],
            attack: values[Param::COMPRESSOR_ATTACK],
            release: values[Param::COMPRESSOR_RELEASE],
        };
        let [bias, tone, mix] =
            [Param::AMPLIFIER_BIAS, Param::AMPLIFIER_TONE, Param::AMPLIFIER_MIX].map(|param| values[param]);
        let amplifier = AmplifierSettings::new(
            values.choice::<Cabinet>(Param::AMPLIFIER_CABINET).speaker(),
            [gain(Param::AMPLIFIER_DRIVE), bias, tone, gain(Param::AMPLIFIER_LEVEL), mix],
        );
        let equaliser = [
            Section::low_shelf(values[Param::EQUALISER_LOW_FREQUENCY], values[Param::EQUALISER_LOW]),
            Section::peak(
                values[Param::EQUALISER_MID_FREQUENCY],
                values[Param::EQUALISER_MID_WIDTH],
                values[Param::EQUALISER_MID],
            ),
            Section::high_shelf(values[Param::EQUALISER_HIGH_FREQUENCY], values[Param::EQUALISER_HIGH]),
        ];
        let phaser = PhaserSettings {
            hertz: values[Param::PHASER_RATE],
            depth: values[Param::PHASER_DEPTH],
            centre: values[Param::PHASER_CENTRE],
            feedback: values[Param::PHASER_FEEDBACK],
        };
        let tremolo_beats = values.sync_beats(Param::TREMOLO_SYNC);
        let tremolo = TremoloSettings {
            hertz: tremolo_beats.map_or(values[Param::TREMOLO_RATE], |beats| (tempo / 60.0 / beats) as f32),
            cycles: None,
            shape: values[Param::TREMOLO_SHAPE],
            pan: values[Param::TREMOLO_PAN],
        };
        let rotary =
            RotarySettings { speed: values[Param::ROTARY_SPEED], depth: values[Param::ROTARY_DEPTH] };
        Self {
            compressor: Send { mix: values[Param::COMPRESSOR_MIX], settings: compressor },
            amplifier: Send { mix, settings: amplifier },
            equaliser: Send { mix: values[Param::EQUALISER_MIX], settings: equaliser },
            phaser: Send { mix: values[Param::PHASER_MIX], settings: phaser },
            tremolo: Send { mix: values[Param::TREMOLO_DEPTH], settings: tremolo },
            rotary: Send { mix: values[Param::ROTARY_MIX], settings: rotary },
            tremolo_beats,
            rotary_speed: [values[Param::ROTARY_SPEED], values[Param::ROTARY_WHEEL]],
        }
    }

    /// Whether any of the effects is heard.
    pub(super) fn are_on(values: &Values) -> bool {
        use Param as P;
        [
            P::COMPRESSOR_MIX,
            P::AMPLIFIER_MIX,
            P::EQUALISER_MIX,
            P::PHASER_MIX,
            P::TREMOLO_DEPTH,
            P::ROTARY_MIX,
        ]
        .into_iter()
        .any(|mix| values.is_on(mix))
    }

    pub fn follow(&mut self, playing: Playing) {
        let [speed, wheel] = self.rotary_speed;
        self.rotary.settings.speed = (speed + wheel * playing.wheel).clamp(0.0, 1.0);
        self.tremolo.settings.cycles = self.tremolo_beats.map(|beats| playing.beat / beats);
    }

    /// The most that the compressor and the amplifier raise a faint sound by.
    pub(super) fn faint_gain(&self) -> f32 {
        let make_up = if self.compressor.mix > 0.0 { self.compressor.settings.gain.max(0.0) } else { 0.0 };
        10_f32.portable_powf(make_up / 20.0) * self.amplifier.settings.faint_gain()
    }

    pub(super) fn tail_seconds(&self) -> f32 {
        self.compressor.tail_seconds()
            + self.amplifier.tail_seconds()
            + self.equaliser.tail_seconds()
            + self.phaser.tail_seconds()
            + self.rotary.tail_seconds()
    }
}

pub(super) struct Inserts {
    compressor: Stage<Compressor>,
    amplifier: Stage<Amplifier>,
    equaliser: Stage<Equaliser>,
    phaser: Stage<Phaser>,
    tremolo: Stage<Tremolo>,
    rotary: Stage<Rotary>,
    pace: f32,
    /// The channel's volume and pan, which the voices have already applied. They are divided out before the compressor
    /// and put back after the amplifier, so that turning a channel down does not make it cleaner.
    faders: [Glide; 2],
}

impl Inserts {
    pub fn new(sample_rate: f32, cpu: Cpu) -> Self {
        Self {
            compressor: Stage::new(true, sample_rate, cpu),
            amplifier: Stage::new(true, sample_rate, cpu),
            equaliser: Stage::new(true, sample_rate, cpu),
            phaser: Stage::new(true, sample_rate, cpu),
            tremolo: Stage::new(true, sample_rate, cpu),
            rotary: Stage::new(true, sample_rate, cpu),
            pace: Glide::pace(0.5 * Glide::LEVEL_SECONDS, sample_rate),
            faders: [Glide::resting(1.0); 2],
        }
    }

    /// Starts a tick; with `jump` the settings apply at once.
    pub fn tick(&mut self, settings: &InsertSettings, faders: [f32; 2], jump: bool) {
        let is_new = jump || !self.follows_level();
        self.compressor.tick(&settings.compressor, jump);
        self.amplifier.tick(&settings.amplifier, jump);
        self.equaliser.tick(&settings.equaliser, jump);
        self.phaser.tick(&settings.phaser, jump);
        self.tremolo.tick(&settings.tremolo, jump);
        self.rotary.tick(&settings.rotary, jump);
        self.faders.iter_mut().zip(faders).for_each(|(own, target)| own.approach(target, self.pace, is_new));
    }

    fn follows_level(&self) -> bool {
        self.compressor.is_on() || self.amplifier.is_on()
    }

    pub fn is_on(&self) -> bool {
        self.follows_level()
            || self.equaliser.is_on()
            || self.phaser.is_on()
            || self.tremolo.is_on()
            || self.rotary.is_on()
    }

    /// Processes samples that start `offset` into the tick and end within it.
    #[inline]
    pub fn process(&mut self, offset: usize, left: &mut [f32], right: &mut [f32]) {
        if self.follows_level() {
            self.faders[0].divide(offset, left);
            self.faders[1].divide(offset, right);
            self.compressor.process(offset, left, right);
            self.amplifier.process(offset, left, right);
            self.faders[0].scale(offset, left);
            self.faders[1].scale(offset, right);
        }
        self.equaliser.process(offset, left, right);
        self.phaser.process(offset, left, right);
        self.tremolo.process(offset, left, right);
        self.rotary.process(offset, left, right);
    }

    /// The longest that the inserts can hold sound while their output is silent, in seconds.
    pub fn gap_seconds(&self, settings: &InsertSettings) -> f32 {
        self.compressor.gap_seconds(&settings.compressor)
            + self.amplifier.gap_seconds(&settings.amplifier)
            + self.equaliser.gap_seconds(&settings.equaliser)
            + self.phaser.gap_seconds(&settings.phaser)
            + self.rotary.gap_seconds(&settings.rotary)
    }

    pub fn clear(&mut self) {
        self.compressor.clear();
        self.amplifier.clear();
        self.equaliser.clear();
        self.phaser.clear();
        self.tremolo.clear();
        self.rotary.clear();
    }
}

//! What all voices read: parameters, tables, channels and the shared LFOs.

use std::sync::Arc;

use super::channels::{Channels, SUSTAIN};
use super::lfo::{LFOS, wave_at};
use super::matrix::Matrix;
use super::smoother::Smoother;
use super::spectrum::MODELS;
use super::tables::Tables;
use super::{Note, Param, ParamSet, Values, VoiceMode};
use crate::dsp::knock::Waves;
use crate::dsp::simd::{Cpu, TICK};

/// A tuning may put a key anywhere, and what follows the pitch would overflow. This is over 20 octaves past hearing.
const FURTHEST_PITCH: f32 = 400.0;

/// What all the layers of a rack are made with.
#[derive(Clone)]
pub(super) struct Setting {
    pub sample_rate: f32,
    pub cpu: Cpu,
    /// The lowest pitch that the strings have room for.
    pub lowest_hertz: f32,
    pub knock_waves: Arc<Waves>,
}

pub(super) struct Globals {
    pub sample_rate: f32,
    pub tick_seconds: f32,
    pub cpu: Cpu,
    pub lowest_hertz: f32,
    /// Whether the banks have room for strings.
    pub has_strings: bool,
    pub seed: u64,
    pub params: Smoother,
    pub tables: Tables,
    pub matrix: Matrix,
    pub knock_waves: Arc<Waves>,
    pub channels: Channels,
    /// Whether the tables or the matrix have changed since the last point of the grid.
    pub rebuilt: bool,
    pub tempo: f64,
    /// The shared LFOs' phases in cycles, and their values.
    lfo_cycles: [f64; 2],
    pub lfos: [f32; 2],
}

impl Setting {
    pub fn new(sample_rate: f32, cpu: Cpu, lowest_hertz: f32) -> Self {
        Self { sample_rate, cpu, lowest_hertz, knock_waves: Arc::new(Waves::new(sample_rate)) }
    }
}

impl Globals {
    pub fn new(values: Values, tables: Tables, setting: Setting) -> Self {
        let Setting { sample_rate, cpu, lowest_hertz, knock_waves } = setting;
        std::sync::LazyLock::force(&MODELS);
        let tick_seconds = TICK as f32 / sample_rate;
        Self {
            sample_rate,
            tick_seconds,
            cpu,
            lowest_hertz,
            has_strings: false,
            seed: 0,
            params: Smoother::new(values, tick_seconds),
            matrix: Matrix::new(&values),
            knock_waves,
            tables,
            channels: Channels::new(&values),
            rebuilt: true,
            tempo: 120.0,
            lfo_cycles: [0.0; 2],
            lfos: [0.0; 2],
        }
    }

    pub fn reset(&mut self) {
        self.params.finish();
        self.channels.rest();
        (self.lfo_cycles, self.lfos) = ([0.0; 2], [0.0; 2]);
    }

    #[inline(always)]
    pub fn values(&self) -> &Values {
        &self.params.now
    }

    pub fn is_poly(&self) -> bool {
        self.values().choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Poly
    }

    /// The sustain pedal's depth as the voices feel it, 0 to 127. Under the arpeggiator it holds the chord
    /// instead, as it would blur the pattern.
    pub fn sustain(&self, channel: u8) -> f32 {
        if self.values().is_on(Param::ARP_MODE) { 0.0 } else { self.channels.pedal(channel, SUSTAIN) }
    }

    /// How many players play each note.
    pub fn players(&self) -> u8 {
        self.values()[Param::ENSEMBLE_PLAYERS] as u8
    }

    /// The most that a player of a section is late by, in seconds.
    pub fn section_seconds(&self) -> f32 {
        self.values()[Param::ENSEMBLE_TIMING] * 1e-3
    }

    /// A note's pitch in equal semitones on the MIDI scale; `None` for a key that the tuning leaves out.
    pub fn pitch(&self, note: Note) -> Option<f32> {
        let pitch = self.channels.pitch(note, self.tables.pitches[note.key as usize])?;
        Some(pitch.clamp(-FURTHEST_PITCH, FURTHEST_PITCH))
    }

    pub fn set(&mut self, param: Param, value: f32) {
        let before = self.values()[param];
        self.params.set(param, value);
        let values = &self.params.now;
        match param {
            Param::ROTARY_MIX | Param::ROTARY_WHEEL => self.channels.configure(&self.params.targets),
            _ if values[param] == before => {}
            Param::VOICE_MPE | Param::VOICE_BEND | Param::LAYER_FIXED | Param::LAYER_PART => {
                self.channels.configure(&self.params.targets)
            }
            Param::PARTIALS_MODEL => self.rebuild(),
            _ if param.slot().is_some() => (self.matrix, self.rebuilt) = (Matrix::new(values), true),
            _ => {}
        }
    }

    /// Sets every parameter at once, with none of the host's modulation.
    pub fn set_all(&mut self, values: &Values) {
        for param in Param::all() {
            self.params.offset(param, 0.0);
            self.params.set(param, values[param]);
        }
        self.params.finish();
        self.channels.configure(values);
        self.matrix = Matrix::new(values);
        self.rebuild();
    }

    /// Follows a change of tables.
    pub fn rebuild(&mut self) {
        self.tables.follow(&self.params.now);
        self.rebuilt = true;
    }

    /// Switches to the curves for the present `morph.amount`.
    #[inline]
    pub fn follow_morph(&mut self) {
        if self.tables.morph(self.params.now[Param::MORPH_AMOUNT]) {
            self.rebuild();
        }
    }

    /// Moves the shared LFOs on by so many ticks, at the rates in `modulated`, or else at the patch's.
    #[inline]
    pub fn advance_lfos(&mut self, ticks: u64, modulated: Option<&Values>) {
        let values = modulated.unwrap_or(&self.params.now);
        for (index, lfo) in LFOS.into_iter().enumerate() {
            let hertz = lfo.hertz(values, values[lfo.rate], self.tempo);
            self.lfo_cycles[index] += hertz * f64::from(self.tick_seconds) * ticks as f64;
        }
    }

    #[inline]
    pub fn read_lfos(&mut self) {
        for (index, source) in [super::Source::Lfo1, super::Source::Lfo2].into_iter().enumerate() {
            if self.matrix.uses(source) {
                let seed = self.seed ^ (index as u64 + 1) << 40;
                self.lfos[index] =
                    wave_at(self.values().choice(LFOS[index].wave), self.lfo_cycles[index], seed);
            }
        }
    }

    /// Puts the synced LFOs in step with the song, which is at this many quarter notes.
    pub fn locate(&mut self, position: f64) {
        for (lfo, cycles) in LFOS.into_iter().zip(&mut self.lfo_cycles) {
            if let Some(beats) = lfo.beats(&self.params.now) {
                // A count-in has negative positions.
                *cycles = (position / beats).rem_euclid(f64::from(1 << 30));
            }
        }
    }

    /// Whether anything has changed since the last point of the grid.
    #[inline(always)]
    pub fn has_changes(&self) -> bool {
        self.rebuilt || self.channels.changed != 0 || !self.params.changed.is_empty()
    }

    /// Marks all changes as seen by every bank.
    #[inline(always)]
    pub fn clear_changes(&mut self) {
        (self.rebuilt, self.channels.changed, self.params.changed) = (false, 0, ParamSet::EMPTY);
    }
}

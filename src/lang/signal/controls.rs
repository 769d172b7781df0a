//! What a bank's voices tell their program.

use super::graph::{KNOBS, Source};
use crate::dsp::simd::{Lanes, Mask};

/// The controls of a bank's voices. Each is 0 to 1 unless it says otherwise.
#[derive(Clone, Default)]
pub(crate) struct Controls {
    /// The frequency in hertz, with bend, glide and vibrato.
    pub freq: Lanes,
    /// The MIDI key, 0 to 127.
    pub key: Lanes,
    pub velocity: Lanes,
    pub gate: Lanes,
    /// The gate before it is smoothed. Unlike the other controls, it is also read between points of the grid.
    pub held: Lanes,
    pub pressure: Lanes,
    pub timbre: Lanes,
    pub wheel: Lanes,
    pub breath: Lanes,
    /// The pitch wheel, −1 to 1.
    pub bend: Lanes,
    /// Beats a minute.
    pub tempo: Lanes,
    pub macros: [Lanes; 4],
    pub knobs: [Lanes; KNOBS],
    /// The lanes whose notes take over from earlier ones as they start.
    pub heirs: Mask,
}

impl Controls {
    /// The controls of one lane, in every lane.
    pub fn of_lane(mut self, lane: usize) -> Self {
        let Self {
            freq,
            key,
            velocity,
            gate,
            held,
            pressure,
            timbre,
            wheel,
            breath,
            bend,
            tempo,
            macros,
            knobs,
            heirs,
        } = &mut self;
        *heirs = 0;
        let singles = [freq, key, velocity, gate, held, pressure, timbre, wheel, breath, bend, tempo];
        singles.into_iter().chain(macros).chain(knobs).for_each(|lanes| *lanes = Lanes::splat(lanes[lane]));
        self
    }

    pub(super) fn get(&self, source: Source) -> Option<&Lanes> {
        Some(match source {
            Source::Freq => &self.freq,
            Source::Key => &self.key,
            Source::Velocity => &self.velocity,
            Source::Gate => &self.gate,
            Source::Held => &self.held,
            Source::Pressure => &self.pressure,
            Source::Timbre => &self.timbre,
            Source::Wheel => &self.wheel,
            Source::Breath => &self.breath,
            Source::Bend => &self.bend,
            Source::Tempo => &self.tempo,
            Source::Macro(index) => &self.macros[usize::from(index)],
            Source::Knob(index) => &self.knobs[usize::from(index)],
            Source::Random
            | Source::Beat
            | Source::Input
            | Source::InputRight
            | Source::Noise
            | Source::Age => return None,
        })
    }
}

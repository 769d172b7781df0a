//! What a layer shows an open editor.

use super::Synth;
use crate::dsp::simd::lanes_in;
use crate::engine::{CurveSlot, Param, Source, Status};

impl Synth {
    /// The key and the level of each voice that sounds.
    pub fn levels(&self) -> impl Iterator<Item = (u8, f32)> {
        let banks = self.voices.banks.iter();
        banks.flat_map(|bank| {
            lanes_in(bank.playing()).map(|lane| (bank.state.voices[lane].note.key, bank.loudness[lane]))
        })
    }

    /// Fills in what `status` says of the newest voice.
    pub fn describe(&self, status: &mut Status) {
        status.values = *self.globals.values();
        (status.grip, status.step) = self.performer.progress();
        let (bank, lane) = self.voices.newest;
        let Some(bank) = self.voices.banks.get(bank).filter(|bank| bank.active() >> lane & 1 != 0) else {
            return;
        };
        [status.hertz, status.cutoff] = bank.hertz(lane, self.globals.sample_rate);
        status.level = bank.loudness[lane].min(1.0);
        for param in Param::all().filter(|&param| bank.state.params.moves(&self.globals, param)) {
            status.values[param] = bank.state.params[param][lane];
        }
        let modulators = &bank.state.modulators;
        let source = |source: Source| modulators.sources[source][lane].abs();
        let fixed = [
            (CurveSlot::VELOCITY, bank.state.voices[lane].received_velocity),
            (CurveSlot::DECAY, source(Source::Key)),
            (CurveSlot::AMP, modulators.amp.progress[lane]),
            (CurveSlot::ENVELOPE, modulators.envelope.progress[lane]),
        ];
        let routed = self
            .globals
            .matrix
            .routes()
            .iter()
            .map(|route| (CurveSlot::matrix(route.slot), source(route.source)));
        for (slot, x) in fixed.into_iter().chain(routed) {
            status.curve_points[slot.index()] = Some(x);
        }
    }
}

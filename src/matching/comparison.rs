//! A recorded note beside the patch's.

use serde::{Deserialize, Serialize};

use super::analysis::{LEAD_IN, Origin, RATE, Take, peak, power};
use super::fit;
use crate::{Error, Patch};

/// Both sounds end in a fade this long, in samples.
const FADE: usize = RATE as usize / 50;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Comparison {
    pub take: Take,
    pub origin: Origin,
    /// The distance in dB of the first guess, and of the result.
    pub before: f32,
    pub after: f32,
}

impl Comparison {
    /// The recording and the model, as long and as loud as each other. The model keeps its level.
    pub fn sounds(&self, patch: &Patch) -> Result<[Vec<f32>; 2], Error> {
        let mut recording = self.take.samples.clone();
        let seconds = recording.len() as f32 / RATE as f32;
        let mut model = vec![0.0; LEAD_IN];
        model.extend(fit::render(patch, self.take.key, self.take.velocity, seconds)?);
        model.resize(recording.len(), 0.0);
        let gain = (power(&model) / power(&recording)).sqrt().min(0.99 / peak(&recording));
        recording.iter_mut().for_each(|sample| *sample *= gain);
        Ok([recording, model].map(|mut sound| {
            let ending = sound.iter_mut().rev().take(FADE).enumerate();
            ending.for_each(|(left, sample)| *sample *= left as f32 / FADE as f32);
            sound
        }))
    }
}

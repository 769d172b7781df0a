//! Which takes of a key were played softly or loudly.

use super::contour::{envelope, treble_envelope};
use super::signal::quantile;
use super::take::{Take, USUAL_VELOCITY};

/// Takes that are nearer in level than this, in dB, may have been normalised, so their tone decides.
const NEAR: f32 = 3.5;

/// Of those, takes that are nearer in brightness than this, in dB, were played alike.
const ALIKE: f32 = 1.0;

/// The velocities of a take that is only darker, and of one that is only brighter.
const BY_TONE: [u8; 2] = [55, 120];

/// In dB, over a take's loudest fifth of a second.
#[derive(Clone, Copy)]
struct Force {
    level: f32,
    /// The treble's level against the whole.
    brightness: f32,
}

impl Force {
    fn of(take: &Take) -> Self {
        let loudest = |levels: Vec<f32>| {
            let parts = levels.windows(levels.len().clamp(1, 5));
            parts.map(|part| part.iter().sum::<f32>() / part.len() as f32).fold(-200.0, f32::max)
        };
        let level = loudest(envelope(&take.samples));
        Self { level, brightness: loudest(treble_envelope(&take.samples)) - level }
    }

    fn velocity(self, usual: Self) -> u8 {
        let (louder, brighter) = (self.level - usual.level, self.brightness - usual.brightness);
        if louder.abs() >= NEAR {
            // Amplitude goes with the square of velocity, as General MIDI has it.
            (f32::from(USUAL_VELOCITY) * 10_f32.powf(louder / 40.0)).round().clamp(16.0, 127.0) as u8
        } else if brighter.abs() >= ALIKE {
            BY_TONE[usize::from(brighter > 0.0)]
        } else {
            USUAL_VELOCITY
        }
    }
}

/// For `takes`, which are in order of key. Only takes of one key are compared, since one key may be
/// louder than another.
pub(super) fn velocities(takes: &[&Take]) -> Vec<u8> {
    let keys = takes.chunk_by(|a, b| a.key == b.key);
    let keys: Vec<Vec<Force>> =
        keys.map(|takes| takes.iter().map(|take| Force::of(take)).collect()).collect();
    let lone: Vec<f32> =
        keys.iter().filter(|forces| forces.len() == 1).map(|forces| forces[0].level).collect();
    let of_key = |forces: &Vec<Force>| -> Vec<u8> {
        let mut ranked = forces.clone();
        ranked.sort_by_key(|force| {
            forces.iter().filter(|other| other.velocity(*force) < USUAL_VELOCITY).count()
        });
        let (softer, louder) = (ranked[(ranked.len() - 1) / 2], ranked[ranked.len() / 2]);
        // Of two middle takes the louder is the usual one, unless the other keys are as soft as the softer.
        let gap = louder.level - softer.level;
        let is_soft = gap >= NEAR
            && !lone.is_empty()
            && quantile(lone.iter().copied(), 0.5) < softer.level + 0.25 * gap;
        forces.iter().map(|force| force.velocity(if is_soft { softer } else { louder })).collect()
    };
    keys.iter().flat_map(of_key).collect()
}

//! Making the keys equally loud. Recordings come at any level, so they cannot say how loud a key is.

use rayon::prelude::*;

use super::players::{Players, Request};
use super::trend::trend;
use super::voicing::set_over_keys;
use crate::Error;
use crate::engine::{CurveSlot, Param, Patch};
use crate::matching::analysis::USUAL_VELOCITY;
use crate::matching::likeness::{self, BANDS, ROW};

/// The keys at which the curve has its points.
const KEYS: [f64; 7] = [21.0, 36.0, 50.0, 64.0, 78.0, 93.0, 108.0];

/// The windows that a note's loudness is taken from: up to 350 ms.
const WINDOWS: usize = 5;

/// The level that notes are brought to, in dB of full scale.
const LEVEL: f32 = -26.0;

/// A short or deep note counts as no softer than this many decibels under its peak.
const CREST: f32 = 15.0;

/// Gives `patch` a level for each key.
pub(super) fn balance(patch: &mut Patch, players: &Players) -> Result<(), Error> {
    patch.curves[CurveSlot::key(Param::AMP_LEVEL).index()].clear();
    (patch.values[Param::AMP_LEVEL], patch.values[Param::MASTER_LEVEL]) = (0.0, 0.0);
    let gains = (21..109_u8).into_par_iter().step_by(2).map(|key| {
        let request = Request {
            key,
            velocity: USUAL_VELOCITY,
            samples: likeness::span_of(WINDOWS + 1),
            seed: key.into(),
        };
        let sound = players.play(patch, &patch.values, request)?;
        let cells = likeness::cells(&sound, likeness::onset(&sound), WINDOWS);
        let power =
            cells.chunks(ROW).skip(2).flat_map(|row| &row[..BANDS]).sum::<f32>() * 2.0 / (WINDOWS - 2) as f32;
        let peak = sound.iter().fold(1e-9, |peak, sample| sample.abs().max(peak));
        let level = (10.0 * power.log10()).max(20.0 * peak.log10() - CREST);
        Ok((f64::from(key), f64::from(LEVEL - level)))
    });
    let gains = gains.collect::<Result<Vec<_>, Error>>()?;
    let travel = |key| f64::from(Param::AMP_LEVEL.info().travel(trend(&gains, key, 9.0, 0.0, 6.0) as f32));
    set_over_keys(patch, Param::AMP_LEVEL, &KEYS.map(|key| (key, travel(key))));
    Ok(())
}

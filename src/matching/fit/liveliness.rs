//! Giving a voicing the recordings' beats, ragged partials and wander.
//!
//! The likeness would turn them all off, since the average of many notes is nearer to each than another note is. So
//! each is set apart from it: a ladder of settings is played, and the rung that measures as the recordings do is kept.

use rayon::prelude::*;

use super::trials::Trials;
use super::voicing::Voicing;
use crate::Error;
use crate::engine::{CurveSlot, Param as P};
use crate::matching::analysis::{Kind, Life};

/// Two knobs, their values on each rung, and how far a voicing's figures are from the recordings'.
struct Ladder {
    params: [P; 2],
    rungs: &'static [[f32; 2]],
    error: fn(Life, Life) -> Option<f32>,
}

/// The notes that are played for each recording, at most.
pub(super) const RUNGS: usize = DETUNE.rungs.len() + RAGGED.rungs.len();

/// Each rung must be this much nearer than the one under it, since a recording's room and noise add to its figures.
const RUNG_COST: f32 = 0.06;

/// Its error counts for less, as past a point more detuning hardly adds beats and only sounds out of tune.
const DETUNE: Ladder = Ladder {
    params: [P::STRING_DETUNE; 2],
    rungs: &[[0.3; 2], [0.6; 2], [1.0; 2], [1.6; 2], [2.5; 2], [4.0; 2], [6.5; 2], [11.0; 2], [18.0; 2]],
    error: |ours, theirs| Some(0.6 * apart(ours.beating, theirs.beating, 0.3)?),
};

/// Beating makes the partials ragged too, so a smooth instrument gets less of it.
const RAGGED: Ladder = Ladder {
    params: [P::STRING_BEATING, P::STRING_RAGGED],
    rungs: &[[0.5, 0.0], [1.0, 0.0], [1.0, 3.0], [1.0, 4.5], [1.0, 6.0], [1.0, 8.0]],
    error: |ours, theirs| Some(1.5 * apart(ours.ragged, theirs.ragged, 0.5)?),
};

/// For a string that does not beat.
const LEVELS: Ladder = Ladder {
    params: [P::STRING_RAGGED; 2],
    rungs: &[[0.0; 2], [3.0; 2], [4.5; 2], [6.0; 2], [8.0; 2]],
    ..RAGGED
};

const GRAIN: Ladder = Ladder {
    params: [P::BOARD_GRAIN; 2],
    rungs: &[[0.0; 2], [0.35; 2], [0.7; 2], [1.0; 2]],
    error: |ours, theirs| {
        Some(
            apart(ours.beating, theirs.beating, 0.3)? + apart(ours.ragged, theirs.ragged, 0.5).unwrap_or(0.0),
        )
    },
};

/// A deeper grain's echoes would make a wind's slurs and tongued notes jump out.
const WIND_GRAIN: Ladder = Ladder { rungs: &[[0.0; 2], [0.25; 2], [0.4; 2]], ..GRAIN };

const WANDER: Ladder = Ladder {
    params: [P::VIBRATO_IRREGULAR, P::VIBRATO_WANDER],
    rungs: &[
        [0.0, 0.0],
        [0.2, 0.3],
        [0.35, 0.7],
        [0.5, 1.3],
        [0.6, 2.2],
        [0.7, 3.6],
        [0.8, 6.0],
        [1.0, 10.0],
    ],
    error: |ours, theirs| apart(ours.wander, theirs.wander, 0.2),
};

/// The log of the ratio between two figures, of which `slight` is too little to matter.
fn apart(ours: Option<f32>, theirs: Option<f32>, slight: f32) -> Option<f32> {
    Some(((ours? + slight) / (theirs? + slight)).ln().abs())
}

/// Sets the knobs that give an instrument of this `kind` the life of its `recorded` notes.
pub(super) fn enliven(
    voicing: &mut Voicing,
    trials: &Trials,
    kind: Kind,
    recorded: Life,
) -> Result<(), Error> {
    let ladders = match kind {
        Kind::String if voicing.fixed.values.is_on(P::STRING_BEATING) => &[DETUNE, RAGGED][..],
        Kind::String => &[LEVELS],
        Kind::Bow => &[WANDER, GRAIN],
        Kind::Wind => &[WANDER, WIND_GRAIN],
        Kind::Partials | Kind::Drum => &[],
    };
    for ladder in ladders {
        ladder.params.iter().for_each(|&param| voicing.fixed.curves[CurveSlot::key(param).index()].clear());
        let (patch, mut best) = (voicing.texts(), None);
        for (place, rung) in (0_u8..).zip(ladder.rungs) {
            let lives = trials.notes.par_iter().filter(|note| note.is_usual()).map(|note| {
                let mut knobs = voicing.knobs(note.request.key);
                ladder.params.into_iter().zip(rung).for_each(|(param, &value)| knobs[param] = value);
                let trial = trials.play(note, &patch, knobs, None)?;
                Ok(note.life_of(&trial.sound[trial.onset..]))
            });
            let life = Life::typical(&lives.collect::<Result<Vec<_>, Error>>()?);
            let cost = (ladder.error)(life, recorded).map(|error| error + RUNG_COST * f32::from(place));
            if let Some(cost) = cost.filter(|&cost| best.is_none_or(|(least, _)| cost < least)) {
                best = Some((cost, rung));
            }
        }
        if let Some((_, rung)) = best {
            ladder
                .params
                .into_iter()
                .zip(rung)
                .for_each(|(param, &value)| voicing.fixed.values[param] = value);
        }
    }
    Ok(())
}

//! From an analysis to a patch: a first guess, refined against the recordings through the real engine.

mod balance;
mod combs;
mod drum;
mod guess;
mod harmonics;
mod knobs;
mod liveliness;
mod modes;
mod players;
mod refine;
mod resonances;
mod slopes;
mod trend;
mod trials;
mod voicing;
mod wind;

use liveliness::enliven;
use players::{Players, Request};
use refine::{refine, trials_in_round};
use trials::Trials;

use super::analysis::{Analysis, Kind, RATE};
use crate::engine::Param;
use crate::{Error, Patch};

/// Rounds of refinement before the pluck point is searched for, and the most after.
const FIRST_ROUNDS: usize = 5;
const LAST_ROUNDS: usize = 14;

/// With many takes there are fewer of the last rounds, to play about this many in all.
const TAKE_ROUNDS: usize = 80;

const USUAL_VARIATION: f32 = 0.5;

pub(crate) struct Fit {
    pub patch: Patch,
    /// Each take's distance from the first guess and from `patch`, in dB.
    pub before: Vec<f32>,
    pub after: Vec<f32>,
}

/// Fits a patch, starting from the settings of `from`. `progress` hears the share done, and cancels by
/// returning false. The result does not depend on the number of threads.
pub(crate) fn fit(
    analysis: &Analysis,
    from: Option<&Patch>,
    seed: u64,
    progress: &(dyn Fn(f32) -> bool + Sync),
) -> Result<Fit, Error> {
    let mut trials = Trials::new(&analysis.takes, seed, progress);
    let life = trials.life();
    let (mut voicing, ratios) = guess::guess(analysis, life, from)?;
    let rounds = (TAKE_ROUNDS / trials.notes.len()).clamp(FIRST_ROUNDS, LAST_ROUNDS);
    trials.planned = trials.notes.len()
        * ((FIRST_ROUNDS + rounds) * (trials_in_round(&voicing) + 1) + combs::PLACES + 2 * liveliness::RUNGS);

    let before = trials.distances(&voicing.patch())?;
    refine(&mut voicing, &trials, &ratios, FIRST_ROUNDS)?;
    if analysis.kind == Kind::String {
        combs::search(&mut voicing, &trials, Param::STRING_POSITION)?;
        combs::search(&mut voicing, &trials, Param::STRING_PICKUP)?;
    }
    // The optimiser shortens its steps for good when it meets a rough patch, so it is started afresh.
    for rounds in [rounds / 2, rounds - rounds / 2] {
        enliven(&mut voicing, &trials, analysis.kind, life)?;
        refine(&mut voicing, &trials, &ratios, rounds)?;
    }
    let mut patch = voicing.patch();
    balance::balance(&mut patch, &trials.players)?;
    let after = trials.distances(&patch)?;
    // One recording of a key cannot say how its strokes differ.
    let usual = if matches!(analysis.kind, Kind::Bow | Kind::Wind) { 0.0 } else { USUAL_VARIATION };
    patch.values[Param::EXCITER_VARIATION] = from.map_or(usual, |from| from.values[Param::EXCITER_VARIATION]);
    Ok(Fit { patch, before, after })
}

/// The left channel of a held note, at [`RATE`].
pub(crate) fn render(patch: &Patch, key: u8, velocity: u8, seconds: f32) -> Result<Vec<f32>, Error> {
    let request = Request { key, velocity, samples: (seconds * RATE as f32) as usize, seed: 0 };
    Players::default().play(patch, &patch.values, request)
}

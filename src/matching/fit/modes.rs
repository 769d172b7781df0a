//! The modes that a set of bars or bells have in common.
//!
//! Their ratios drift along the keyboard, so each take is first given the stretch that lines its
//! modes up with its neighbours'. The modes are then the places where many takes agree.

use std::f64::consts::{LN_2, LN_10};

use crate::dsp::partials::TUNED_OCTAVES;
use crate::matching::analysis::Take;

/// The values of `partials.stretch` and `partials.upper_stretch`.
pub(super) type Stretch = [f64; 2];

/// How much each is likely to change from one key to the next.
const DRIFTS: Stretch = [0.009, 0.016];

/// Ratios this close, in nepers, are one mode: in one take, and across takes.
const SAME_IN_ONE: f64 = 0.004;
const SAME: f64 = 0.03;

/// Modes this far under a take's loudest count for nothing.
const FAINTEST_DB: f64 = 65.0;

/// The weight of a mode some 15 dB down, which counts even if only one take has it.
const STRONG: f64 = 0.3;

/// The most modes that are kept from one key, and from several.
const MOST: [usize; 2] = [32, 14];

/// Modes are not looked for above this.
const HIGHEST_HERTZ: f64 = 14_000.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    pub ratio: f64,
    /// The logs of its amplitude against the loudest's, and of its T60.
    pub level: f64,
    pub decay: f64,
}

/// A mode of one take, with the log of its ratio.
#[derive(Clone, Copy)]
struct Heard {
    place: f64,
    mode: Mode,
    weight: f64,
}

fn heard(take: &Take) -> Vec<Heard> {
    let loudest = take.partials.iter().map(|partial| partial.level_db).fold(f32::MIN, f32::max);
    let modes = take.partials.iter().map(|partial| {
        let (ratio, decibels) =
            (f64::from(partial.hertz / take.hertz), f64::from(partial.level_db - loudest));
        let mode = Mode { ratio, level: decibels * LN_10 / 20.0, decay: f64::from(partial.t60).ln() };
        // A mode that is over at once is part of the knock.
        let heard_db = decibels + 10.0 * f64::from(partial.t60).min(1.0).log10();
        Heard { place: ratio.ln(), mode, weight: (1.0 + heard_db / FAINTEST_DB).max(0.0).powi(4) }
    });
    modes.filter(|heard| heard.weight > 0.0).collect()
}

fn nearness(distance: f64, width: f64) -> f64 {
    (-0.5 * (distance / width).powi(2)).exp()
}

/// The log of the common ratio that a take with `stretch` has at `place`. It undoes the engine's stretch.
fn unstretched(place: f64, [whole, upper]: Stretch) -> f64 {
    let tuned = f64::from(TUNED_OCTAVES) * LN_2;
    if place <= (1.0 + whole) * tuned {
        place / (1.0 + whole)
    } else {
        (place + upper * tuned) / (1.0 + whole + upper)
    }
}

/// How strongly the takes so far agree on a mode at each place.
struct Votes(Vec<f64>);

impl Votes {
    const LOWEST: f64 = -2.0;
    const STEP: f64 = 0.002;

    fn add(&mut self, modes: &[Heard], stretch: Stretch) {
        for (index, votes) in self.0.iter_mut().enumerate() {
            let place = Self::LOWEST + Self::STEP * index as f64;
            let vote = |mode: &Heard| {
                // An overtone that its maker tuned agrees closely, and should stay in tune.
                let away = unstretched(mode.place, stretch) - place;
                mode.weight * (nearness(away, SAME) + nearness(away, SAME_IN_ONE))
            };
            *votes += modes.iter().map(vote).fold(0.0, f64::max);
        }
    }

    fn at(&self, place: f64) -> f64 {
        self.0.get(((place - Self::LOWEST) / Self::STEP).round() as usize).map_or(0.0, |votes| votes.sqrt())
    }
}

/// Each take's stretch. The take with the most to hear has none.
pub(super) fn stretches(takes: &[&Take]) -> Vec<Stretch> {
    let overtones: Vec<Vec<_>> = takes
        .iter()
        .map(|take| heard(take).into_iter().filter(|mode| mode.place.abs() > 0.1).collect())
        .collect();
    let richness = |take: &usize| overtones[*take].iter().map(|mode| mode.weight).sum::<f64>();
    let first = (0..takes.len()).max_by(|a, b| richness(a).total_cmp(&richness(b))).unwrap_or(0);
    let (mut votes, mut stretches) = (Votes(vec![0.0; 3500]), vec![[0.0; 2]; takes.len()]);
    votes.add(&overtones[first], [0.0; 2]);
    let upwards = (first + 1..takes.len()).map(|take| (take, take - 1));
    for (take, neighbour) in (0..first).rev().map(|take| (take, take + 1)).chain(upwards) {
        let (before, keys) =
            (stretches[neighbour], f64::from(takes[take].key) - f64::from(takes[neighbour].key));
        // Short bars are thick for their length, so ratios fall with the key more readily than they rise.
        let leeways = DRIFTS.map(|drift| drift * (2.0 + keys.abs()));
        let agreement = |stretch: Stretch| {
            let likely = |part: usize| {
                let change = stretch[part] - before[part];
                nearness(change, leeways[part] * if change * keys > 0.0 { 0.3 } else { 1.0 })
            };
            let agreed =
                overtones[take].iter().map(|mode| mode.weight * votes.at(unstretched(mode.place, stretch)));
            (agreed.sum::<f64>() + 0.01) * likely(0) * likely(1)
        };
        let tried =
            |part: usize| (-40..=40).map(move |step| before[part] + leeways[part] * f64::from(step) / 20.0);
        let tried = tried(0)
            .flat_map(|whole| tried(1).map(move |upper| [whole.clamp(-0.45, 0.45), upper.clamp(-0.5, 0.5)]));
        let best = tried.map(|stretch| (agreement(stretch), stretch)).max_by(|a, b| a.0.total_cmp(&b.0));
        stretches[take] = best.map_or(before, |best| best.1);
        votes.add(&overtones[take], stretches[take]);
    }
    stretches
}

/// The common modes, lowest first, given each take's stretch. Decays are those at middle C if they
/// halve every `halving_keys`.
pub(super) fn common(takes: &[&Take], stretches: &[Stretch], halving_keys: f64) -> Vec<Mode> {
    let several = takes.len() > 1;
    let same = if several { SAME } else { SAME_IN_ONE };
    let lined_up = takes.iter().zip(stretches).map(|(take, stretch)| {
        let longer = (f64::from(take.key) - 60.0) / halving_keys * LN_2;
        let line_up = |heard: Heard| Heard {
            place: unstretched(heard.place, *stretch),
            mode: Mode { decay: heard.mode.decay + longer, ..heard.mode },
            ..heard
        };
        heard(take).into_iter().map(line_up).collect()
    });
    let mut left: Vec<Vec<Heard>> = lined_up.collect();
    let mut modes = Vec::new();
    while modes.len() < MOST[usize::from(several)] {
        // Each take votes with its one mode that best fits the place.
        let votes = |place: f64| {
            let vote = move |heard: &Heard| Heard {
                weight: heard.weight * nearness(heard.place - place, same),
                ..*heard
            };
            left.iter()
                .filter_map(move |take| take.iter().map(vote).max_by(|a, b| a.weight.total_cmp(&b.weight)))
        };
        let support = left
            .iter()
            .flatten()
            .map(|heard| (votes(heard.place).map(|vote| vote.weight).sum::<f64>(), heard.place));
        let Some((support, place)) = support.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        let mean = |value: fn(&Heard) -> f64| {
            votes(place).map(|vote| vote.weight * value(&vote)).sum::<f64>() / support
        };
        let present = left
            .iter()
            .filter(|take| take.iter().any(|heard| (heard.place - place).abs() < 2.0 * same))
            .count();
        let possible =
            takes.iter().filter(|take| f64::from(take.hertz) * place.exp() < HIGHEST_HERTZ).count();
        if 3 * present >= possible && (present >= takes.len().min(2) || support > STRONG) {
            let ratio = if place.abs() < same { 1.0 } else { mean(|vote| vote.place).exp() };
            // A mode that some takes lack is weaker than it seems in the others.
            let level = mean(|vote| vote.mode.level) + (present as f64 / possible.max(present) as f64).ln();
            modes.push(Mode { ratio, level, decay: mean(|vote| vote.mode.decay) });
        }
        left.iter_mut().for_each(|take| take.retain(|heard| (heard.place - place).abs() >= 2.0 * same));
    }
    if modes.is_empty() {
        modes.push(Mode { ratio: 1.0, level: 0.0, decay: 0.0 });
    }
    modes.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
    modes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::partials::stretched;
    use crate::matching::analysis::take::Partial;

    /// A vibraphone's first overtone stays at 4 while those above it fall.
    #[test]
    fn modes_that_drift_apart_are_followed_and_a_stray_one_is_left_out() {
        let ratios =
            |key: u8| [1.0, 4.0, 11.0 - 0.08 * f32::from(key - 53), 21.0 - 0.23 * f32::from(key - 53)];
        let take = |key: u8| {
            let hertz = crate::measure::hertz(key.into()) as f32;
            let modes =
                ratios(key).into_iter().zip([0.0, -6.0, -9.0, -18.0]).chain([(f32::from(key) / 28.0, -20.0)]);
            let modes = modes.filter(|mode| key == 65 || mode.1 != -20.0);
            let partials = modes.map(|(ratio, level_db)| Partial {
                number: 0,
                hertz: hertz * ratio,
                level_db,
                t60: 1.0,
            });
            let (samples, noise, position, vibrato) = Default::default();
            let partials = partials.collect();
            Take {
                samples,
                key,
                hertz,
                velocity: 90,
                partials,
                stiffness: 0.0,
                position,
                vibrato,
                attack: 0.0,
                noise_db: 0.0,
                noise,
            }
        };
        let takes = [53, 59, 65, 71, 77].map(take);
        let takes: Vec<_> = takes.iter().collect();
        let stretches = stretches(&takes);
        let modes = common(&takes, &stretches, 24.0);
        assert_eq!(modes.len(), 4);
        for (take, [whole, upper]) in takes.iter().zip(stretches) {
            for (mode, wanted) in modes.iter().zip(ratios(take.key)) {
                let found = stretched(mode.ratio.log2() as f32, whole as f32, upper as f32).exp2();
                assert!((found / wanted - 1.0).abs() < 0.02, "key {}: {found}, not {wanted}", take.key);
            }
        }
    }
}

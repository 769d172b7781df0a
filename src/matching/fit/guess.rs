//! The first voicing: what the analysis measured, and what is usual for the rest.

use std::f64::consts::LN_2;

use super::harmonics::brightness_of;
use super::knobs::Over::{self, Constant, Curve, Line};
use super::knobs::{
    BLARE, BOW, BRIGHTNESS, CLICK_DECAY, COUPLING, HAMMER_POINT, KNOCK, Knob, NOISE_VELOCITY, PARTIALS,
    PICKUP, SECOND_PLANE, SLOPE, STRING, SUNG, VELOCITY, WIND, beating_plane,
};
use super::modes::{self, Mode};
use super::resonances::resonances;
use super::trend::trend;
use super::voicing::{Target, Variable, Voicing, set_over_keys, spline_formula};
use super::{drum, wind};
use crate::Error;
use crate::dsp::SIXTY_DB;
use crate::engine::{CurveSlot, Exciter, FilterMode, Model, Param as P, Patch, Source, treble_loss};
use crate::lang::bake_curve;
use crate::matching::analysis::{Analysis, Kind, Life, Take, USUAL_VELOCITY};

/// Decay halves with this many keys, until the recordings say otherwise.
const HALVING_KEYS: f64 = 24.0;

/// A key curve has a point for this many keys, and for two recordings.
const KEYS_A_POINT: f64 = 13.0;
const MOST_POINTS: usize = 6;

/// How many units a curve is likely to bend by between two points.
const ROUGHNESS: f64 = 1.5;

/// A string whose partials stray by fewer dB than this does not beat: noise alone can give as much.
const BEATING: f32 = 0.2;

/// A level that strays by more dB than this is being shaped by the player.
const MOST_WAVER: f32 = 1.5;

/// The distance would smooth the gaps among the harmonics away, so they keep this share of their first depth.
const HOLLOW_KEPT: f32 = 0.8;

/// A voicing, and the ratios of its partials if it has any.
pub(super) fn guess(
    analysis: &Analysis,
    life: Life,
    from: Option<&Patch>,
) -> Result<(Voicing, Vec<f64>), Error> {
    let mut takes: Vec<_> = analysis.takes.iter().collect();
    takes.sort_by_key(|take| (take.key, take.velocity.abs_diff(USUAL_VELOCITY)));
    takes.dedup_by_key(|take| take.key);
    let mut guess =
        Guess { takes, life, from, patch: from.cloned().unwrap_or_default(), variables: Vec::new() };
    guess.start();
    let mut ratios = Vec::new();
    match analysis.kind {
        Kind::String => guess.string(),
        Kind::Bow => guess.bow(),
        Kind::Wind => guess.wind(),
        Kind::Partials => ratios = guess.partials(&PARTIALS),
        Kind::Drum => ratios = guess.drum(),
    }
    if analysis.takes.iter().any(|take| take.velocity != USUAL_VELOCITY) {
        guess.velocity(analysis.kind);
    }
    if analysis.kind != Kind::Drum {
        guess.board(analysis.kind);
    }
    let values =
        guess.variables.iter().map(|variable| guess.first_values(variable)).collect::<Result<Vec<_>, _>>()?;
    Ok((Voicing { fixed: guess.patch, variables: guess.variables, values: values.concat() }, ratios))
}

/// The brightness at which the string has this `loss` at 1 kHz.
fn brightness(loss: f64) -> f64 {
    let [dullest, brightest] = [0.0, 1.0].map(|brightness| f64::from(treble_loss(brightness)));
    (loss / dullest).ln() / (brightest / dullest).ln()
}

struct Guess<'a> {
    /// One for each key, lowest first.
    takes: Vec<&'a Take>,
    life: Life,
    from: Option<&'a Patch>,
    patch: Patch,
    variables: Vec<Variable>,
}

impl Guess<'_> {
    fn start(&mut self) {
        let values = &mut self.patch.values;
        (values[P::VOICE_TRANSPOSE], values[P::BODY_TYPE], values[P::BOARD_MIX]) = (0.0, 0.0, 1.0);
        (values[P::BOARD_EVEN], values[P::EXCITER_VARIATION]) = (1.0, 0.0);
        self.patch.curves[CurveSlot::DECAY.index()] = format!("2^((60 - 127*x)/{HALVING_KEYS})");
    }

    /// The keys at which a curve has its points.
    fn keys(&self, over: Over) -> Vec<f64> {
        let [low, high] = [self.takes[0], self.takes[self.takes.len() - 1]].map(|take| f64::from(take.key));
        let most = match over {
            Constant => 1,
            Line => 2,
            Curve => MOST_POINTS.min(self.takes.len() / 2 + 1),
        };
        match most.min(((high - low) / KEYS_A_POINT + 1.6) as usize) {
            1 => vec![((low + high) / 2.0).round()],
            count => (0..count)
                .map(|point| (low + (high - low) * point as f64 / (count - 1) as f64).round())
                .collect(),
        }
    }

    fn add(&mut self, knob: &Knob) {
        self.add_measured(knob, |_| None);
    }

    /// Adds a knob that is expected to have the value `measured` at each key, if that is known.
    fn add_measured(
        &mut self,
        &Knob(param, over, usual, bounds, unit, spread): &Knob,
        measured: impl Fn(f64) -> Option<f64>,
    ) {
        // A note may fade in as slowly as the recordings do, as a section's or a resonator's does.
        let slowest = self.takes.iter().map(|take| 3.0 * take.attack).sum::<f32>() / self.takes.len() as f32;
        let bounds = if param == P::AMP_ATTACK { (bounds.0, slowest.clamp(bounds.1, 0.2)) } else { bounds };
        let travel = |value: f32| f64::from(param.info().travel(value.clamp(bounds.0, bounds.1)));
        let places = self.keys(over);
        let expected =
            places.iter().map(|&key| travel(measured(key).map_or(usual, |value| value as f32))).collect();
        let (target, bounds) = (Target::Knob(param), (travel(bounds.0), travel(bounds.1)));
        self.variables.push(Variable {
            target,
            places,
            expected,
            unit,
            spread,
            roughness: ROUGHNESS,
            bounds,
        });
    }

    /// The trend over the keys of the log of a measurement, as a function that gives the measurement.
    fn log_trend<M: Fn(&Take) -> Option<f32>>(
        &self,
        usual_slope: f64,
        measure: M,
    ) -> impl Fn(f64) -> Option<f64> + use<M> {
        let logs =
            self.takes.iter().filter_map(|take| Some((f64::from(take.key), f64::from(measure(take)?).ln())));
        let points: Vec<_> = logs.filter(|point| point.1.is_finite()).collect();
        move |key| (!points.is_empty()).then(|| trend(&points, key, 20.0, usual_slope, 0.4).exp())
    }

    /// Whether a part that costs time may be used.
    fn may_use(&self, param: P) -> bool {
        self.from.is_none_or(|from| from.values[param] != param.info().default)
    }

    fn string(&mut self) {
        let values = &mut self.patch.values;
        if !matches!(values.choice(P::EXCITER_TYPE), Exciter::Pick | Exciter::Mallet) {
            values[P::EXCITER_TYPE] = Exciter::Pick as u8 as f32;
        }
        values[P::STRING_LEVEL] = 1.0;
        let decay = self.log_trend(0.0, |take| {
            let low = take.partials.iter().take(3).map(|partial| partial.t60).reduce(f32::max)?;
            Some(low * ((f32::from(take.key) - 60.0) / HALVING_KEYS as f32).exp2())
        });
        let loss = self.log_trend(0.0, |take| {
            let slowest = take.partials.iter().map(|partial| SIXTY_DB / partial.t60).reduce(f32::min)?;
            let upper = take.partials.iter().filter(|partial| partial.number > 1);
            let (losses, places) = upper.fold((0.0, 0.0), |(losses, places), partial| {
                (losses + SIXTY_DB / partial.t60 - slowest, places + (partial.hertz / 1000.0).powf(1.4))
            });
            (places > 0.0).then(|| (losses / places).max(0.2))
        });
        let position = self.log_trend(0.0, |take| take.position);
        let is_struck = self.patch.values.choice::<Exciter>(P::EXCITER_TYPE) == Exciter::Mallet;
        for knob in &STRING {
            match knob.0 {
                P::STRING_DECAY => self.add_measured(knob, &decay),
                P::STRING_BRIGHTNESS => self.add_measured(knob, |key| Some(brightness(loss(key)?))),
                P::STRING_POSITION if is_struck => self.add(&HAMMER_POINT),
                P::STRING_POSITION => self.add_measured(knob, &position),
                _ => self.add(knob),
            }
        }
        if self.may_use(P::STRING_SLOPE) {
            self.add(&SLOPE);
        }
        self.second_plane();
        if self.from.is_some() && self.may_use(P::STRING_PICKUP) {
            self.add(&PICKUP);
        }
        if self.may_use(P::STRING_STIFFNESS) {
            self.stiffness();
        }
    }

    fn second_plane(&mut self) {
        let has_plane = self.may_use(P::STRING_POLARISATION);
        let beating = self.life.beating.filter(|&beating| has_plane && beating > BEATING);
        self.patch.values[P::STRING_BEATING] = f32::from(beating.is_some());
        if let Some(beating) = beating {
            beating_plane(beating).iter().for_each(|knob| self.add(knob));
        } else if has_plane {
            SECOND_PLANE.iter().for_each(|knob| self.add(knob));
            if self.from.is_some() && self.may_use(P::STRING_COUPLING) {
                self.add(&COUPLING);
            }
        }
    }

    /// The likeness hardly hears stiffness, so it stays as it was measured.
    fn stiffness(&mut self) {
        // A string that is shortened gets stiffer fourfold an octave, and one that is swapped less.
        let is_measured = |take: &Take| take.partials.len() >= 6 && take.stiffness > 1e-6;
        let stiffness = self.log_trend(LN_2 / 14.0, |take| is_measured(take).then_some(take.stiffness));
        if 3 * self.takes.iter().filter(|take| is_measured(take)).count() >= self.takes.len() {
            let mut keys = self.keys(Curve);
            keys.insert(0, keys[0] - 12.0);
            keys.push(keys[keys.len() - 1] + 12.0);
            let travel =
                |key| f64::from(P::STRING_STIFFNESS.info().travel(stiffness(key).unwrap_or(0.0) as f32));
            let mut points: Vec<_> = keys.into_iter().map(|key| (key, travel(key))).collect();
            // High notes have few partials to measure, but no set of strings gets limper towards the top.
            for point in points.len() / 2..points.len() {
                points[point].1 = points[point].1.max(points[point - 1].1);
            }
            set_over_keys(&mut self.patch, P::STRING_STIFFNESS, &points);
        }
    }

    fn bow(&mut self) {
        let values = &mut self.patch.values;
        (values[P::EXCITER_TYPE], values[P::FILTER_MODE]) =
            (Exciter::Bow as u8 as f32, FilterMode::Low as u8 as f32);
        values[P::STRING_LEVEL] = 1.0;
        self.unsteadiness();
        if self.from.is_none() {
            let values = &mut self.patch.values;
            (values[P::FILTER_RESONANCE], values[P::FILTER_TRACKING], values[P::STRING_RELEASE]) =
                (0.0, 0.4, 0.4);
        }
        BOW.iter().for_each(|knob| self.add(knob));
    }

    fn wind(&mut self) {
        let values = &mut self.patch.values;
        (values[P::STRING_LEVEL], values[P::PARTIALS_LEVEL], values[P::WIND_LEVEL]) = (0.0, 0.0, 1.0);
        if !self.from.is_some_and(|from| from.values.is_on(P::WIND_LEVEL)) {
            wind::choose_manner(values, &self.takes);
        }
        self.unsteadiness();
        wind::route_wheel(&mut self.patch.values);
        if self.patch.values.is_on(P::WIND_THROAT) {
            SUNG.iter().for_each(|knob| self.add(knob));
        } else {
            self.add_measured(&BRIGHTNESS, self.log_trend(0.0, brightness_of));
        }
        WIND.iter().for_each(|knob| self.add(knob));
        let hollow = self.patch.values[P::WIND_HOLLOW];
        if hollow > 0.0 {
            self.add(&Knob(P::WIND_HOLLOW, Line, hollow, (HOLLOW_KEPT * hollow, 1.0), 0.12, 2.0));
        }
    }

    /// Gives a driven sound the recordings' waver and vibrato.
    fn unsteadiness(&mut self) {
        self.patch.values[P::AMP_WAVER] =
            (100.0 * self.life.waver.unwrap_or(0.0).min(MOST_WAVER)).round() / 100.0;
        // The likeness cannot hear a vibrato, so it stays as it was measured.
        let vibratos: Vec<_> = self.takes.iter().filter_map(|take| take.vibrato).collect();
        if self.from.is_none() && 2 * vibratos.len() >= self.takes.len() {
            let count = vibratos.len() as f32;
            let cents = vibratos.iter().map(|vibrato| vibrato.cents).sum::<f32>() / count;
            let hertz = vibratos.iter().map(|vibrato| vibrato.hertz).sum::<f32>() / count;
            for (param, value) in [(P::VIBRATO_DEPTH, cents), (P::VIBRATO_RATE, hertz)] {
                set_over_keys(&mut self.patch, param, &[(60.0, param.info().travel(value).into())]);
            }
        }
    }

    /// The bands of noise take the place of a board and its knock.
    fn drum(&mut self) -> Vec<f64> {
        // Another drum's curves are no guide to this one's.
        self.from = None;
        let (take, ratios) = (self.takes[0], self.partials(&[]));
        drum::choose_manner(&mut self.patch, take);
        self.variables.extend(drum::noise_curves(take));
        self.add(&CLICK_DECAY);
        ratios
    }

    /// Returns the ratios of the modes. Besides each one's level and decay, the `knobs` are fitted.
    fn partials(&mut self, knobs: &[Knob]) -> Vec<f64> {
        let stretches = modes::stretches(&self.takes);
        let modes = modes::common(&self.takes, &stretches, HALVING_KEYS);
        for (part, param) in [P::PARTIALS_STRETCH, P::PARTIALS_UPPER_STRETCH].into_iter().enumerate() {
            let keys = self.takes.iter().map(|take| f64::from(take.key));
            let points: Vec<_> = keys.zip(stretches.iter().map(|stretch| stretch[part])).collect();
            let travel = |key| f64::from(param.info().travel(trend(&points, key, 8.0, 0.0, 0.03) as f32));
            let travels: Vec<_> = self.keys(Curve).into_iter().map(|key| (key, travel(key))).collect();
            set_over_keys(&mut self.patch, param, &travels);
        }

        let numbers: Vec<_> = (1..=modes.len()).map(|number| number as f64).collect();
        let ratios: Vec<_> = modes.iter().map(|mode| mode.ratio).collect();
        let points = numbers.iter().copied().zip(ratios.iter().copied());
        self.patch.curves[CurveSlot::RATIO.index()] = spline_formula("1 + 63*x", points, 4);
        let values = &mut self.patch.values;
        (values[P::STRING_LEVEL], values[P::PARTIALS_LEVEL], values[P::PARTIALS_MODE]) = (0.0, 1.0, 0.0);
        values[P::WIND_LEVEL] = 0.0;
        (values[P::PARTIALS_MODEL], values[P::PARTIALS_COUNT]) =
            (Model::Curves as u8 as f32, modes.len() as f32);
        (values[P::PARTIALS_FEED], values[P::PARTIALS_POSITION], values[P::PARTIALS_TRANSPOSE]) =
            (0.0, 0.0, 0.0);
        if self.from.is_none() {
            // A bar has no damper.
            values[P::EXCITER_TYPE] = Exciter::Mallet as u8 as f32;
            (values[P::STRING_RELEASE], values[P::AMP_RELEASE]) = (2.0, 5.0);
        }

        let weight = |mode: &&Mode| mode.level + 0.5 * mode.decay;
        let main = *modes.iter().max_by(|a, b| weight(a).total_cmp(&weight(b))).expect("there is a mode");
        set_over_keys(
            &mut self.patch,
            P::PARTIALS_DECAY,
            &[(60.0, P::PARTIALS_DECAY.info().travel(main.decay.exp() as f32).into())],
        );
        for knob in knobs {
            self.add_measured(knob, |_| (knob.0 == P::PARTIALS_DECAY).then(|| main.decay.exp()));
        }
        let levels = modes.iter().map(|mode| mode.level).collect();
        let rings = modes.iter().map(|mode| mode.decay - main.decay).collect();
        for (target, expected, unit, bounds) in [
            (Target::PartialLevel, levels, 0.4, (-12.0, 4.0)),
            (Target::PartialRing, rings, 0.25, (-6.0, 3.0)),
        ] {
            let (places, roughness) = (numbers.clone(), f64::INFINITY);
            self.variables.push(Variable { target, places, expected, unit, spread: 3.0, roughness, bounds });
        }
        ratios
    }

    fn velocity(&mut self, kind: Kind) {
        if kind == Kind::Drum {
            self.add(&NOISE_VELOCITY);
        }
        if kind != Kind::Bow {
            return self.add(if kind == Kind::Wind { &BLARE } else { &VELOCITY });
        }
        // A bow has no hardness, so a route opens the filter.
        if let Some(slot) = self.patch.values.ensure_route(Source::Velocity, P::FILTER_CUTOFF, 0.0) {
            self.patch.curves[CurveSlot::matrix(slot).index()] = "x - 0.7".to_owned();
            self.add(&Knob(P::slot_amount(slot), Constant, 0.2, (0.05, 0.6), 0.05, 3.0));
        }
    }

    /// A wind has no body that rings, and what rings in its recordings is the room.
    fn board(&mut self, kind: Kind) {
        let rings = kind != Kind::Wind;
        if rings && !self.from.is_some_and(|from| from.values.is_on(P::BOARD_MIX)) {
            for ([frequency, peak, ring], hertz) in P::BOARD_MODES.into_iter().zip(resonances(&self.takes)) {
                set_over_keys(&mut self.patch, frequency, &[(60.0, frequency.info().travel(hertz).into())]);
                self.add(&Knob(peak, Constant, 7.0, (0.0, 12.0), 0.09, 2.0));
                self.add(&Knob(ring, Constant, 0.4, (0.05, 3.0), 0.08, 2.0));
            }
        }
        KNOCK.iter().filter(|_| rings).for_each(|knob| self.add(knob));
        // From one key, a peak in the board cannot be told from one in the note, so it is kept smoother.
        let roughness = ROUGHNESS * if self.takes.len() > 2 { 1.0 } else { 0.6 };
        // Each has its points, its usual parabola about the middle, its unit and its bounds.
        let curves = [
            (Target::BoardLevel, 12, [0.0, 0.0, -60.0], 3.0, (-60.0, 30.0)),
            (Target::KnockLevel, 9, [0.0; 3], 3.0, (-50.0, 30.0)),
            (Target::BoardRing, 6, [0.4, -1.6, 0.0], 0.25, (-2.5, 2.0)),
        ];
        for (target, count, usual, unit, bounds) in
            curves.into_iter().filter(|curve| rings || curve.0 != Target::BoardRing)
        {
            let places: Vec<_> =
                (0..count).map(|point| 0.125 + 0.8 * point as f64 / (count - 1) as f64).collect();
            let expected =
                places.iter().map(|&x| usual[0] + (x - 0.5) * (usual[1] + (x - 0.5) * usual[2])).collect();
            self.variables.push(Variable { target, places, expected, unit, spread: 2.0, roughness, bounds });
        }
    }

    /// A variable starts as the starting preset has it, if that preset has a soundboard and sets it.
    fn first_values(&self, variable: &Variable) -> Result<Vec<f64>, Error> {
        let (slot, expected) = (variable.slot(), variable.expected.clone());
        let Some(from) = self.from.filter(|from| from.values.is_on(P::BOARD_MIX)) else {
            return Ok(expected);
        };
        let text = from.curves[slot.index()].trim();
        let curve = bake_curve(if text.is_empty() { "0" } else { text }).map_err(Error::new)?;
        let shift = f64::from(from.values[P::VOICE_TRANSPOSE]);
        let value = |place: f64| match variable.target {
            Target::Knob(param) => {
                f64::from(param.info().travel(from.values[param])) + curve.value((place - shift) / 127.0)
            }
            Target::BoardLevel | Target::KnockLevel | Target::NoiseLevel | Target::NoiseClick => {
                curve.value(place)
            }
            Target::BoardRing | Target::NoiseRing | Target::NoiseRise => curve.value(place).max(1e-9).ln(),
            Target::PartialLevel | Target::PartialRing => {
                curve.value((place - 1.0) / 63.0).abs().max(1e-9).ln()
            }
        };
        let is_set = match variable.target {
            Target::Knob(param) => self.may_use(param) || !text.is_empty(),
            Target::PartialLevel | Target::PartialRing => {
                from.curves[CurveSlot::RATIO.index()] == self.patch.curves[CurveSlot::RATIO.index()]
            }
            _ => text != slot.default_formula(),
        };
        let (low, high) = variable.bounds;
        Ok(if is_set {
            variable.places.iter().map(|&place| value(place).clamp(low, high)).collect()
        } else {
            expected
        })
    }
}

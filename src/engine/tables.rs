//! A patch's texts, which are its curves' formulas and its programs, baked into what the audio thread reads.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};

use super::spectrum::{NoiseCurves, PartialCurves, Spectra, spectrum};
use super::zone::ProgramSet;
use super::{CurveSlot, Param, ParamSet, Patch, Steps, Values};
use crate::dsp::curve::Curve;
use crate::dsp::effects::{BoardShape, Shapes};
use crate::dsp::partials::PARTIALS;
use crate::lang;
use crate::lang::signal::{self, Stage};

/// A formula or program of the patch that could not be baked.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub layer: usize,
    /// The curve at fault, or `None` for the program of `stage`.
    pub curve: Option<CurveSlot>,
    pub stage: Stage,
    /// Whether the curve is the one at the far end of the morph.
    pub is_far_end: bool,
    pub error: lang::Error,
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = if self.stage == Stage::Mix { "mix program" } else { "program" };
        if self.layer > 0 {
            write!(formatter, "layer {}: ", self.layer + 1)?;
        }
        let prefix = if self.is_far_end { "morph." } else { "" };
        write!(formatter, "{prefix}{}: {}", self.curve.map_or(program, CurveSlot::id), self.error)
    }
}

impl Patch {
    /// A patch with this one's curves and programs in each layer, and all else at its default.
    pub(crate) fn texts(&self) -> Self {
        let (curves, program, mix_program) =
            (self.curves.clone(), self.program.clone(), self.mix_program.clone());
        let others = self.others.iter().map(Self::texts).collect();
        Self { curves, program, mix_program, others, ..Self::default() }
    }

    /// Whether this patch's layers have the curves and programs of `others`, up to the shorter count of layers.
    pub(crate) fn has_texts_of<'a>(&'a self, others: impl Iterator<Item = &'a Self>) -> bool {
        let texts = |layer: &'a Self| (&layer.curves, &layer.program, &layer.mix_program);
        self.layers().zip(others).all(|(own, other)| texts(own) == texts(other))
    }

    /// Copies from `from` the text that `problem` is about. If `from` has no such layer, the default text is used.
    pub(crate) fn take_text(&mut self, problem: &Problem, from: &Self) {
        let (default, Some(layer)) = (Self::default(), self.layer_mut(problem.layer)) else { return };
        let from = from.layers().nth(problem.layer).unwrap_or(&default);
        match problem.curve {
            Some(slot) if problem.is_far_end => _ = layer.morph.curves.remove(&slot),
            Some(slot) => layer.curves[slot.index()].clone_from(&from.curves[slot.index()]),
            None => layer.program_text_mut(problem.stage).clone_from(from.program_text(problem.stage)),
        }
    }

    /// Warnings about places in the first layer's texts that may not be read as they were meant. Each is labelled with
    /// `layer`.
    pub(crate) fn warnings(&self, layer: usize, sample_rate: u32) -> Vec<Problem> {
        let mut found = Vec::new();
        for slot in
            CurveSlot::all_with_keys().filter(|slot| self.curves[slot.index()] != slot.default_formula())
        {
            let warnings = lang::warnings(&self.curves[slot.index()]).into_iter();
            found.extend(warnings.map(|error| Problem {
                layer,
                curve: Some(slot),
                stage: Stage::Voice,
                is_far_end: false,
                error,
            }));
        }
        for stage in Stage::ALL {
            let program = compile(self.program_text(stage), stage, sample_rate as f32);
            let warnings = program.into_iter().flat_map(|program| program.warnings);
            found.extend(warnings.map(|error| Problem {
                layer,
                curve: None,
                stage,
                is_far_end: false,
                error,
            }));
        }
        found
    }
}

/// How a layer answers to MIDI, apart from its parameters: learnt controllers, programs and the keyboard curve.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bindings {
    /// The parameter that each MIDI controller turns.
    #[serde(with = "serde_big_array::BigArray")]
    pub controllers: [Option<Param>; 128],
    pub programs: ProgramSet,
    /// The keyboard's curve at each MIDI velocity, unless it changes none.
    pub keyboard: Option<KeyboardCurve>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeyboardCurve(#[serde(with = "serde_big_array::BigArray")] pub [f32; 128]);

impl Bindings {
    /// The controllers that turn a parameter, a bit each.
    pub fn learnt(&self) -> u128 {
        self.controllers.iter().rev().fold(0, |bits, param| bits << 1 | u128::from(param.is_some()))
    }

    /// The velocity that the layers receive, for one that the keyboard sends.
    pub fn velocity(&self, sent: f32) -> f32 {
        let Some(KeyboardCurve(curve)) = &self.keyboard else { return sent };
        let place = 127.0 * sent.clamp(0.0, 1.0);
        let below = (place as usize).min(126);
        curve[below] + (place - below as f32) * (curve[below + 1] - curve[below])
    }
}

/// The curves that a morph changes, and what is worked out from them, at one step of its way.
pub(super) struct Blend {
    pub curves: Vec<(CurveSlot, Arc<Curve>)>,
    pub board: BoardShape,
    pub uneven: [f32; PARTIALS],
    pub shapes: Arc<Shapes>,
}

/// The number of steps in which a morph moves curves.
pub(super) const MORPH_STEPS: usize = 32;

/// Everything baked but the program, which has state of its own.
#[derive(Clone)]
pub(crate) struct Tables {
    pub curves: [Arc<Curve>; CurveSlot::COUNT_WITH_KEYS],
    /// The parameters that have a key curve.
    pub keyed: ParamSet,
    pub board: BoardShape,
    /// The ratios of the uneven string's modes to its first.
    pub uneven: [f32; PARTIALS],
    pub shapes: Arc<Shapes>,
    /// [`Tables::follow`] keeps these two, so that a synth which takes a turn at the layer need not work them out. `reaches`
    /// has the most travel that each key curve adds.
    pub(super) spectra: Spectra,
    pub(super) reaches: Values,
    /// Each key's pitch, in equal semitones on the MIDI scale.
    pub pitches: [Option<f32>; 128],
    pub bindings: Bindings,
    pub steps: Steps,
    /// The values at the far end of the morph, by parameter.
    pub far_values: Arc<[(Param, f32)]>,
    /// The morph's curves at each step, and the step that these tables have. The blends own every curve that is swapped
    /// in or out, so the audio thread frees none.
    pub(super) blends: Arc<[Blend]>,
    pub(super) blend: usize,
}

impl Tables {
    /// Takes the curves and the spectra that `values` call for.
    pub fn follow(&mut self, values: &Values) {
        self.morph(values[Param::MORPH_AMOUNT]);
        let model = values.choice(Param::PARTIALS_MODEL);
        if self.spectra.model != Some(model) {
            let [ratio, level, ring] =
                [CurveSlot::RATIO, CurveSlot::LEVEL, CurveSlot::RING].map(|slot| self.curve(slot));
            self.spectra = Spectra {
                model: Some(model),
                partials: spectrum(model, PartialCurves { ratio, level, ring, uneven: &self.uneven }),
                noise: NoiseCurves::new(|slot, x| self.curve(slot).at(x)),
            };
            for param in self.keyed.iter() {
                let curve = self.curve(CurveSlot::key(param));
                self.reaches[param] = (0..128).map(|key| curve.at(key as f32 / 127.0)).fold(0.0, f32::max);
            }
        }
    }

    /// Takes the curves for this `amount` of the morph, and says whether that changed any.
    #[inline]
    pub fn morph(&mut self, amount: f32) -> bool {
        if self.blends.is_empty() {
            return false;
        }
        let step = (amount * MORPH_STEPS as f32).round() as usize;
        let Some(blend) = self.blends.get(step).filter(|_| step != self.blend) else { return false };
        blend.curves.iter().for_each(|(slot, curve)| self.curves[slot.index()] = curve.clone());
        (self.board, self.uneven, self.shapes, self.blend) =
            (blend.board, blend.uneven, blend.shapes.clone(), step);
        self.spectra.model = None;
        true
    }

    /// Sets a curve, and works out what follows from it. The uneven string's modes need the formula, so the caller sets
    /// those.
    pub(super) fn set_curve(&mut self, slot: CurveSlot, curve: Arc<Curve>, sample_rate: f32) {
        slot.keyed_param().into_iter().for_each(|param| self.keyed.insert(param));
        match slot {
            CurveSlot::BOARD_LEVEL => self.board.set_level(&curve, sample_rate),
            CurveSlot::BOARD_RING => self.board.set_ring(&curve),
            CurveSlot::KNOCK => self.board.set_knock(&curve),
            CurveSlot::SHAPER => self.shapes = Arc::new(Shapes::new(&curve)),
            _ => {}
        }
        self.curves[slot.index()] = curve;
    }

    pub fn stock() -> Self {
        STOCK.clone()
    }

    pub fn curve(&self, slot: CurveSlot) -> &Curve {
        &self.curves[slot.index()]
    }

    /// `values` with each parameter as high as its key curve takes it.
    pub fn highest(&self, mut values: Values) -> Values {
        for param in self.keyed.iter() {
            values[param] = param.info().turned(values[param], self.reaches[param]);
        }
        values
    }
}

/// The default patch's tables, which every instance shares.
pub(super) static STOCK: LazyLock<Tables> = LazyLock::new(|| {
    const VALID: &str = "the default formulas bake";
    let mut baked = HashMap::new();
    let curves: Vec<_> = CurveSlot::all()
        .map(CurveSlot::default_formula)
        .map(|text| {
            baked.entry(text).or_insert_with(|| Arc::new(lang::bake_curve(text).expect(VALID))).clone()
        })
        .collect();
    Tables {
        uneven: lang::uneven_modes(CurveSlot::DENSITY.default_formula()).expect(VALID),
        shapes: Arc::new(Shapes::new(&curves[CurveSlot::SHAPER.index()])),
        curves: std::array::from_fn(|index| curves.get(index).unwrap_or(&baked["0"]).clone()),
        spectra: Spectra::UNSAMPLED,
        reaches: Values::default(),
        keyed: ParamSet::EMPTY,
        board: BoardShape::FLAT,
        pitches: [None; 128],
        bindings: Bindings { controllers: [None; 128], programs: ProgramSet::ALL, keyboard: None },
        steps: Steps::NONE,
        far_values: Arc::new([]),
        blends: Arc::new([]),
        blend: 0,
    }
});

/// Compiles a program that may call the patch's curves, which the runner finds by [`CurveSlot::index`].
pub(crate) fn compile(text: &str, stage: Stage, sample_rate: f32) -> Result<signal::Program, lang::Error> {
    let curve_ids: Vec<_> = CurveSlot::all().map(CurveSlot::id).collect();
    signal::Program::compile(
        text,
        signal::Setting { stage, sample_rate: sample_rate.into(), curve_ids: &curve_ids },
    )
}

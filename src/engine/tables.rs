//! A patch's texts, baked off the audio thread into what the audio thread reads.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use super::programs::player::{Change, Player};
use super::zone::ProgramSet;
use super::{CurveSlot, Param, ParamSet, Patch, Values};
use crate::dsp::curve::Curve;
use crate::dsp::effects::{BoardShape, Shapes};
use crate::dsp::partials::PARTIALS;
use crate::dsp::pitch;
use crate::dsp::simd::Cpu;
use crate::lang;
use crate::lang::signal::{self, Stage};

/// A text of the patch that could not be baked.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub layer: usize,
    /// The curve at fault, or `None` for the program of `stage`.
    pub curve: Option<CurveSlot>,
    pub stage: Stage,
    pub error: lang::Error,
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = if self.stage == Stage::Mix { "mix program" } else { "program" };
        if self.layer > 0 {
            write!(formatter, "layer {}: ", self.layer + 1)?;
        }
        write!(formatter, "{}: {}", self.curve.map_or(program, CurveSlot::id), self.error)
    }
}

impl Patch {
    /// Default layers with these curves and programs.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn texts(&self) -> Self {
        let (curves, program, mix_program) =
            (self.curves.clone(), self.program.clone(), self.mix_program.clone());
        let others = self.others.iter().map(Self::texts).collect();
        Self { curves, program, mix_program, others, ..Self::default() }
    }

    /// Whether its layers have the curves and programs of `others`, as far as both go.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn has_texts_of<'a>(&'a self, others: impl Iterator<Item = &'a Self>) -> bool {
        let texts = |layer: &'a Self| (&layer.curves, &layer.program, &layer.mix_program);
        self.layers().zip(others).all(|(own, other)| texts(own) == texts(other))
    }

    /// Copies the text that `problem` is about. Where `from` has no such layer, that is the default.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn take_text(&mut self, problem: &Problem, from: &Self) {
        let (default, Some(layer)) = (Self::default(), self.layer_mut(problem.layer)) else { return };
        let from = from.layers().nth(problem.layer).unwrap_or(&default);
        match problem.curve {
            Some(slot) => layer.curves[slot.index()].clone_from(&from.curves[slot.index()]),
            None => layer.program_text_mut(problem.stage).clone_from(from.program_text(problem.stage)),
        }
    }

    /// The places in the first layer's texts that may not be read as they were meant. They are told as `layer`'s.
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
                error,
            }));
        }
        for stage in Stage::ALL {
            let program = compile(self.program_text(stage), stage, sample_rate as f32);
            let warnings = program.into_iter().flat_map(|program| program.warnings);
            found.extend(warnings.map(|error| Problem { layer, curve: None, stage, error }));
        }
        found
    }
}

/// What a layer answers to, besides its values.
#[derive(Clone, PartialEq)]
pub(crate) struct Bindings {
    /// The parameter that each MIDI controller turns.
    pub controllers: [Option<Param>; 128],
    pub programs: ProgramSet,
}

/// Everything baked but the program, which has state of its own.
#[derive(Clone)]
pub(crate) struct Tables {
    pub curves: [Arc<Curve>; CurveSlot::COUNT_WITH_KEYS],
    /// The parameters that have a key curve.
    pub keyed: ParamSet,
    pub board: BoardShape,
    /// The uneven string's modes, over its first.
    pub uneven: [f32; PARTIALS],
    pub shapes: Arc<Shapes>,
    /// Each key's pitch, in equal semitones on the MIDI scale.
    pub pitches: [Option<f32>; 128],
    pub bindings: Bindings,
}

impl Tables {
    pub fn stock() -> Self {
        STOCK.clone()
    }

    pub fn curve(&self, slot: CurveSlot) -> &Curve {
        &self.curves[slot.index()]
    }

    /// `values` with each parameter as high as its key curve takes it.
    pub fn highest(&self, mut values: Values) -> Values {
        for param in self.keyed.iter() {
            let curve = self.curve(CurveSlot::key(param));
            let reach = (0..128).map(|key| curve.at(key as f32 / 127.0)).fold(0.0, f32::max);
            values[param] = param.info().turned(values[param], reach);
        }
        values
    }
}

/// The default patch's tables, which every instance shares.
static STOCK: LazyLock<Tables> = LazyLock::new(|| {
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
        keyed: ParamSet::EMPTY,
        board: BoardShape::FLAT,
        pitches: [None; 128],
        bindings: Bindings { controllers: [None; 128], programs: ProgramSet::ALL },
    }
});

/// What the audio thread swaps in when a patch's texts change.
pub(crate) struct Update {
    pub tables: Tables,
    pub program: Change,
    pub mix_program: Change,
}

/// Bakes what has changed in one layer. A text that fails leaves the last good one in place.
pub(crate) struct Baker {
    sample_rate: f32,
    cpu: Cpu,
    seed: u64,
    /// The banks that the voices' program has state for.
    banks: usize,
    layer: usize,
    tables: Tables,
    /// The texts that were last baked, where they are not the defaults.
    curves: HashMap<CurveSlot, String>,
    programs: [String; 2],
    problems: Vec<Problem>,
}

impl Baker {
    pub fn new(sample_rate: f32, cpu: Cpu, seed: u64, banks: usize, layer: usize) -> Self {
        let (curves, programs, problems) = Default::default();
        Self { sample_rate, cpu, seed, banks, layer, tables: STOCK.clone(), curves, programs, problems }
    }

    /// Takes the curves of `patch` that `others` have baked, as related sounds have most of theirs in common.
    pub fn share_curves(&mut self, patch: &Patch, others: &[Self]) {
        for slot in CurveSlot::all_with_keys() {
            let text = &patch.curves[slot.index()];
            if text == slot.default_formula() || text.trim().is_empty() {
                continue;
            }
            let has_it = |other: &&Self| other.problems.is_empty() && other.curves.get(&slot) == Some(text);
            if let Some(other) = others.iter().find(has_it)
                && self.set_curve(slot, text, other.tables.curves[slot.index()].clone()).is_ok()
            {
                self.curves.insert(slot, text.clone());
            }
        }
    }

    /// Bakes the first layer of `patch`, and says whether anything but its values has changed.
    pub fn bake(&mut self, patch: &Patch) -> (Box<Update>, bool) {
        let mut has_changed = false;
        for slot in CurveSlot::all_with_keys() {
            let text = &patch.curves[slot.index()];
            if text != self.curves.get(&slot).map_or(slot.default_formula(), String::as_str) {
                self.curves.insert(slot, text.clone());
                let fault = self.bake_curve(slot, text).err();
                self.note(Some(slot), Stage::Voice, fault);
                has_changed = true;
            }
        }
        let semitones = |hertz: f64| pitch::key(hertz) as f32;
        let pitches = std::array::from_fn(|key| match &patch.tuning {
            Some(tuning) => tuning.hertz[key].map(semitones).filter(|pitch| pitch.is_finite()),
            None => Some(key as f32),
        });
        let controllers = std::array::from_fn(|number| patch.controllers.get(&(number as u8)).copied());
        let bindings = Bindings { controllers, programs: patch.programs };
        let [program, mix_program] = Stage::ALL.map(|stage| self.bake_program(patch, stage));
        has_changed |= pitches != self.tables.pitches || bindings != self.tables.bindings;
        has_changed |= program.is_some() || mix_program.is_some();
        (self.tables.pitches, self.tables.bindings) = (pitches, bindings);
        (Box::new(Update { program, mix_program, tables: self.tables.clone() }), has_changed)
    }

    /// What was wrong with the last patch: its curves in their order, and then its programs.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    fn note(&mut self, curve: Option<CurveSlot>, stage: Stage, fault: Option<lang::Error>) {
        self.problems.retain(|problem| (problem.curve, problem.stage) != (curve, stage));
        self.problems.extend(fault.map(|error| Problem { layer: self.layer, curve, stage, error }));
        self.problems.sort_by_key(|problem| {
            (problem.curve.map_or(usize::MAX, CurveSlot::index), problem.stage as usize)
        });
    }

    fn bake_curve(&mut self, slot: CurveSlot, text: &str) -> Result<(), lang::Error> {
        if let Some(param) = slot.keyed_param().filter(|_| text.trim().is_empty()) {
            self.tables.keyed.remove(param);
            return Ok(());
        }
        self.set_curve(slot, text, Arc::new(lang::bake_curve(text)?))
    }

    fn set_curve(&mut self, slot: CurveSlot, text: &str, curve: Arc<Curve>) -> Result<(), lang::Error> {
        slot.keyed_param().into_iter().for_each(|param| self.tables.keyed.insert(param));
        match slot {
            CurveSlot::BOARD_LEVEL => self.tables.board.set_level(&curve, self.sample_rate),
            CurveSlot::BOARD_RING => self.tables.board.set_ring(&curve),
            CurveSlot::KNOCK => self.tables.board.set_knock(&curve),
            CurveSlot::DENSITY => self.tables.uneven = lang::uneven_modes(text)?,
            CurveSlot::SHAPER => self.tables.shapes = Arc::new(Shapes::new(&curve)),
            _ => {}
        }
        self.tables.curves[slot.index()] = curve;
        Ok(())
    }

    fn bake_program(&mut self, patch: &Patch, stage: Stage) -> Change {
        let text = patch.program_text(stage);
        if *text == self.programs[stage as usize] {
            return None;
        }
        self.programs[stage as usize].clone_from(text);
        let compiled = (!text.trim().is_empty()).then(|| compile(text, stage, self.sample_rate)).transpose();
        self.note(None, stage, compiled.as_ref().err().cloned());
        Some(
            compiled
                .ok()?
                .map(|program| Player::new(program, self.banks, self.seed, self.cpu, patch.typing.0)),
        )
    }
}

/// Compiles a program that may call the patch's curves, which the runner finds by [`CurveSlot::index`].
pub(crate) fn compile(text: &str, stage: Stage, sample_rate: f32) -> Result<signal::Program, lang::Error> {
    let curve_ids: Vec<_> = CurveSlot::all().map(CurveSlot::id).collect();
    signal::Program::compile(
        text,
        signal::Setting { stage, sample_rate: sample_rate.into(), curve_ids: &curve_ids },
    )
}

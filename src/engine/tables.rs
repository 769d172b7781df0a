//! A patch's texts, baked off the audio thread into what the audio thread reads.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use super::programs::player::{Change, Player};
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
    /// The curve at fault, or `None` for the program of `stage`.
    pub curve: Option<CurveSlot>,
    pub stage: Stage,
    pub error: lang::Error,
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = if self.stage == Stage::Mix { "mix program" } else { "program" };
        write!(formatter, "{}: {}", self.curve.map_or(program, CurveSlot::id), self.error)
    }
}

impl Patch {
    /// The default patch with these curves and programs.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn texts(&self) -> Self {
        let (curves, program, mix_program) =
            (self.curves.clone(), self.program.clone(), self.mix_program.clone());
        Self { curves, program, mix_program, ..Self::default() }
    }

    /// Copies the text that `problem` is about.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn take_text(&mut self, problem: &Problem, from: &Self) {
        match problem.curve {
            Some(slot) => self.curves[slot.index()].clone_from(&from.curves[slot.index()]),
            None => self.program_text_mut(problem.stage).clone_from(from.program_text(problem.stage)),
        }
    }

    /// The places in the texts that may not be read as they were meant.
    pub(crate) fn warnings(&self, sample_rate: u32) -> Vec<Problem> {
        let mut found = Vec::new();
        for slot in
            CurveSlot::all_with_keys().filter(|slot| self.curves[slot.index()] != slot.default_formula())
        {
            let warnings = lang::warnings(&self.curves[slot.index()]).into_iter();
            found.extend(warnings.map(|error| Problem { curve: Some(slot), stage: Stage::Voice, error }));
        }
        for stage in Stage::ALL {
            let program = compile(self.program_text(stage), stage, sample_rate as f32);
            let warnings = program.into_iter().flat_map(|program| program.warnings);
            found.extend(warnings.map(|error| Problem { curve: None, stage, error }));
        }
        found
    }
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
    pub controllers: [Option<Param>; 128],
}

impl Tables {
    pub fn curve(&self, slot: CurveSlot) -> &Curve {
        &self.curves[slot.index()]
    }

    /// `values` with each parameter as high as its key curve takes it.
    pub fn highest(&self, mut values: Values) -> Values {
        for param in self.keyed.iter() {
            let curve = self.curve(CurveSlot::key(param));
            let reach = (0..128).map(|key| curve.at(key as f32 / 127.0)).fold(0.0, f32::max);
            values[param] = param.info().value_at(param.info().travel(values[param]) + reach);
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
        controllers: [None; 128],
    }
});

/// What the audio thread swaps in when a patch's texts change.
pub(crate) struct Update {
    pub tables: Tables,
    pub program: Change,
    pub mix_program: Change,
}

/// Bakes what changed since the last patch. A text that fails leaves the last good one in place.
pub(crate) struct Baker {
    sample_rate: f32,
    seed: u64,
    cpu: Cpu,
    tables: Tables,
    /// The text that each curve was last baked from, and why that failed if it did.
    curves: Vec<(String, Option<lang::Error>)>,
    programs: [(String, Option<lang::Error>); 2],
}

impl Baker {
    pub fn new(sample_rate: f32, seed: u64, cpu: Cpu) -> Self {
        let curves = Patch::default().curves.map(|text| (text, None)).into();
        Self { sample_rate, seed, cpu, tables: STOCK.clone(), curves, programs: Default::default() }
    }

    pub fn bake(&mut self, patch: &Patch) -> Update {
        for slot in CurveSlot::all_with_keys() {
            let text = &patch.curves[slot.index()];
            if *text != self.curves[slot.index()].0 {
                self.curves[slot.index()] = (text.clone(), self.bake_curve(slot, text).err());
            }
        }
        let semitones = |hertz: f64| pitch::key(hertz) as f32;
        self.tables.pitches = std::array::from_fn(|key| match &patch.tuning {
            Some(tuning) => tuning.hertz[key].map(semitones).filter(|pitch| pitch.is_finite()),
            None => Some(key as f32),
        });
        self.tables.controllers =
            std::array::from_fn(|number| patch.controllers.get(&(number as u8)).copied());
        let [program, mix_program] = Stage::ALL.map(|stage| self.bake_program(patch, stage));
        Update { program, mix_program, tables: self.tables.clone() }
    }

    /// What was wrong with the last patch.
    pub fn problems(&self) -> Vec<Problem> {
        let curves = CurveSlot::all_with_keys().map(|slot| (Some(slot), &self.curves[slot.index()]));
        let programs = Stage::ALL.into_iter().zip(&self.programs).map(|(stage, text)| (None, stage, text));
        let texts = curves.map(|(curve, text)| (curve, Stage::Voice, text)).chain(programs);
        texts
            .filter_map(|(curve, stage, (_, error))| Some(Problem { curve, stage, error: error.clone()? }))
            .collect()
    }

    fn bake_curve(&mut self, slot: CurveSlot, text: &str) -> Result<(), lang::Error> {
        let keyed = slot.keyed_param();
        if let Some(param) = keyed.filter(|_| text.trim().is_empty()) {
            self.tables.keyed.remove(param);
            return Ok(());
        }
        let curve = lang::bake_curve(text)?;
        keyed.into_iter().for_each(|param| self.tables.keyed.insert(param));
        match slot {
            CurveSlot::BOARD_LEVEL => self.tables.board.set_level(&curve, self.sample_rate),
            CurveSlot::BOARD_RING => self.tables.board.set_ring(&curve),
            CurveSlot::KNOCK => self.tables.board.set_knock(&curve),
            CurveSlot::DENSITY => self.tables.uneven = lang::uneven_modes(text)?,
            CurveSlot::SHAPER => self.tables.shapes = Arc::new(Shapes::new(&curve)),
            _ => {}
        }
        self.tables.curves[slot.index()] = Arc::new(curve);
        Ok(())
    }

    fn bake_program(&mut self, patch: &Patch, stage: Stage) -> Change {
        let (text, last) = (patch.program_text(stage), &mut self.programs[stage as usize]);
        if *text == last.0 {
            return None;
        }
        let compiled = (!text.trim().is_empty()).then(|| compile(text, stage, self.sample_rate)).transpose();
        *last = (text.to_owned(), compiled.as_ref().err().cloned());
        Some(compiled.ok()?.map(|program| Player::new(program, self.seed, self.cpu, patch.typing.0)))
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

//! A patch's texts, baked off the audio thread into what the audio thread reads.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use super::{BANKS, CurveSlot, Param, Patch};
use crate::dsp::curve::Curve;
use crate::dsp::effects::Shapes;
use crate::dsp::partials::PARTIALS;
use crate::dsp::simd::Cpu;
use crate::lang::{self, signal};

/// A text of the patch that could not be baked.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// The curve at fault, or `None` for the program.
    pub curve: Option<CurveSlot>,
    pub error: lang::Error,
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.curve.map_or("program", CurveSlot::id), self.error)
    }
}

/// Everything baked but the program, which has state of its own.
#[derive(Clone)]
pub(crate) struct Tables {
    pub curves: [Arc<Curve>; CurveSlot::COUNT],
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
        curves: std::array::from_fn(|index| curves[index].clone()),
        pitches: [None; 128],
        controllers: [None; 128],
    }
});

/// What the audio thread swaps in when a patch's texts change.
pub(crate) struct Update {
    pub tables: Tables,
    /// `Some` replaces the running program, with nothing if it holds `None`.
    pub program: Option<Option<Box<signal::Runner>>>,
}

/// Bakes what changed since the last patch. A text that fails leaves the last good one in place.
pub(crate) struct Baker {
    sample_rate: f32,
    seed: u64,
    cpu: Cpu,
    tables: Tables,
    /// The text that each curve was last baked from, and why that failed if it did.
    curves: Vec<(String, Option<lang::Error>)>,
    program: (String, Option<lang::Error>),
}

impl Baker {
    pub fn new(sample_rate: f32, seed: u64, cpu: Cpu) -> Self {
        let curves = CurveSlot::all().map(|slot| (slot.default_formula().to_owned(), None)).collect();
        Self { sample_rate, seed, cpu, tables: STOCK.clone(), curves, program: Default::default() }
    }

    pub fn bake(&mut self, patch: &Patch) -> Update {
        for slot in CurveSlot::all() {
            let text = &patch.curves[slot.index()];
            if *text != self.curves[slot.index()].0 {
                self.curves[slot.index()] = (text.clone(), self.bake_curve(slot, text).err());
            }
        }
        let semitones = |hertz: f64| (69.0 + 12.0 * (hertz / 440.0).log2()) as f32;
        self.tables.pitches = std::array::from_fn(|key| match &patch.tuning {
            Some(tuning) => tuning.hertz[key].map(semitones).filter(|pitch| pitch.is_finite()),
            None => Some(key as f32),
        });
        self.tables.controllers =
            std::array::from_fn(|number| patch.controllers.get(&(number as u8)).copied());
        Update { program: self.bake_program(&patch.program), tables: self.tables.clone() }
    }

    /// What was wrong with the last patch.
    pub fn problems(&self) -> Vec<Problem> {
        let curves = CurveSlot::all().map(Some).zip(&self.curves);
        let texts = curves.chain([(None, &self.program)]);
        texts.filter_map(|(curve, (_, error))| Some(Problem { curve, error: error.clone()? })).collect()
    }

    fn bake_curve(&mut self, slot: CurveSlot, text: &str) -> Result<(), lang::Error> {
        let curve = lang::bake_curve(text)?;
        match slot {
            CurveSlot::DENSITY => self.tables.uneven = lang::uneven_modes(text)?,
            CurveSlot::SHAPER => self.tables.shapes = Arc::new(Shapes::new(&curve)),
            _ => {}
        }
        self.tables.curves[slot.index()] = Arc::new(curve);
        Ok(())
    }

    fn bake_program(&mut self, text: &str) -> Option<Option<Box<signal::Runner>>> {
        if text == self.program.0 {
            return None;
        }
        let compiled = (!text.trim().is_empty()).then(|| compile(text, self.sample_rate)).transpose();
        self.program = (text.to_owned(), compiled.as_ref().err().cloned());
        let program = compiled.ok()?;
        Some(program.map(|program| Box::new(signal::Runner::new(program, BANKS, self.seed, self.cpu))))
    }
}

/// Compiles a program that may call the patch's curves, which the runner finds by [`CurveSlot::index`].
pub(crate) fn compile(text: &str, sample_rate: f32) -> Result<signal::Program, lang::Error> {
    let curve_ids: Vec<_> = CurveSlot::all().map(CurveSlot::id).collect();
    signal::Program::compile(text, sample_rate, &curve_ids)
}

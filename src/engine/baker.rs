//! Bakes a layer's texts, which are its curves' formulas and its programs, into what the audio thread reads.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::abandoning::check_wanted;
use super::programs::Update;
use super::programs::running::RunningProgram;
use super::tables::{Bindings, Blend, KeyboardCurve, MORPH_STEPS, Problem, STOCK, Tables, compile};
use super::{CurveSlot, ParamSet, Patch};
use crate::dsp::curve::Curve;
use crate::dsp::pitch;
use crate::dsp::simd::{Cpu, LANES};
use crate::lang;
use crate::lang::signal::{Program, Stage};

/// The memory that a rack's programs may take between them. One layer's can take a third of it.
const MOST_PROGRAM_BYTES: usize = 512 << 20;

/// `None` keeps the running program, `Some(None)` removes it, and `Some(Some(_))` replaces it.
pub(super) type ProgramChange = Option<Option<Program>>;

/// A layer's tables, and those of its programs that have changed. The programs are compiled, but have no state yet.
pub(super) struct Baked {
    pub tables: Tables,
    /// The change to each program, indexed by [`Stage`].
    pub programs: [ProgramChange; 2],
    pub is_typed: bool,
}

impl Baked {
    /// Takes the programs of an `older` bake that was never sent, where this one has no newer ones.
    pub fn inherit(&mut self, older: Self) {
        for (own, older) in self.programs.iter_mut().zip(older.programs) {
            *own = own.take().or(older);
        }
    }

    /// Gives the programs their state, for so many `banks` of voices.
    pub fn into_update(self, banks: usize, seed: u64) -> Box<Update> {
        let start = |program| RunningProgram::new(program, banks, seed, Cpu::best(), self.is_typed);
        let [program, mix_program] = self.programs.map(|change| change.map(|program| program.map(start)));
        Box::new(Update { tables: self.tables, program, mix_program })
    }
}

/// Bakes what has changed in one layer. A text that fails leaves the last good one in place.
pub(super) struct Baker {
    sample_rate: f32,
    layer: usize,
    /// The banks that the voices' program will have state for.
    banks: usize,
    /// The memory of the programs that play, by [`Stage`].
    program_bytes: [usize; 2],
    tables: Tables,
    /// The texts that were last baked, where they are not the defaults.
    curves: HashMap<CurveSlot, String>,
    programs: [String; 2],
    /// The morph's far-end formulas that were last baked. `blends` has their steps, and the parameters that they give
    /// key curves.
    far_curves: BTreeMap<CurveSlot, String>,
    blends: Option<(Arc<[Blend]>, ParamSet)>,
    problems: Vec<Problem>,
}

impl Baker {
    pub fn new(sample_rate: f32, layer: usize, banks: usize) -> Self {
        let (curves, programs, far_curves, blends, problems) = Default::default();
        Self {
            sample_rate,
            layer,
            banks,
            program_bytes: [0; 2],
            tables: STOCK.clone(),
            curves,
            programs,
            far_curves,
            blends,
            problems,
        }
    }

    /// Reuses the curves of `patch` that `others` have baked, as related sounds have most of theirs in common.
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
    /// The programs of the rack's other layers have taken `others_bytes`.
    pub fn bake(&mut self, patch: &Patch, others_bytes: usize) -> (Box<Baked>, bool) {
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
        if has_changed || patch.morph.curves != self.far_curves {
            self.far_curves.clone_from(&patch.morph.curves);
            self.bake_morph();
            has_changed = true;
        }
        let semitones = |hertz: f64| pitch::key(hertz) as f32;
        let pitches = std::array::from_fn(|key| match &patch.tuning {
            Some(tuning) => tuning.hertz[key].map(semitones).filter(|pitch| pitch.is_finite()),
            None => Some(key as f32),
        });
        let controllers = std::array::from_fn(|number| patch.controllers.get(&(number as u8)).copied());
        let keyboard = Some(self.tables.curve(CurveSlot::KEYBOARD)).filter(|curve| !curve.is_identity());
        let keyboard = keyboard.map(|curve| {
            KeyboardCurve(std::array::from_fn(|sent| curve.at(sent as f32 / 127.0).clamp(0.0, 1.0)))
        });
        let bindings = Bindings { controllers, programs: patch.programs, keyboard };
        let far_values: Arc<[_]> = patch.morph.values.clone().into_iter().collect();
        has_changed |= patch.steps != self.tables.steps || far_values != self.tables.far_values;
        (self.tables.steps, self.tables.far_values) = (patch.steps, far_values);
        let programs = Stage::ALL.map(|stage| self.bake_program(patch, stage, others_bytes));
        has_changed |= pitches != self.tables.pitches || bindings != self.tables.bindings;
        has_changed |= programs.iter().any(Option::is_some);
        (self.tables.pitches, self.tables.bindings) = (pitches, bindings);
        let mut tables = self.tables.clone();
        if let Some((blends, keyed)) = &self.blends {
            (tables.blends, tables.keyed) = (blends.clone(), *keyed);
            // A key curve that has been removed leaves its last table behind.
            blends[0].curves.iter().for_each(|(slot, curve)| tables.curves[slot.index()] = curve.clone());
        }
        (Box::new(Baked { tables, programs, is_typed: patch.typing.0 }), has_changed)
    }

    /// Blends the curves that a morph changes, for each of its steps. A curve whose far end fails to bake does not
    /// morph.
    fn bake_morph(&mut self) {
        self.problems.retain(|problem| !problem.is_far_end);
        let (mut ends, mut far_modes) = (Vec::new(), self.tables.uneven);
        for (&slot, text) in &self.far_curves {
            let is_absent = |is_given: bool| slot.keyed_param().is_some() && !is_given;
            let has_own = slot.keyed_param().is_some_and(|param| self.tables.keyed.contains(param));
            let [own, flat] = [&self.tables, &*STOCK].map(|tables| &tables.curves[slot.index()]);
            let mut bake = || {
                check_wanted()?;
                if slot == CurveSlot::DENSITY {
                    far_modes = lang::uneven_modes(text)?;
                }
                lang::bake_curve(text).map(Arc::new)
            };
            match if is_absent(!text.trim().is_empty()) { Ok(flat.clone()) } else { bake() } {
                Ok(far) => ends.push((slot, if is_absent(has_own) { flat } else { own }.clone(), far)),
                Err(error) => self.problems.push(Problem {
                    layer: self.layer,
                    curve: Some(slot),
                    stage: Stage::Voice,
                    is_far_end: true,
                    error,
                }),
            }
        }
        self.blends = (!ends.is_empty()).then(|| {
            let mut tables = self.tables.clone();
            let blend = |step: usize| {
                let share = step as f32 / MORPH_STEPS as f32;
                for (slot, near, far) in &ends {
                    let curve = match step {
                        0 => near.clone(),
                        MORPH_STEPS => far.clone(),
                        _ => Arc::new(near.blend(far, share.into())),
                    };
                    tables.set_curve(*slot, curve, self.sample_rate);
                }
                let near_modes = &self.tables.uneven;
                Blend {
                    curves: ends
                        .iter()
                        .map(|&(slot, ..)| (slot, tables.curves[slot.index()].clone()))
                        .collect(),
                    board: tables.board,
                    uneven: std::array::from_fn(|mode| {
                        near_modes[mode] + share * (far_modes[mode] - near_modes[mode])
                    }),
                    shapes: if step == 0 { &self.tables.shapes } else { &tables.shapes }.clone(),
                }
            };
            ((0..=MORPH_STEPS).map(blend).collect(), tables.keyed)
        });
    }

    /// What was wrong with the last patch: its curves in their order, and then its programs.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    fn note(&mut self, curve: Option<CurveSlot>, stage: Stage, fault: Option<lang::Error>) {
        self.problems
            .retain(|problem| problem.is_far_end || (problem.curve, problem.stage) != (curve, stage));
        self.problems.extend(fault.map(|error| Problem {
            layer: self.layer,
            curve,
            stage,
            is_far_end: false,
            error,
        }));
        self.problems.sort_by_key(|problem| {
            (problem.curve.map_or(usize::MAX, CurveSlot::index), problem.stage as usize)
        });
    }

    fn bake_curve(&mut self, slot: CurveSlot, text: &str) -> Result<(), lang::Error> {
        if let Some(param) = slot.keyed_param().filter(|_| text.trim().is_empty()) {
            self.tables.keyed.remove(param);
            return Ok(());
        }
        check_wanted()?;
        self.set_curve(slot, text, Arc::new(lang::bake_curve(text)?))
    }

    fn set_curve(&mut self, slot: CurveSlot, text: &str, curve: Arc<Curve>) -> Result<(), lang::Error> {
        if slot == CurveSlot::DENSITY {
            self.tables.uneven = lang::uneven_modes(text)?;
        }
        self.tables.set_curve(slot, curve, self.sample_rate);
        Ok(())
    }

    fn bake_program(&mut self, patch: &Patch, stage: Stage, others_bytes: usize) -> ProgramChange {
        let text = patch.program_text(stage);
        if *text == self.programs[stage as usize] {
            return None;
        }
        self.programs[stage as usize].clone_from(text);
        let compiled = (!text.trim().is_empty()).then(|| self.compile(text, stage, others_bytes)).transpose();
        if let Ok(program) = &compiled {
            self.program_bytes[stage as usize] = program.as_ref().map_or(0, |program| self.bytes_of(program));
        }
        self.note(None, stage, compiled.as_ref().err().cloned());
        compiled.ok()
    }

    fn compile(&self, text: &str, stage: Stage, others_bytes: usize) -> Result<Program, lang::Error> {
        let program = check_wanted().and_then(|()| compile(text, stage, self.sample_rate))?;
        let taken = others_bytes + self.program_bytes() - self.program_bytes[stage as usize];
        if taken + self.bytes_of(&program) > MOST_PROGRAM_BYTES {
            let message = format!(
                "the delays of the rack's programs outgrow the limit of {} MiB",
                MOST_PROGRAM_BYTES >> 20
            );
            return Err(
                lang::Error::new(0..0, message).with_fix("shorten them, or give the layers fewer voices")
            );
        }
        Ok(program)
    }

    fn bytes_of(&self, program: &Program) -> usize {
        program.cost().bytes * if program.stage == Stage::Mix { 1 } else { LANES * self.banks }
    }

    pub fn program_bytes(&self) -> usize {
        self.program_bytes.iter().sum()
    }
}

//! A whole sound: parameter values, curves, program and tuning.

use std::collections::BTreeMap;

use super::curves::Formulas;
use super::morph::Morph;
use super::zone::ProgramSet;
use super::{CurveSlot, Param, Scale, Steps, Values};
use crate::error::{Error, suggestion};
use crate::lang::signal::{self, Knob, Stage};

/// Everything that a preset or a DAW project stores.
///
/// It is a rack of one or more layers, each with a sound of its own. The default patch is one plain string.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// The values come first, as comparing them tells two patches apart soonest.
    pub(crate) values: Values,
    pub(crate) name: String,
    pub(crate) category: String,
    pub(crate) description: String,
    /// Other words that a search finds the preset by.
    pub(crate) tags: Vec<String>,
    /// What each macro does in this patch; empty if unnamed.
    pub(crate) macro_names: [String; 4],
    pub(crate) curves: Formulas,
    /// The arpeggiator's own pattern, if it has one.
    pub(crate) steps: Steps,
    pub(crate) morph: Morph,
    /// The text of the voices' program; blank for none.
    pub(crate) program: String,
    /// The text of the program on the whole mix; blank for none.
    pub(crate) mix_program: String,
    pub(crate) typing: Typing,
    /// The Scala tuning. `None` is twelve-tone equal temperament.
    pub(crate) tuning: Option<Tuning>,
    /// MIDI controllers that turn a parameter.
    pub(crate) controllers: BTreeMap<u8, Param>,
    /// What the layer is called in a rack.
    pub(crate) layer_name: String,
    /// The programs that select a layer which follows General MIDI.
    pub(crate) programs: ProgramSet,
    /// The layers after the first, which is this one. Their rack-wide fields stay at the defaults; see `layers.rs`.
    pub(crate) others: Vec<Self>,
}

/// Whether a program's text came from someone's typing, and so may be half finished. It is no part
/// of the sound: it is not stored, and makes no two patches differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typing(pub bool);

impl PartialEq for Typing {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A Scala tuning, kept with the text that it was read from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tuning {
    pub scl: String,
    pub kbm: Option<String>,
    /// Each key's frequency; an unmapped key is silent.
    pub hertz: [Option<f64>; 128],
}

impl Default for Patch {
    fn default() -> Self {
        Self {
            name: String::new(),
            category: String::new(),
            description: String::new(),
            tags: Vec::new(),
            steps: Steps::NONE,
            morph: Morph::default(),
            macro_names: Default::default(),
            values: Values::default(),
            curves: Formulas::default(),
            program: String::new(),
            mix_program: String::new(),
            typing: Typing(false),
            tuning: None,
            controllers: BTreeMap::new(),
            layer_name: String::new(),
            programs: ProgramSet::ALL,
            others: Vec::new(),
        }
    }
}

impl Patch {
    /// [`Patch::set`] on the first layer alone.
    pub(crate) fn set_own(&mut self, id: &str, value: &str) -> Result<(), Error> {
        if id == "layer.name" {
            value.clone_into(&mut self.layer_name);
            return Ok(());
        }
        if id == "layer.programs" {
            return value.parse().map(|programs| self.programs = programs);
        }
        if id == "arp.pattern" {
            return value.parse().map(|steps| self.steps = steps);
        }
        if let Some(id) = id.strip_prefix("morph.").filter(|&id| id != "amount") {
            return self.set_far_end(id, value).map_err(|error| error.within("morph"));
        }
        if let Some(slot) = CurveSlot::by_id(id) {
            self.curves[slot.index()] = value.to_owned();
            return Ok(());
        }
        if let Some(name) = id.strip_prefix("knob.") {
            return self.set_knob(name, value);
        }
        let (param, number) = read_value(id, value)?;
        self.values[param] = number;
        Ok(())
    }

    /// Sets a parameter or a curve as it is at the far end of the morph.
    fn set_far_end(&mut self, id: &str, value: &str) -> Result<(), Error> {
        let fixed = || Error::new(format!("{id} cannot be morphed"));
        match CurveSlot::by_id(id) {
            Some(CurveSlot::KEYBOARD) => return Err(fixed()),
            Some(slot) => _ = self.morph.curves.insert(slot, value.to_owned()),
            None => self.morph.values.extend([Some(read_value(id, value)?)
                .filter(|end| Morph::can_move(end.0))
                .ok_or_else(fixed)?]),
        }
        Ok(())
    }

    /// Gives the patch's first layer a signal program, or takes it away with blank text. A knob that it newly
    /// declares is turned to its start.
    pub fn set_program(&mut self, text: &str) {
        self.replace_program(Stage::Voice, text);
    }

    /// Gives the patch's first layer a mix program, which runs once on the sum of the voices, or takes it away with
    /// blank text. A knob that it newly declares is turned to its start.
    pub fn set_mix_program(&mut self, text: &str) {
        self.replace_program(Stage::Mix, text);
    }

    pub(crate) fn program_text(&self, stage: Stage) -> &String {
        if stage == Stage::Mix { &self.mix_program } else { &self.program }
    }

    pub(crate) fn program_text_mut(&mut self, stage: Stage) -> &mut String {
        if stage == Stage::Mix { &mut self.mix_program } else { &mut self.program }
    }

    fn replace_program(&mut self, stage: Stage, text: &str) {
        let old = std::mem::replace(self.program_text_mut(stage), text.to_owned());
        let [old, new] = [&old, text].map(|text| signal::knobs(text).unwrap_or_default());
        for (param, travel) in self.knob_travels(stage, &old, &new) {
            self.values[param] = travel;
        }
    }

    /// The travel of each of a program's `new` knobs when they replace the `old`. A knob with the same name and start
    /// keeps its value.
    pub(crate) fn knob_travels(&self, stage: Stage, old: &[Knob], new: &[Knob]) -> Vec<(Param, f32)> {
        let travel = |knob: &Knob| {
            let mut old = old.iter().zip(Param::knobs(stage));
            match old.find(|(old, _)| old.name == knob.name && old.start == knob.start) {
                Some((old, param)) if (old.low, old.high) == (knob.low, knob.high) => self.values[param],
                Some((old, param)) => knob.travel(old.value_at(self.values[param])),
                None => knob.start_travel(),
            }
        };
        Param::knobs(stage).into_iter().zip(new.iter().map(travel)).collect()
    }

    /// The knobs that both programs declare, with their parameters.
    pub(crate) fn knobs(&self) -> impl Iterator<Item = (Param, Knob)> {
        Stage::ALL.into_iter().flat_map(|stage| {
            Param::knobs(stage).into_iter().zip(signal::knobs(self.program_text(stage)).unwrap_or_default())
        })
    }

    /// The knob that a program declares for `param`. This parses the program.
    pub(crate) fn knob(&self, param: Param) -> Option<Knob> {
        Stage::ALL.into_iter().find_map(|stage| {
            let index = Param::knobs(stage).iter().position(|&known| known == param)?;
            signal::knobs(self.program_text(stage)).ok()?.into_iter().nth(index)
        })
    }

    fn set_knob(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let knobs: Vec<_> = self.knobs().collect();
        let Some((param, knob)) = knobs.iter().find(|(_, knob)| knob.name == name) else {
            // A program that cannot be read declares nothing, and its fault is the one to mend.
            for (text, place) in [(&self.program, "program"), (&self.mix_program, "mix program")] {
                signal::knobs(text).map_err(|fault| Error::from(fault.locate(text)).within(place))?;
            }
            let hint = suggestion(name, knobs.iter().map(|(_, knob)| knob.name.as_str()));
            return Err(Error::new(format!("no program declares a knob `{name}`{hint}")));
        };
        let fault = || Error::new(format!("knob.{name} takes {}, not `{value}`", knob.range()));
        self.values[*param] = knob.read(value).ok_or_else(fault)?;
        Ok(())
    }

    /// A patch that plays a signal program alone and dry, at a fixed gain.
    pub fn from_program(text: &str) -> Self {
        let mut patch = Self::default();
        patch.set_program(text);
        patch.values[Param::STRING_LEVEL] = 0.0;
        patch.values[Param::AMP_VELOCITY] = 0.0;
        patch.values[Param::AMP_RELEASE] = 0.03;
        patch
    }
}

/// The parameter of this `id`, and the value that a text gives it.
fn read_value(id: &str, value: &str) -> Result<(Param, f32), Error> {
    let Some(param) = Param::by_id(id) else {
        let known = Param::all().map(Param::id).chain(CurveSlot::all_with_keys().map(CurveSlot::id));
        return Err(Error::new(format!(
            "there is no parameter `{id}`{}",
            suggestion(id, known.chain(["arp.pattern"]))
        )));
    };
    let info = param.info();
    let number = info.read(value).filter(|&number| info.constrain(number) == number).ok_or_else(|| {
        let labels = if let Scale::Choice(labels) = info.scale { labels } else { &[] };
        let hint = suggestion(value, labels.iter().copied());
        Error::new(format!("{id} takes {}, not `{value}`{hint}", info.range()))
    })?;
    Ok((param, number))
}

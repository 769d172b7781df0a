//! A whole sound: parameter values, curves, program and tuning.

use std::collections::BTreeMap;

use super::{CurveSlot, Param, Scale, Values};
use crate::error::{Error, suggestion};

/// Everything that a preset or a DAW project stores.
///
/// The default patch is one plain string.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    pub(crate) name: String,
    pub(crate) category: String,
    pub(crate) description: String,
    /// What each macro does in this patch; empty if unnamed.
    pub(crate) macro_names: [String; 4],
    pub(crate) values: Values,
    /// Formulas, by [`CurveSlot::index`].
    pub(crate) curves: [String; CurveSlot::COUNT],
    /// The signal program's text; blank for none.
    pub(crate) program: String,
    /// `None` is twelve-tone equal temperament.
    pub(crate) tuning: Option<Tuning>,
    /// MIDI controllers that turn a parameter.
    pub(crate) controllers: BTreeMap<u8, Param>,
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
        let mut curves: [String; CurveSlot::COUNT] = Default::default();
        for slot in CurveSlot::all() {
            curves[slot.index()] = slot.default_formula().to_owned();
        }
        Self {
            name: String::new(),
            category: String::new(),
            description: String::new(),
            macro_names: Default::default(),
            values: Values::default(),
            curves,
            program: String::new(),
            tuning: None,
            controllers: BTreeMap::new(),
        }
    }
}

impl Patch {
    /// Sets a parameter, in plain units or by label, or a curve, by formula or name.
    ///
    /// A formula is checked when an engine is made from the patch.
    ///
    /// ```
    /// let mut patch = ouro::Patch::default();
    /// patch.set("string.decay", "2.5")?;
    /// patch.set("curve.velocity", "x^2")?;
    /// assert!(patch.set("string.decay", "1000").is_err());
    /// # Ok::<(), ouro::Error>(())
    /// ```
    pub fn set(&mut self, id: &str, value: &str) -> Result<(), Error> {
        if let Some(slot) = CurveSlot::by_id(id) {
            self.curves[slot.index()] = value.to_owned();
            return Ok(());
        }
        let Some(param) = Param::by_id(id) else {
            let known = Param::all().map(Param::id).chain(CurveSlot::all().map(CurveSlot::id));
            return Err(Error::new(format!("there is no parameter `{id}`{}", suggestion(id, known))));
        };
        let info = param.info();
        self.values[param] =
            info.read(value).filter(|&number| info.constrain(number) == number).ok_or_else(|| {
                let labels = if let Scale::Choice(labels) = info.scale { labels } else { &[] };
                let hint = suggestion(value, labels.iter().copied());
                Error::new(format!("{id} takes {}, not `{value}`{hint}", info.range()))
            })?;
        Ok(())
    }

    /// Gives the patch a signal program, or takes it away with blank text.
    pub fn set_program(&mut self, text: &str) {
        self.program = text.to_owned();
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

//! TOML to a patch.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{MAX_BYTES, MAX_TOKENS, VERSION};
use crate::engine::{CurveSlot, Param, Scale};
use crate::error::suggestion;
use crate::files::text::{excerpt, tidy};
use crate::files::{check_size, scala};
use crate::{Error, Patch};

/// The keys that are neither parameters nor curves.
const OTHER_KEYS: [&str; 9] = [
    "version",
    "name",
    "category",
    "description",
    "macros",
    "program.text",
    "mix.text",
    "tuning.scl",
    "tuning.kbm",
];

/// A value and its dotted key.
struct Setting<'a> {
    id: String,
    value: &'a Spanned<DeValue<'a>>,
}

impl Patch {
    /// Reads a preset. An error gives the line and the cause.
    ///
    /// ```
    /// let patch = ouro::Patch::from_toml("version = 1\n[string]\ndecay = 2.5")?;
    /// assert_eq!(ouro::Patch::from_toml(&patch.to_toml())?, patch);
    /// # Ok::<(), ouro::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        check_size(text.len(), MAX_BYTES)?;
        let text = tidy(text);
        if toml_parser::Source::new(&text).lex().nth(MAX_TOKENS).is_some() {
            return Err(Error::new(format!(
                "more than the limit of {MAX_TOKENS} words and signs; is it a preset?"
            )));
        }
        let table = DeTable::parse(&text).map_err(|error| syntax_error(&text, &error))?;
        let mut settings = Vec::new();
        flatten("", table.get_ref(), &mut settings);
        settings.sort_by_key(|setting| setting.value.span().start);
        let find = |id: &str| settings.iter().find(|setting| setting.id == id);
        let placed = |setting: &Setting, error: Error| error.within(line(&text, setting.value.span()).0);

        // A newer preset may hold anything, so its version comes before any other complaint.
        let unversioned = || Error::new(format!("a preset must begin with `version = {VERSION}`"));
        let version = find("version").ok_or_else(unversioned)?;
        check_version(version).map_err(|error| placed(version, error))?;

        let mut patch = Self::default();
        // A program turns its knobs to their starts, so it must come before their values.
        let (programs, others): (Vec<_>, _) =
            settings.iter().partition(|setting| setting.id.ends_with(".text"));
        for setting in programs.into_iter().chain(others) {
            setting.apply(&mut patch).map_err(|error| placed(setting, error))?;
        }
        match (find("tuning.scl"), find("tuning.kbm")) {
            (Some(scl), kbm) => {
                let tuning = scala::tuning(scl.text()?, kbm.map(Setting::text).transpose()?);
                patch.tuning = Some(tuning.map_err(|error| Error::new(format!("tuning.{error}")))?);
            }
            (None, Some(kbm)) => return Err(placed(kbm, Error::new("tuning.kbm needs a tuning.scl"))),
            (None, None) => {}
        }
        Ok(patch)
    }
}

fn flatten<'a>(prefix: &str, table: &'a DeTable<'a>, settings: &mut Vec<Setting<'a>>) {
    for (key, value) in table {
        // No key of ours is long, and a long one would be copied for everything under it.
        let id = excerpt(&format!("{prefix}{}", excerpt(key.get_ref())));
        match value.get_ref() {
            DeValue::Table(inner) => flatten(&format!("{id}."), inner, settings),
            _ => settings.push(Setting { id, value }),
        }
    }
}

/// "line N" and that line's text.
fn line(text: &str, span: Range<usize>) -> (String, &str) {
    let index = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
    (format!("line {}", index + 1), text.lines().nth(index).unwrap_or_default())
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let Some(span) = error.span() else { return Error::new(error.message()) };
    let (place, line) = line(text, span);
    let is_decimal_comma = |bytes: &[u8]| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']);
    let hint = if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes"
    } else if line.contains('\u{a0}') {
        "; replace its no-break spaces with plain ones"
    } else if line.as_bytes().windows(3).any(is_decimal_comma) {
        "; write decimals with a point"
    } else {
        ""
    };
    Error::new(format!("{place}: {} in `{}`{hint}", error.message(), excerpt(line)))
}

fn check_version(setting: &Setting) -> Result<(), Error> {
    match setting.value.get_ref().as_integer().and_then(|number| number.to_string().parse().ok()) {
        Some(1..=VERSION) => Ok(()),
        Some(version @ 1..) => Err(Error::new(format!(
            "this preset is version {version}, and Ouro {} reads up to version {VERSION}; update Ouro to open it",
            env!("CARGO_PKG_VERSION")
        ))),
        _ => Err(Error::new("the version must be a whole number from 1, with no quotes")),
    }
}

impl Setting<'_> {
    fn apply(&self, patch: &mut Patch) -> Result<(), Error> {
        let id = self.id.as_str();
        match id {
            "version" => {}
            "name" => patch.name = self.text()?.to_owned(),
            "category" => patch.category = self.text()?.to_owned(),
            "description" => patch.description = self.text()?.to_owned(),
            "macros" => patch.macro_names = self.macro_names()?,
            "program.text" => patch.set_program(self.text()?),
            "mix.text" => patch.set_mix_program(self.text()?),
            "tuning.scl" | "tuning.kbm" => drop(self.text()?),
            _ if id.starts_with("knob.") => patch.set(id, &excerpt(&self.scalar()?))?,
            _ if id.starts_with("controllers.") => patch.controllers.extend([self.controller()?]),
            _ if CurveSlot::by_id(id).is_some() => patch.set(id, &self.scalar()?)?,
            _ => self.set_parameter(patch)?,
        }
        Ok(())
    }

    fn set_parameter(&self, patch: &mut Patch) -> Result<(), Error> {
        let id = &self.id;
        let Some(param) = Param::by_id(id) else {
            let ids = Param::all().map(Param::id).chain(CurveSlot::all_with_keys().map(CurveSlot::id));
            let hint = suggestion(id, ids.chain(OTHER_KEYS));
            return Err(Error::new(format!("there is no parameter `{id}`{hint}")));
        };
        let (info, value) = (param.info(), self.scalar()?);
        // Straight to `f32`, as rounding twice could change the last bit of what was saved.
        match value.parse() {
            Ok(number) if !matches!(info.scale, Scale::Choice(_)) && info.constrain(number) == number => {
                patch.values[param] = number;
                Ok(())
            }
            _ => patch.set(id, &excerpt(&value)),
        }
    }

    fn text(&self) -> Result<&str, Error> {
        self.value.get_ref().as_str().ok_or_else(|| Error::new(format!("{} takes text in quotes", self.id)))
    }

    /// The value as it would be typed after `--set`.
    fn scalar(&self) -> Result<String, Error> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            DeValue::Boolean(switch) => Ok(switch.to_string()),
            _ => Err(Error::new(format!("{} takes one number, or text in quotes", self.id))),
        }
    }

    fn macro_names(&self) -> Result<[String; 4], Error> {
        let wrong = || Error::new("macros takes a list of up to four names in quotes");
        let list = self.value.get_ref().as_array().ok_or_else(wrong)?;
        let mut names: [String; 4] = Default::default();
        for (index, name) in list.iter().enumerate() {
            *names.get_mut(index).ok_or_else(wrong)? = name.get_ref().as_str().ok_or_else(wrong)?.to_owned();
        }
        Ok(names)
    }

    fn controller(&self) -> Result<(u8, Param), Error> {
        let key = self.id.trim_start_matches("controllers.");
        let number = key.parse().ok().filter(|&number: &u8| number < 128);
        let number = number.ok_or_else(|| Error::new(format!("a controller is 0 to 127, not `{key}`")))?;
        let id = self.text()?;
        let param = Param::by_id(id).ok_or_else(|| {
            let hint = suggestion(id, Param::all().map(Param::id));
            Error::new(format!("there is no parameter `{}`{hint}", excerpt(id)))
        })?;
        Ok((number, param))
    }
}

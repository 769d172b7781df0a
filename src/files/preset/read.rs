//! TOML to a patch.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{MAX_BYTES, MAX_TOKENS, PLAIN_VERSION, VERSION};
use crate::engine::{Address, CurveSlot, Param, check_layer_count};
use crate::error::suggestion;
use crate::files::text::{excerpt, tidy};
use crate::files::{check_size, scala};
use crate::{Error, Patch};

/// The keys that are neither parameters nor curves.
const OTHER_KEYS: [&str; 14] = [
    "arp.pattern",
    "tags",
    "layers",
    "layer.name",
    "layer.programs",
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
        let settings = settings_of(table.get_ref());

        // A newer preset may hold anything, so its version comes before any other complaint.
        let unversioned = || Error::new(format!("a preset must begin with `version = {PLAIN_VERSION}`"));
        let version = find(&settings, "version").ok_or_else(unversioned)?;
        let number = read_version(version).map_err(|error| version.place(&text, error))?;
        match find(&settings, "layers") {
            None => read_layer(&text, &settings),
            Some(_) if number < VERSION => Err(version.place(
                &text,
                Error::new(format!("a preset with layers must begin with `version = {VERSION}`")),
            )),
            Some(layers) => read_rack(&text, &settings, layers),
        }
    }
}

/// Whether a rack has it once, above its layers.
fn is_rack_wide(id: &str) -> bool {
    matches!(id, "version" | "category" | "description" | "tags") || Patch::is_rack_wide(id)
}

fn read_rack(text: &str, settings: &[Setting], layers: &Setting) -> Result<Patch, Error> {
    let mut rack = Patch::default();
    for setting in settings.iter().filter(|setting| setting.id != "layers") {
        let misplaced =
            || Error::new(format!("`{}` belongs to a layer, so it must follow a [[layers]]", setting.id));
        let outcome = setting.apply(&mut rack);
        outcome
            .and_then(|()| {
                (setting.id == "name" || is_rack_wide(&setting.id)).then_some(()).ok_or_else(misplaced)
            })
            .map_err(|error| setting.place(text, error))?;
    }
    let unlisted = || layers.place(text, Error::new("each layer must start with [[layers]]"));
    let tables = layers.value.get_ref().as_array().ok_or_else(unlisted)?;
    check_layer_count(tables.len())?;
    let read = |(number, table): (usize, &Spanned<DeValue>)| {
        let mut settings = settings_of(table.get_ref().as_table().ok_or_else(unlisted)?);
        for setting in &mut settings {
            let fault = match setting.id.as_str() {
                "macros" => continue,
                id if id == "layers" || id.starts_with("layers.") => {
                    "a layer cannot have layers of its own".to_owned()
                }
                id if is_rack_wide(id) => {
                    format!("`{id}` is the whole rack's, so it must come before the first [[layers]]")
                }
                id => {
                    setting.id = Address::in_layer(id);
                    continue;
                }
            };
            return Err(setting.place(text, Error::new(fault)).within(format_args!("layer {number}")));
        }
        read_layer(text, &settings).map_err(|error| error.within(format_args!("layer {number}")))
    };
    rack.with_layers((1..).zip(tables.iter()).map(read).collect::<Result<_, _>>()?)
}

fn read_layer(text: &str, settings: &[Setting]) -> Result<Patch, Error> {
    let mut patch = Patch::default();
    // A program turns its knobs to their starts, so it must come before their values.
    let (programs, others): (Vec<_>, _) = settings.iter().partition(|setting| setting.id.ends_with(".text"));
    for setting in programs.into_iter().chain(others) {
        setting.apply(&mut patch).map_err(|error| setting.place(text, error))?;
    }
    match (find(settings, "tuning.scl"), find(settings, "tuning.kbm")) {
        (Some(scl), kbm) => {
            let tuning = scala::tuning(scl.text()?, kbm.map(Setting::text).transpose()?);
            patch.tuning = Some(tuning.map_err(|error| Error::new(format!("tuning.{error}")))?);
        }
        (None, Some(kbm)) => return Err(kbm.place(text, Error::new("tuning.kbm needs a tuning.scl"))),
        (None, None) => {}
    }
    Ok(patch)
}

/// In the order of the file.
fn settings_of<'a>(table: &'a DeTable<'a>) -> Vec<Setting<'a>> {
    let mut settings = Vec::new();
    flatten("", table, &mut settings);
    settings.sort_by_key(|setting| setting.value.span().start);
    settings
}

fn find<'s, 'a>(settings: &'s [Setting<'a>], id: &str) -> Option<&'s Setting<'a>> {
    settings.iter().find(|setting| setting.id == id)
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

fn read_version(setting: &Setting) -> Result<u64, Error> {
    match setting.value.get_ref().as_integer().and_then(|number| number.to_string().parse().ok()) {
        Some(version @ 1..=VERSION) => Ok(version),
        Some(version @ 1..) => Err(Error::new(format!(
            "this preset is version {version}, and Ouro {} reads up to version {VERSION}; update Ouro to open it",
            env!("CARGO_PKG_VERSION")
        ))),
        _ => Err(Error::new("the version must be a whole number from 1, with no quotes")),
    }
}

impl Setting<'_> {
    fn place(&self, text: &str, error: Error) -> Error {
        error.within(line(text, self.value.span()).0)
    }

    fn apply(&self, patch: &mut Patch) -> Result<(), Error> {
        let id = self.id.as_str();
        match id {
            "version" => {}
            "name" => patch.name = self.text()?.to_owned(),
            "category" => patch.category = self.text()?.to_owned(),
            "description" => patch.description = self.text()?.to_owned(),
            "tags" => patch.tags = self.tags()?,
            "macros" => patch.macro_names = self.macro_names()?,
            "program.text" => patch.set_program(self.text()?),
            "mix.text" => patch.set_mix_program(self.text()?),
            "tuning.scl" | "tuning.kbm" => drop(self.text()?),
            "layer.name" | "layer.programs" | "arp.pattern" => patch.set_own(id, &self.scalar()?)?,
            _ if id.starts_with("layers.") => {
                return Err(Error::new("each layer must start with [[layers]]"));
            }
            _ if id.starts_with("knob.") => patch.set_own(id, &excerpt(&self.scalar()?))?,
            _ if id.starts_with("morph.") && Param::by_id(id).is_none() => {
                patch.set_own(id, &self.scalar()?)?
            }
            _ if id.starts_with("controllers.") => patch.controllers.extend([self.controller()?]),
            _ if CurveSlot::by_id(id).is_some() => patch.set_own(id, &self.scalar()?)?,
            _ => self.set_parameter(patch)?,
        }
        Ok(())
    }

    fn set_parameter(&self, patch: &mut Patch) -> Result<(), Error> {
        let id = &self.id;
        if Param::by_id(id).is_none() {
            let ids = Param::all().map(Param::id).chain(CurveSlot::all_with_keys().map(CurveSlot::id));
            let hint = suggestion(id, ids.chain(OTHER_KEYS));
            return Err(Error::new(format!("there is no parameter `{id}`{hint}")));
        }
        // A number may have more digits than a message should repeat.
        let value = self.scalar()?;
        patch.set_own(id, &value).or_else(|_| patch.set_own(id, &excerpt(&value)))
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

    /// A list, or one text with commas.
    fn tags(&self) -> Result<Vec<String>, Error> {
        let texts = match self.value.get_ref() {
            DeValue::Array(list) => list.iter().map(|tag| tag.get_ref().as_str()).collect(),
            value => value.as_str().map(|text| text.split(',').map(str::trim).collect::<Vec<_>>()),
        };
        let texts = texts.ok_or_else(|| Error::new("tags takes a list of words in quotes"))?;
        Ok(texts.into_iter().map(str::to_owned).collect())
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

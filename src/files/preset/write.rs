//! A patch to TOML.

use super::VERSION;
use crate::Patch;
use crate::engine::{CurveSlot, Param, Scale};

impl Patch {
    /// The patch as a preset: whatever differs from the default, exactly.
    pub fn to_toml(&self) -> String {
        let mut text = format!("version = {VERSION}\n");
        let header = [("name", &self.name), ("category", &self.category), ("description", &self.description)];
        for (key, value) in header.into_iter().filter(|(_, value)| !value.is_empty()) {
            text += &format!("{key} = {}\n", quoted(value));
        }
        if self.macro_names.iter().any(|name| !name.is_empty()) {
            text +=
                &format!("macros = [{}]\n", self.macro_names.each_ref().map(|name| quoted(name)).join(", "));
        }
        let mut tables = Tables::default();
        let starts: Vec<_> = self.knobs().map(|(param, knob)| (param, knob.start_travel())).collect();
        for param in Param::all() {
            // Making every table now keeps them in the order of the declarations.
            tables.table(param.group());
            let info = param.info();
            let value = info.constrain(self.values[param]);
            let unsaid = starts.iter().find(|start| start.0 == param).map_or(info.default, |start| start.1);
            match info.scale {
                _ if value == unsaid => {}
                Scale::Choice(_) => tables.add(info.id, &quoted(&info.format(value))),
                _ => tables.add(info.id, &value.to_string()),
            }
        }
        for slot in
            CurveSlot::all_with_keys().filter(|slot| self.curves[slot.index()] != slot.default_formula())
        {
            tables.add(slot.id(), &quoted(&self.curves[slot.index()]));
        }
        if !self.program.is_empty() {
            tables.add("program.text", &quoted(&self.program));
        }
        if !self.mix_program.is_empty() {
            tables.add("mix.text", &quoted(&self.mix_program));
        }
        if let Some(tuning) = &self.tuning {
            tables.add("tuning.scl", &quoted(&tuning.scl));
            tuning.kbm.iter().for_each(|kbm| tables.add("tuning.kbm", &quoted(kbm)));
        }
        for (number, param) in &self.controllers {
            *tables.table("controllers") += &format!("{number} = {}\n", quoted(param.id()));
        }
        for (name, lines) in tables.0.iter().filter(|(_, lines)| !lines.is_empty()) {
            text += &format!("\n[{name}]\n{lines}");
        }
        text
    }
}

/// Each table's name and lines.
#[derive(Default)]
struct Tables(Vec<(&'static str, String)>);

impl Tables {
    fn table(&mut self, name: &'static str) -> &mut String {
        let index = self.0.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
            self.0.push((name, String::new()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }

    fn add(&mut self, id: &'static str, value: &str) {
        let (table, key) = id.split_once('.').expect("an ID is `group.name`");
        *self.table(table) += &format!("{key} = {value}\n");
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

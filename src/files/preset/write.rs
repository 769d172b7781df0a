//! A patch to TOML.

use super::{PLAIN_VERSION, VERSION};
use crate::Patch;
use crate::engine::layering::RACK_WIDE;
use crate::engine::{CurveSlot, Param, ProgramSet, Scale};

impl Patch {
    /// The patch as a preset: whatever differs from the default, exactly. A rack has all its layers in full.
    pub fn to_toml(&self) -> String {
        let is_rack = self.layer_count() > 1;
        let mut text = format!("version = {}\n", if is_rack { VERSION } else { PLAIN_VERSION });
        let header = [("name", &self.name), ("category", &self.category), ("description", &self.description)];
        for (key, value) in header.into_iter().filter(|(_, value)| !value.is_empty()) {
            text += &format!("{key} = {}\n", quoted(value));
        }
        if !is_rack {
            return text + &self.macros_line() + &self.tables(|_| true).text("");
        }
        text += &self.values_in_tables(|param| RACK_WIDE.contains(param)).text("");
        for layer in self.layers() {
            let mut tables = layer.tables(|param| !RACK_WIDE.contains(param));
            let own = std::mem::take(tables.table("layer"));
            text += &format!("\n[[layers]]\n{own}{}{}", layer.macros_line(), tables.text("layers."));
        }
        text
    }

    fn macros_line(&self) -> String {
        let names = self.macro_names.each_ref().map(|name| quoted(name)).join(", ");
        if self.macro_names.iter().all(String::is_empty) {
            String::new()
        } else {
            format!("macros = [{names}]\n")
        }
    }

    fn values_in_tables(&self, is_wanted: impl Fn(Param) -> bool) -> Tables {
        let mut tables = Tables::default();
        let starts: Vec<_> = self.knobs().map(|(param, knob)| (param, knob.start_travel())).collect();
        for param in Param::all() {
            // Making every table now keeps them in the order of the declarations.
            tables.table(param.group());
            let info = param.info();
            let value = info.constrain(self.values[param]);
            let unsaid = starts.iter().find(|start| start.0 == param).map_or(info.default, |start| start.1);
            match info.scale {
                _ if value == unsaid || !is_wanted(param) => {}
                Scale::Choice(_) => tables.add(info.id, &quoted(&info.format(value))),
                _ => tables.add(info.id, &value.to_string()),
            }
        }
        tables
    }

    /// One layer's texts, and those of its values that are wanted.
    fn tables(&self, is_wanted: impl Fn(Param) -> bool) -> Tables {
        let mut tables = self.values_in_tables(is_wanted);
        if !self.layer_name.is_empty() {
            tables.table("layer").insert_str(0, &format!("name = {}\n", quoted(&self.layer_name)));
        }
        if self.programs != ProgramSet::ALL {
            tables.add("layer.programs", &quoted(&self.programs.to_string()));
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
        tables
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

    /// Those that have lines, each under its name after `prefix`.
    fn text(&self, prefix: &str) -> String {
        let tables = self.0.iter().filter(|(_, lines)| !lines.is_empty());
        tables.map(|(name, lines)| format!("\n[{prefix}{name}]\n{lines}")).collect()
    }

    fn add(&mut self, id: &'static str, value: &str) {
        let (table, key) = id.split_once('.').expect("an ID is `group.name`");
        *self.table(table) += &format!("{key} = {value}\n");
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

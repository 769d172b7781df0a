//! A patch to TOML.

use super::{PLAIN_VERSION, VERSION};
use crate::Patch;
use crate::engine::{CurveSlot, Param, ProgramSet, Scale, Steps};

impl Patch {
    /// The patch as a preset: whatever differs from the default, exactly. A rack has all its layers in full.
    pub fn to_toml(&self) -> String {
        let is_rack = self.layer_count() > 1;
        let mut text = format!("version = {}\n", if is_rack { VERSION } else { PLAIN_VERSION });
        let header = [("name", &self.name), ("category", &self.category), ("description", &self.description)];
        for (key, value) in header.into_iter().filter(|(_, value)| !value.is_empty()) {
            text += &format!("{key} = {}\n", quoted(value));
        }
        if !self.tags.is_empty() {
            text += &format!("tags = {}\n", toml::Value::from(self.tags.clone()));
        }
        if !is_rack {
            return text + &self.macros_line() + &self.tables(|_| true).text("");
        }
        text += &self.settings_in_tables(Self::is_rack_wide).text("");
        for layer in self.layers() {
            let mut tables = layer.tables(|id| !Self::is_rack_wide(id));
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

    /// The values and the curves whose IDs are wanted.
    fn settings_in_tables(&self, is_wanted: impl Fn(&str) -> bool) -> Tables {
        let mut tables = Tables::default();
        let starts: Vec<_> = self.knobs().map(|(param, knob)| (param, knob.start_travel())).collect();
        for param in Param::all() {
            // Making every table now keeps them in the order of the declarations.
            tables.table(param.group());
            let info = param.info();
            let value = info.constrain(self.values[param]);
            let unsaid = starts.iter().find(|start| start.0 == param).map_or(info.default, |start| start.1);
            if value != unsaid && is_wanted(info.id) {
                tables.add(info.id, &written(param, value));
            }
        }
        for slot in CurveSlot::all_with_keys() {
            if self.curves[slot.index()] != slot.default_formula() && is_wanted(slot.id()) {
                tables.add(slot.id(), &quoted(&self.curves[slot.index()]));
            }
        }
        tables
    }

    /// One layer's texts, and those of its settings that are wanted.
    fn tables(&self, is_wanted: impl Fn(&str) -> bool) -> Tables {
        let mut tables = self.settings_in_tables(is_wanted);
        if !self.layer_name.is_empty() {
            tables.table("layer").insert_str(0, &format!("name = {}\n", quoted(&self.layer_name)));
        }
        if self.programs != ProgramSet::ALL {
            tables.add("layer.programs", &quoted(&self.programs.to_string()));
        }
        if self.steps != Steps::NONE {
            tables.add("arp.pattern", &quoted(&self.steps.to_string()));
        }
        let values = self.morph.values.iter().map(|(&param, &value)| (param.id(), written(param, value)));
        for (id, value) in
            values.chain(self.morph.curves.iter().map(|(slot, text)| (slot.id(), quoted(text))))
        {
            *tables.table("morph") += &format!("{id} = {value}\n");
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

fn written(param: Param, value: f32) -> String {
    if let Scale::Choice(_) = param.info().scale {
        quoted(&param.info().format(value))
    } else {
        value.to_string()
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

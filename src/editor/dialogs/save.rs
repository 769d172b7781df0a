//! Saving a preset, or renaming one.

use std::path::PathBuf;

use egui::{Key, Popup, Rect, Ui, vec2};

use super::modal::dialog;
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Library, Session};
use crate::editor::widgets::{self, caption, main_button, text_field};
use crate::editor::{theme, words};
use crate::{Error, Patch};

pub struct SaveDialog {
    name: String,
    category: String,
    description: String,
    tags: String,
    macro_names: [String; 4],
    /// The name that the user has been warned is taken.
    taken: Option<String>,
    fault: Option<String>,
    /// The file that is being renamed, in which case only the name is asked for.
    renamed: Option<PathBuf>,
    is_new: bool,
}

impl SaveDialog {
    /// An edit of a factory preset starts without the words that were only true of that one.
    pub fn new(session: &Session, library: &Library) -> Self {
        let mut patch = session.patch().clone();
        let origin = library.origin(session.rack()).map(|index| &library.presets[index]);
        let is_factorys = origin
            .is_some_and(|origin| origin.path.is_none() && origin.patch.description == patch.description);
        if is_factorys && patch.category == "basic" {
            (patch.category, patch.description, patch.tags) = Default::default();
        } else if is_factorys && library.is_unsaved(session.rack()) {
            // The credit for a recording stays.
            let credit =
                ["Made from a fit", "Fitted to"].into_iter().find_map(|start| patch.description.find(start));
            let credit = credit.map_or("", |start| &patch.description[start..]);
            patch.description =
                format!("Based on {}. {credit}", words::patch_name(&patch)).trim_end().to_owned();
        }
        Self::of(&patch)
    }

    fn of(patch: &Patch) -> Self {
        let Patch { category, description, macro_names, .. } = patch.clone();
        Self {
            name: words::patch_name(patch),
            category,
            description,
            tags: patch.tags.join(", "),
            macro_names,
            taken: None,
            fault: None,
            renamed: None,
            is_new: true,
        }
    }

    pub fn renaming(patch: &Patch, file: PathBuf) -> Self {
        Self { renamed: Some(file), ..Self::of(patch) }
    }

    /// Says whether the dialog stays open.
    pub fn show(&mut self, ui: &Ui, session: &mut Session, library: &mut Library) -> bool {
        let mut is_done = false;
        let (title, height) =
            if self.renamed.is_some() { ("Rename preset", 150.0) } else { ("Save preset", 310.0) };
        let is_dismissed = dialog(ui, title, vec2(480.0, height), |ui, mut rect| {
            let buttons = rect.cut_bottom(26.0, 6.0);
            let is_entered = self.fields(ui, library, &mut rect);
            let replaces = self.taken.as_ref() == Some(&self.name);
            let warning = replaces.then(|| {
                format!("You already have a preset called “{}”. Enter replaces it.", self.name.trim())
            });
            if let Some(text) = self.fault.as_ref().or(warning.as_ref()) {
                layout::column(ui, rect).colored_label(theme::ALARM, text);
            }
            let ui = &mut layout::row_from_right(ui, buttons);
            if ui.add(main_button(if replaces { "Replace" } else { title })).clicked() || is_entered {
                is_done = self.accept(session, library, replaces);
            }
            is_done |= ui.button("Cancel").clicked();
            if replaces && ui.button("Keep both").clicked() {
                is_done = self.save(session, |patch| library.save_beside(patch));
            }
        });
        !(is_done || is_dismissed)
    }

    /// Says whether Enter was pressed in one.
    fn fields(&mut self, ui: &mut Ui, library: &Library, rect: &mut Rect) -> bool {
        let mut row = |ui: &Ui, title: &str| {
            let mut row = rect.cut_top(30.0, 10.0);
            caption(ui, row.cut_left(104.0, 0.0), title);
            row
        };
        // A dialog's first pass only measures it, and keeps no focus.
        if !ui.is_sizing_pass() && self.is_new {
            self.is_new = !widgets::focus_field(ui.ctx(), "Name", &self.name);
        }
        let name = row(ui, "Name");
        let name = text_field(ui, name, "Name", "", &mut self.name);
        if name.changed() {
            self.fault = None;
        }
        let is_entered = name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if is_entered {
            // If the name is refused, or is taken, the keys must still have somewhere to go.
            name.request_focus();
        }
        if self.renamed.is_some() {
            return is_entered;
        }
        let [mut category, description, tags, macros] =
            ["Category", "Description", "Tags", "Macros"].map(|title| row(ui, title));
        let menu =
            widgets::dropdown(ui, category.cut_right(84.0, 6.0), "Known categories", "Choose", theme::MUTED);
        Popup::menu(&menu).show(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            egui::ScrollArea::vertical().min_scrolled_height(340.0).show(ui, |ui| {
                for known in library.categories() {
                    ui.selectable_value(&mut self.category, known.to_owned(), words::capitalised(known));
                }
            });
        });
        let mut fields = vec![
            text_field(ui, category, "Category", "", &mut self.category),
            text_field(
                ui,
                description,
                "Description",
                "What it is, and how to play it",
                &mut self.description,
            ),
            text_field(ui, tags, "Tags", "Other names to find it by, with commas between", &mut self.tags),
        ];
        for (index, name) in self.macro_names.iter_mut().enumerate() {
            let hint = format!("Macro {}", index + 1);
            fields.push(text_field(
                ui,
                macros.cell(index, [4, 1], 6.0),
                &format!("Name of {hint}"),
                &hint,
                name,
            ));
        }
        is_entered
            || fields.iter().any(egui::Response::lost_focus)
                && ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// Says whether it is done.
    fn accept(&mut self, session: &mut Session, library: &mut Library, replace: bool) -> bool {
        let name = self.name.trim().to_owned();
        if let Some(file) = &self.renamed {
            self.fault = library.rename(file, &name).err().map(|why| why.to_string());
            if self.fault.is_none() {
                session.edit(None, |patch| patch.name = name);
            }
            return self.fault.is_none();
        }
        if !replace && library.is_taken(&name) {
            self.taken = Some(self.name.clone());
            return false;
        }
        self.save(session, |patch| library.save(patch, replace))
    }

    /// Says whether it was saved.
    fn save(
        &mut self,
        session: &mut Session,
        write: impl FnOnce(&mut Patch) -> Result<PathBuf, Error>,
    ) -> bool {
        let layer = Patch {
            name: self.name.trim().to_owned(),
            category: self.category.trim().to_owned(),
            description: self.description.trim().to_owned(),
            tags: self
                .tags
                .split(',')
                .map(str::trim)
                .filter(|tag| !tag.is_empty())
                .map(str::to_owned)
                .collect(),
            macro_names: self.macro_names.each_ref().map(|name| name.trim().to_owned()),
            ..session.patch().clone()
        };
        let mut patch = session.rack().clone();
        patch.set_layer(session.layer(), layer);
        self.fault = None;
        match write(&mut patch) {
            Ok(path) => {
                let layer = patch.layer(session.layer());
                session.edit(None, |current| *current = layer);
                session.inform(format!("Saved as {}", path.display()));
            }
            Err(why) => self.fault = Some(why.to_string()),
        }
        self.fault.is_none()
    }
}

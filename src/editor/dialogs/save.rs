//! Naming and saving a preset.

use egui::{Key, Popup, Rect, Ui, vec2};

use super::{dialog, main_button};
use crate::Patch;
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Library, Session};
use crate::editor::widgets::{self, caption, text_field};
use crate::editor::{theme, words};

pub struct SaveDialog {
    name: String,
    category: String,
    description: String,
    macro_names: [String; 4],
    /// The name that the user has been warned is taken.
    taken: Option<String>,
    fault: Option<String>,
}

impl SaveDialog {
    pub fn new(patch: &Patch) -> Self {
        let Patch { category, description, macro_names, .. } = patch.clone();
        Self { name: words::patch_name(patch), category, description, macro_names, taken: None, fault: None }
    }

    /// Says whether the dialog stays open.
    pub fn show(&mut self, ui: &Ui, session: &mut Session, library: &mut Library) -> bool {
        let mut is_done = false;
        let is_dismissed = dialog(ui, "Save preset", vec2(480.0, 270.0), |ui, mut rect| {
            let buttons = rect.cut_bottom(26.0, 6.0);
            let is_entered = self.fields(ui, library, &mut rect);
            let replaces = self.taken.as_ref() == Some(&self.name);
            let warning =
                replaces.then(|| format!("You already have a preset called “{}”.", self.name.trim()));
            if let Some(text) = self.fault.as_ref().or(warning.as_ref()) {
                layout::column(ui, rect).colored_label(theme::ALARM, text);
            }
            let ui = &mut layout::row_from_right(ui, buttons);
            if ui.add(main_button(if replaces { "Replace" } else { "Save preset" })).clicked()
                || is_entered && !replaces
            {
                is_done = self.save(session, library, replaces);
            }
            is_done |= ui.button("Cancel").clicked();
            if replaces && ui.button("Keep both").clicked() {
                let numbered = (2..1000).map(|number| format!("{} {number}", self.name.trim()));
                self.name = numbered.into_iter().find(|name| !library.is_taken(name)).unwrap_or_default();
                is_done = self.save(session, library, false);
            }
        });
        !(is_done || is_dismissed)
    }

    /// Says whether Enter was pressed on the name.
    fn fields(&mut self, ui: &mut Ui, library: &Library, rect: &mut Rect) -> bool {
        let [name, mut category, description, macros] =
            ["Name", "Category", "Description", "Macros"].map(|title| {
                let mut row = rect.cut_top(30.0, 10.0);
                caption(ui, row.cut_left(104.0, 0.0), title);
                row
            });
        let name = text_field(ui, name, "Name", "", &mut self.name);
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
        text_field(ui, category, "Category", "", &mut self.category);
        text_field(ui, description, "Description", "What it is, and how to play it", &mut self.description);
        for (index, name) in self.macro_names.iter_mut().enumerate() {
            let hint = format!("Macro {}", index + 1);
            text_field(ui, macros.cell(index, [4, 1], 6.0), &format!("Name of {hint}"), &hint, name);
        }
        name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// Says whether it was saved.
    fn save(&mut self, session: &mut Session, library: &mut Library, replace: bool) -> bool {
        self.fault = None;
        if !replace && library.is_taken(&self.name) {
            self.taken = Some(self.name.clone());
            return false;
        }
        let patch = Patch {
            name: self.name.trim().to_owned(),
            category: self.category.trim().to_owned(),
            description: self.description.trim().to_owned(),
            macro_names: self.macro_names.each_ref().map(|name| name.trim().to_owned()),
            ..session.patch().clone()
        };
        match library.save(&patch, replace) {
            Ok(path) => {
                session.edit(None, |current| *current = patch);
                session.inform(format!("Saved as {}", path.display()));
            }
            Err(why) => self.fault = Some(why.to_string()),
        }
        self.fault.is_none()
    }
}

//! The preset browser.

use egui::{Align2, Color32, Id, Key, Rect, ScrollArea, Ui, vec2};

use crate::editor::dialogs::Importer;
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Library, Session};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Icon, Panel, fitted, list_row};
use crate::editor::words;
use crate::files::presets::Preset;

const CARD_HEIGHT: f32 = 52.0;

#[derive(Clone, Default, PartialEq)]
enum Shelf {
    #[default]
    All,
    Mine,
    Category(String),
}

#[derive(Default)]
pub struct Browser {
    shelf: Shelf,
    search: String,
    /// The preset that the list last scrolled to.
    followed: Option<usize>,
}

impl Shelf {
    fn holds(&self, preset: &Preset) -> bool {
        match self {
            Self::All => true,
            Self::Mine => preset.path.is_some(),
            Self::Category(name) => Library::category(preset).to_lowercase() == name.to_lowercase(),
        }
    }
}

/// Neighbouring categories differ in colour.
pub(super) fn colour_of(library: &Library, category: &str) -> Color32 {
    const COLOURS: [Color32; 7] =
        [theme::GOLD, theme::TEAL, theme::CORAL, theme::SKY, theme::LIME, theme::ROSE, theme::VIOLET];
    let place = library.categories().iter().position(|known| known.to_lowercase() == category.to_lowercase());
    place.map_or(theme::SILVER, |place| COLOURS[place % COLOURS.len()])
}

impl Browser {
    /// The presets that are listed: those on the shelf that have every word of the search.
    pub fn matches(&self, library: &Library) -> Vec<usize> {
        (0..library.presets.len()).filter(|&index| self.lists(&self.shelf, &library.presets[index])).collect()
    }

    fn lists(&self, shelf: &Shelf, preset: &Preset) -> bool {
        let about =
            || format!("{} {} {}", preset.patch.name, preset.patch.category, preset.patch.description);
        shelf.holds(preset)
            && self
                .search
                .split_whitespace()
                .all(|word| about().to_lowercase().contains(&word.to_lowercase()))
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        library: &mut Library,
        importer: &mut Importer,
        mut rect: Rect,
    ) {
        self.shelves(ui, library, rect.cut_left(168.0, GAP));
        super::playing::show(ui, session, library, importer, rect.cut_right(0.29 * rect.width(), GAP));

        let Panel { header, mut body, .. } = Panel::new(ui, rect, "Presets", theme::GOLD, true);
        let mut bar = body.cut_top(28.0, 8.0);
        if widgets::icon_button(
            ui,
            bar.cut_right(28.0, 4.0),
            Icon::Cross,
            "Clear the search",
            !self.search.is_empty(),
        ) {
            self.search.clear();
        }
        let search =
            widgets::text_field(ui, bar, "Search", "Search names and descriptions", &mut self.search);
        if search.changed() {
            self.shelf = Shelf::All;
        }
        let matches = self.matches(library);
        let count = format!("{} of {} ", matches.len(), library.presets.len());
        fitted(ui.painter(), header, Align2::RIGHT_CENTER, &count, theme::text(11.5), theme::FAINT);
        if search.lost_focus()
            && ui.input(|input| input.key_pressed(Key::Enter))
            && let Some(&first) = matches.first()
        {
            library.load(session, first);
        }
        if matches.is_empty() && !library.is_busy() {
            let text = if self.search.is_empty() {
                "Nothing here yet. Save a sound to start."
            } else {
                "No preset matches."
            };
            fitted(ui.painter(), body, Align2::CENTER_CENTER, text, theme::text(13.0), theme::FAINT);
        }
        if let Some(index) = self.cards(ui, library, library.origin(session.patch()), &matches, body) {
            // The list must not move under the pointer.
            self.followed = Some(index);
            library.load(session, index);
        }
    }

    fn shelves(&mut self, ui: &mut Ui, library: &Library, rect: Rect) {
        let body = Panel::new(ui, rect, "Categories", theme::GOLD, true).body;
        let fixed = [
            ("All".to_owned(), Shelf::All, theme::SILVER),
            ("My presets".to_owned(), Shelf::Mine, theme::SILVER),
        ];
        let categories = library.categories().into_iter();
        let categories = categories.map(|name| {
            (words::capitalised(name), Shelf::Category(name.to_owned()), colour_of(library, name))
        });
        ScrollArea::vertical().id_salt("shelves").auto_shrink(false).show(
            &mut layout::column(ui, body),
            |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                for (index, (name, shelf, colour)) in fixed.into_iter().chain(categories).enumerate() {
                    let (_, row) = ui.allocate_space(vec2(ui.available_width(), 27.0));
                    let response = list_row(
                        ui,
                        row,
                        Id::unique(("shelf", index)),
                        &format!("Category: {name}"),
                        shelf == self.shelf,
                        colour,
                    );
                    let count = library.presets.iter().filter(|preset| self.lists(&shelf, preset)).count();
                    let mut inside = row.shrink2(vec2(9.0, 0.0));
                    ui.painter().circle_filled(inside.cut_left(6.0, 8.0).center(), 3.0, colour);
                    fitted(
                        ui.painter(),
                        inside.cut_right(28.0, 2.0),
                        Align2::RIGHT_CENTER,
                        &count.to_string(),
                        theme::text(11.0),
                        theme::FAINT,
                    );
                    fitted(
                        ui.painter(),
                        inside,
                        Align2::LEFT_CENTER,
                        &name,
                        theme::text(12.5),
                        if count > 0 { theme::TEXT } else { theme::FAINT },
                    );
                    if response.clicked() {
                        self.shelf = shelf;
                    }
                }
            },
        );
    }

    /// Returns the preset that was clicked.
    fn cards(
        &mut self,
        ui: &mut Ui,
        library: &Library,
        current: Option<usize>,
        matches: &[usize],
        rect: Rect,
    ) -> Option<usize> {
        let columns = ((rect.width() / 180.0) as usize).max(1);
        let rows = matches.len().div_ceil(columns).max(1);
        let has_moved = std::mem::replace(&mut self.followed, current) != current;
        let mut clicked = None;
        ScrollArea::vertical().id_salt("cards").auto_shrink(false).animated(false).show(
            &mut layout::column(ui, rect),
            |ui| {
                let (_, grid) =
                    ui.allocate_space(vec2(ui.available_width(), rows as f32 * CARD_HEIGHT - 4.0));
                for (place, &index) in matches.iter().enumerate() {
                    let (cell, preset) = (grid.cell(place, [columns, rows], 4.0), &library.presets[index]);
                    if has_moved && current == Some(index) {
                        ui.scroll_to_rect(cell.expand(CARD_HEIGHT), None);
                    }
                    if !ui.is_rect_visible(cell) {
                        continue;
                    }
                    let (category, name) = (Library::category(preset), &words::patch_name(&preset.patch));
                    let colour = colour_of(library, category);
                    ui.painter().rect_filled(cell, 5, theme::mix(theme::PANEL, theme::RAISED, 0.45));
                    if list_row(ui, cell, Id::unique(("preset", index)), name, current == Some(index), colour)
                        .clicked()
                    {
                        clicked = Some(index);
                    }
                    let mut inside = cell.shrink2(vec2(8.0, 8.0));
                    ui.painter().rect_filled(inside.cut_left(3.0, 8.0), 2, colour);
                    let [above, below] = inside.rows([1.2, 1.0], 0.0);
                    fitted(ui.painter(), above, Align2::LEFT_CENTER, name, theme::text(13.0), theme::TEXT);
                    let kind =
                        words::capitalised(category) + if preset.path.is_some() { " · mine" } else { "" };
                    fitted(ui.painter(), below, Align2::LEFT_CENTER, &kind, theme::text(11.0), theme::FAINT);
                }
            },
        );
        clicked
    }
}

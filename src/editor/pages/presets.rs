//! The preset browser: shelves, the search and the list.

use egui::{Align2, Color32, Id, Key, Modifiers, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use crate::editor::layout::{self, Cut};
use crate::editor::model::{Library, Session, search};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Icon, Panel, fitted, list_row};
use crate::editor::{focus, words};
use crate::files::catalog::Preset;

const ROW: f32 = 26.0;
const NARROW: f32 = 300.0;
const SEARCH: &str = "Search";

#[derive(Clone, Default, PartialEq)]
enum Shelf {
    #[default]
    All,
    Favourites,
    Mine,
    Category(String),
    Trash,
}

#[derive(Default)]
pub struct Browser {
    shelf: Shelf,
    search: String,
    /// The preset that the list last scrolled to.
    followed: Option<usize>,
    pub wants_focus: bool,
    /// Whether the search has changed since a preset was loaded from it.
    is_new_search: bool,
    is_mute: bool,
}

impl Shelf {
    fn holds(&self, library: &Library, preset: &Preset) -> bool {
        match self {
            Self::All => true,
            Self::Favourites => library.is_favourite(preset),
            Self::Mine => preset.path.is_some(),
            Self::Category(name) => Library::category(preset).to_lowercase() == name.to_lowercase(),
            Self::Trash => false,
        }
    }
}

impl Browser {
    pub fn focus_search(&mut self) {
        (self.wants_focus, self.followed) = (true, None);
    }

    /// The presets that are listed, best first: those on the shelf that have every word of the search.
    pub fn matches(&self, library: &Library) -> Vec<usize> {
        let found = self.found(library).into_iter();
        found.filter(|&index| self.shelf.holds(library, &library.presets[index])).collect()
    }

    fn found(&self, library: &Library) -> Vec<usize> {
        let rank =
            |(index, preset): (usize, &Preset)| Some((search::rank(&preset.patch, &self.search)?, index));
        let mut ranked: Vec<_> = library.presets.iter().enumerate().filter_map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, index)| index).collect()
    }

    /// `is_covered` says that a dialog has the keys.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        library: &mut Library,
        mut rect: Rect,
        is_covered: bool,
    ) {
        self.shelves(ui, library, rect.cut_left(160.0, GAP));
        let Panel { mut header, body, .. } = Panel::new(ui, rect, "Presets", theme::GOLD, true);
        let text = "Play a note";
        let switch =
            widgets::switch(ui, header.cut_right(104.0, 12.0), text, text, !self.is_mute, theme::GOLD);
        self.is_mute ^= switch.on_hover_text("Sounds each preset as it is chosen.").clicked();
        let hint = "↑ ↓ step  ·  Ctrl+D marks  ·  Esc closes";
        fitted(ui.painter(), header, Align2::RIGHT_CENTER, hint, theme::text(11.0), theme::FAINT);

        self.search_and_list(ui, session, library, body, !is_covered);
    }

    /// The search and the list alone, beside another page. It has the arrow keys while it is being typed in.
    pub fn show_narrow(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        library: &mut Library,
        rect: Rect,
        is_covered: bool,
    ) {
        let Panel { mut header, body, .. } = Panel::new(ui, rect, "Sounds", theme::GOLD, true);
        let shelves = self.shelves_in(library);
        let shown = shelves.iter().find(|(_, shelf)| *shelf == self.shelf).map_or("All", |(name, _)| name);
        let menu =
            widgets::dropdown(ui, header.cut_right(112.0, 0.0), "Category of sounds", shown, theme::TEXT);
        egui::Popup::menu(&menu).show(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ScrollArea::vertical().min_scrolled_height(480.0).show(ui, |ui| {
                for (name, shelf) in shelves {
                    if ui.selectable_value(&mut self.shelf, shelf, name).clicked() {
                        self.search.clear();
                    }
                }
            });
        });
        let is_typing = ui.ctx().memory(|memory| memory.has_focus(widgets::field_id(SEARCH)));
        self.search_and_list(ui, session, library, body, is_typing && !is_covered);
    }

    fn search_and_list(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        library: &mut Library,
        mut body: Rect,
        has_keys: bool,
    ) {
        let has_keys = has_keys && !egui::Popup::is_any_open(ui.ctx());
        let pressed = |key| has_keys && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let is_on_knob = !ui.ctx().text_edit_focused() && !focus::is_resting(ui.ctx());
        let step = [Key::ArrowUp, Key::ArrowDown].into_iter().position(|key| !is_on_knob && pressed(key));
        let is_entered = self.search_field(ui, body.cut_top(28.0, 8.0));
        let matches = self.matches(library);
        if (step.is_some() || is_entered && self.is_new_search) && !matches.is_empty() {
            match step {
                Some(step) if !self.is_new_search => library.step(session, &matches, step == 1),
                _ => library.load(session, matches[0]),
            }
            self.audition(session);
        }
        if self.shelf == Shelf::Trash {
            return trash(ui, session, library, body);
        }
        if matches.is_empty() && !library.is_busy() {
            let text = match self.shelf {
                _ if !self.search.is_empty() => "No preset matches.",
                Shelf::Favourites => "Click a preset's star to keep it here.",
                _ if !library.faults.is_empty() => {
                    "Your presets could not be read. The full browser says why."
                }
                _ => "Nothing here yet. Save a sound to start.",
            };
            widgets::paragraph(ui, body.shrink(8.0), text, theme::FAINT);
        }
        self.list(ui, session, library, &matches, body);
    }

    fn audition(&mut self, session: &mut Session) {
        self.is_new_search = false;
        if !self.is_mute {
            session.play_a_note();
        }
    }

    /// Says whether Enter was pressed in it.
    fn search_field(&mut self, ui: &mut Ui, mut bar: Rect) -> bool {
        let clear = bar.cut_right(28.0, 4.0);
        if self.wants_focus {
            self.wants_focus = !widgets::focus_field(ui.ctx(), SEARCH, &self.search);
        }
        let field = widgets::text_field(ui, bar, SEARCH, "Search: piano, Rhodes…", &mut self.search);
        if widgets::icon_button(ui, clear, Icon::Cross, "Clear the search", !self.search.is_empty()) {
            self.search.clear();
            self.focus_search();
        }
        if field.changed() {
            (self.shelf, self.is_new_search) = (Shelf::All, true);
        }
        field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// Each shelf, after its name.
    fn shelves_in(&self, library: &Library) -> Vec<(String, Shelf)> {
        let fixed = [("All", Shelf::All), ("Favourites", Shelf::Favourites), ("My presets", Shelf::Mine)];
        let trash =
            (!library.trash.is_empty() || self.shelf == Shelf::Trash).then_some(("Trash", Shelf::Trash));
        let categories =
            library.categories().into_iter().map(|name| (name, Shelf::Category(name.to_owned())));
        fixed
            .into_iter()
            .chain(trash)
            .chain(categories)
            .map(|(name, shelf)| (words::capitalised(name), shelf))
            .collect()
    }

    fn shelves(&mut self, ui: &mut Ui, library: &Library, rect: Rect) {
        let body = Panel::new(ui, rect, "Categories", theme::GOLD, true).body;
        let found = self.found(library);
        ScrollArea::vertical().id_salt("shelves").auto_shrink(false).show(
            &mut layout::column(ui, body),
            |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for (index, (name, shelf)) in self.shelves_in(library).into_iter().enumerate() {
                    let (_, row) = ui.allocate_space(vec2(ui.available_width(), ROW));
                    let colour = if let Shelf::Category(name) = &shelf {
                        library.colour_of(name)
                    } else {
                        theme::SILVER
                    };
                    let id = Id::unique(("shelf", index));
                    let response =
                        list_row(ui, row, id, &format!("Category: {name}"), shelf == self.shelf, colour);
                    let count = match shelf {
                        Shelf::Trash => library.trash.len(),
                        _ => found
                            .iter()
                            .filter(|&&index| shelf.holds(library, &library.presets[index]))
                            .count(),
                    };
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
                    let ink = if count > 0 { theme::TEXT } else { theme::FAINT };
                    fitted(ui.painter(), inside, Align2::LEFT_CENTER, &name, theme::text(12.5), ink);
                    if response.clicked() {
                        self.shelf = shelf;
                    }
                }
            },
        );
    }

    fn list(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        library: &mut Library,
        matches: &[usize],
        rect: Rect,
    ) {
        let current = library.origin(session.rack());
        let has_moved = std::mem::replace(&mut self.followed, current) != current;
        let rows = matches.len().max(1);
        let scroll =
            ScrollArea::vertical().id_salt(("presets", &self.search)).auto_shrink(false).animated(false);
        scroll.show(&mut layout::column(ui, rect), |ui| {
            let (_, grid) = ui.allocate_space(vec2(ui.available_width(), rows as f32 * ROW));
            for (place, &index) in matches.iter().enumerate() {
                let row = grid.cell(place, [1, rows], 0.0);
                if has_moved && current == Some(index) {
                    ui.scroll_to_rect(row.expand2(vec2(0.0, 2.0 * ROW)), None);
                }
                let category = |place: usize| Library::category(&library.presets[matches[place]]);
                // A narrow list names a category only where it starts.
                let has_category =
                    row.width() > NARROW || place == 0 || category(place) != category(place - 1);
                if ui.is_rect_visible(row)
                    && entry(ui, session, library, row, index, current == Some(index), has_category)
                {
                    // The list must not move under the pointer.
                    self.followed = Some(index);
                    library.load(session, index);
                    self.audition(session);
                }
            }
        });
    }
}

/// One preset, which the arrows reach and Tab does not. Says whether it was clicked.
fn entry(
    ui: &Ui,
    session: &mut Session,
    library: &mut Library,
    mut row: Rect,
    index: usize,
    is_current: bool,
    has_category: bool,
) -> bool {
    let preset = &library.presets[index];
    let (category, name) = (Library::category(preset), words::patch_name(&preset.patch));
    let colour = library.colour_of(category);
    let response = ui.interact(row, Id::unique(("preset", index)), Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_current, &name));
    let fill = if response.contains_pointer() { theme::RAISED } else { Color32::TRANSPARENT };
    ui.painter().rect_filled(
        row,
        5,
        if is_current { theme::mix(theme::PANEL, theme::GOLD, 0.16) } else { fill },
    );
    let star = row.cut_left(28.0, 2.0);
    let is_mine = preset.path.is_some() && row.width() > NARROW;
    let kind = if is_mine { "Mine · " } else { "" }.to_owned() + &words::capitalised(category);
    let ink = if is_current { theme::GOLD } else { theme::TEXT };
    let text = fitted(ui.painter(), row, Align2::LEFT_CENTER, &name, theme::text(13.0), ink);
    let kind = ui.painter().layout_no_wrap(kind, theme::text(11.5), colour);
    let place = Align2::RIGHT_CENTER.align_size_within_rect(kind.size(), row.shrink2(vec2(8.0, 0.0)));
    if has_category && place.left() > text.right() + 6.0 {
        ui.painter().galley(place.min, kind, colour);
    }
    let description = preset.patch.description.clone();
    let (id, label) = (Id::unique(("star", index)), format!("Favourite: {name}"));
    if widgets::star(ui, star, id, &label, library.is_favourite(preset), Sense::CLICK).clicked() {
        library.mark(session, index);
    }
    if description.is_empty() { response } else { response.on_hover_text_at_pointer(description) }.clicked()
}

fn trash(ui: &mut Ui, session: &mut Session, library: &mut Library, rect: Rect) {
    if library.trash.is_empty() {
        fitted(
            ui.painter(),
            rect,
            Align2::CENTER_CENTER,
            "The trash is empty.",
            theme::text(13.0),
            theme::FAINT,
        );
    }
    ScrollArea::vertical().id_salt("trash").auto_shrink(false).show(&mut layout::column(ui, rect), |ui| {
        for index in 0..library.trash.len() {
            let (_, row) = ui.allocate_space(vec2(ui.available_width(), ROW));
            let name = words::patch_name(&library.trash[index].patch);
            fitted(
                ui.painter(),
                row.shrink2(vec2(8.0, 0.0)),
                Align2::LEFT_CENTER,
                &name,
                theme::text(13.0),
                theme::MUTED,
            );
            if layout::row_from_right(ui, row)
                .button("Restore")
                .accessible_name(format!("Restore {name}"))
                .clicked()
            {
                library.restore(session, index);
            }
        }
    });
}

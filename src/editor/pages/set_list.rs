//! The set list: its page, and its strip over the Play page.

use egui::{Align2, Button, Id, Rect, ScrollArea, Ui, vec2};

use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{
    self, Icon, Panel, fitted, icon_button, knob, knob_height, list_row, paragraph,
};
use crate::editor::words;
use crate::engine::{Param, Request};

/// The least width of a sound in the strip.
const NARROWEST: f32 = 130.0;

/// The sounds around the one that is playing, with buttons to step and to add.
pub fn strip(ui: &mut Ui, session: &mut Session, mut rect: Rect) {
    add_button(ui, session, rect.cut_right(116.0, 6.0));
    let (count, place) = (session.set_list().sounds.len(), session.set_list().place);
    if count == 0 {
        return;
    }
    ui.painter().rect_filled(rect, 6, theme::PANEL);
    let [back, forth] = [rect.cut_left(24.0, 0.0), rect.cut_right(24.0, 0.0)];
    for (button, icon, name, steps) in
        [(back, Icon::Left, "Back in the set list", -1), (forth, Icon::Right, "On in the set list", 1)]
    {
        let next = session.set_list().place_for(Request { program: None, steps });
        if icon_button(ui, button, icon, name, next.is_some()) {
            next.into_iter().for_each(|next| session.go_to(next));
        }
    }
    let shown = ((rect.width() / NARROWEST) as usize).max(1);
    let first = place.unwrap_or(0).saturating_sub(1).min(count.saturating_sub(shown));
    for index in first..count.min(first + shown) {
        sound(ui, session, rect.cell(index - first, [shown, 1], 2.0), index, 12.0);
    }
}

fn add_button(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let button = layout::row(ui, rect).add_sized(rect.size(), Button::new("Add to set list"));
    if button
        .on_hover_text("Keeps this sound, as it is now, at the end of the set list. Perform has the list.")
        .clicked()
    {
        session.put_in_set_list(None);
    }
}

/// A sound's number and name, which are clicked to play it.
fn sound(ui: &Ui, session: &mut Session, rect: Rect, index: usize, size: f32) {
    let list = session.set_list();
    let (name, is_current) = (words::patch_name(&list.sounds[index].patch), list.place == Some(index));
    let label = format!("Set list {}: {name}", index + 1);
    let response = list_row(ui, rect, Id::unique(("set list", index)), &label, is_current, theme::TEAL);
    let mut inside = rect.shrink2(vec2(8.0, 0.0));
    let number = fitted(
        ui.painter(),
        inside,
        Align2::LEFT_CENTER,
        &(index + 1).to_string(),
        theme::bold(size),
        theme::TEAL,
    );
    inside.min.x = number.right() + 0.6 * size;
    fitted(
        ui.painter(),
        inside,
        Align2::LEFT_CENTER,
        &name,
        theme::text(size),
        if is_current { theme::TEXT } else { theme::MUTED },
    );
    if response.clicked() {
        session.go_to(index);
    }
}

pub fn show(ui: &mut Ui, session: &mut Session, importer: &mut Importer, mut rect: Rect) {
    switches(ui, session, rect.cut_right(250.0, GAP));
    let count = session.set_list().sounds.len();
    let Panel { header, body, .. } = Panel::new(ui, rect, "Set list", theme::TEAL, count > 0);
    let mut header = header.expand2(vec2(0.0, 1.0));
    add_button(ui, session, header.cut_right(116.0, 6.0));
    let buttons = &mut layout::row_from_right(ui, header);
    if buttons
        .add_enabled(count > 0, Button::new("Export…"))
        .on_hover_text("Writes the list and all its sounds to one file.")
        .clicked()
    {
        importer.browse(Purpose::ExportSetList);
    }
    if buttons.button("Open…").on_hover_text("Replaces the list with a file's.").clicked() {
        importer.browse(Purpose::SetList);
    }
    if count == 0 {
        let help = "Choose a sound on the left, and add it. The list keeps its own copy of each, with your changes, \
            and is saved with the project.";
        paragraph(ui, body.shrink(4.0), help, theme::MUTED);
    }
    let place = session.set_list().place;
    let has_moved = ui
        .data_mut(|data| std::mem::replace(data.get_temp_mut_or(Id::unique("listed place"), None), place))
        != place;
    ScrollArea::vertical().id_salt("set list").auto_shrink(false).animated(false).show(
        &mut layout::column(ui, body),
        |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            for index in 0..count {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 40.0));
                if has_moved && place == Some(index) {
                    ui.scroll_to_rect(rect.expand2(vec2(0.0, 43.0)), None);
                }
                if index < session.set_list().sounds.len() {
                    row(ui, session, rect, index);
                }
            }
        },
    );
}

fn row(ui: &mut Ui, session: &mut Session, mut rect: Rect, index: usize) {
    ui.painter().rect_filled(rect, 5, theme::WELL);
    let [remove, down, up] = [(); 3].map(|()| rect.cut_right(28.0, 0.0).shrink2(vec2(0.0, 6.0)));
    if session.set_list().place == Some(index) && !session.is_playing(index) {
        let button = layout::row(ui, rect.cut_right(78.0, 6.0)).button("Replace");
        if button.on_hover_text("Puts the sound that is playing in this place.").clicked() {
            session.put_in_set_list(Some(index));
        }
    }
    sound(ui, session, rect, index, 17.0);
    let (number, is_last) = (index + 1, index + 1 == session.set_list().sounds.len());
    if icon_button(ui, up, Icon::Up, &format!("Move {number} up"), index > 0) {
        session.swap_in_set_list(index - 1);
    }
    if icon_button(ui, down, Icon::Down, &format!("Move {number} down"), !is_last) {
        session.swap_in_set_list(index);
    }
    if icon_button(ui, remove, Icon::Cross, &format!("Remove {number} from the set list"), true) {
        session.remove_from_set_list(index);
    }
}

fn switches(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let is_on = session.is_up(Param::PLAYER_SET_LIST);
    let mut body = Panel::new(ui, rect, "Stepping", theme::TEAL, is_on).body.shrink2(vec2(4.0, 0.0));
    widgets::worded_switch(
        ui,
        session,
        body.cut_top(26.0, 4.0),
        Param::PLAYER_SET_LIST,
        "MIDI steps through the list",
        theme::TEAL,
    );
    let help =
        "A keyboard's program 1 selects the first sound, and so on. Held notes ring on in the last one.";
    body.min.y += paragraph(ui, body, help, theme::MUTED) + 14.0;
    widgets::caption(ui, body.cut_top(16.0, 6.0), "Foot switches");
    let columns = body.cut_top(knob_height(ui) + 32.0, 10.0).columns([1.0; 2], 8.0);
    for (mut column, param) in columns.into_iter().zip([Param::PLAYER_PREVIOUS, Param::PLAYER_NEXT]) {
        let (button, is_learning) = (column.cut_bottom(26.0, 6.0), session.learning == Some(param));
        knob(ui, session, column, param, theme::TEAL);
        let learn = Button::new(if is_learning { "Press it now" } else { "Learn" }).selected(is_learning);
        let name = format!("Learn the {}", param.info().name.to_lowercase());
        if layout::row(ui, button).add_sized(button.size(), learn).accessible_name(name).clicked() {
            session.learning = (!is_learning).then_some(param);
        }
    }
    paragraph(
        ui,
        body,
        "Click Learn, and press a pedal or a button. It then does nothing else.",
        theme::MUTED,
    );
}

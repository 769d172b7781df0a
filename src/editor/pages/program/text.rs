//! Editing a program's text, with its knobs kept in step.

use egui::text::{CCursor, CCursorRange};
use egui::{Id, TextEdit, Ui};

use crate::editor::model::{Field, Session};
use crate::editor::widgets::code::Code;
use crate::lang::signal::{self, Knob, Stage};

/// The name of a program's text field.
pub fn field(stage: Stage) -> &'static str {
    if stage == Stage::Mix { "Mix program text" } else { "Program text" }
}

/// The knobs of the text, or of the last one from which they could be told.
pub fn knobs(ui: &Ui, session: &Session, stage: Stage) -> Vec<Knob> {
    let (id, knobs) =
        (Id::unique(("knobs", stage as u8)), signal::knobs(session.patch().program_text(stage)).ok());
    ui.data_mut(|data| {
        knobs.into_iter().for_each(|knobs| _ = data.insert_temp(id, knobs));
        data.get_temp(id).unwrap_or_default()
    })
}

/// Takes a text that may be half finished, which the engine then keeps from jumping in level.
pub fn type_in(ui: &Ui, session: &mut Session, stage: Stage, text: String) {
    let (old, new) = (knobs(ui, session, stage), signal::knobs(&text).unwrap_or_default());
    let mut travels = session.patch().knob_travels(stage, &old, &new);
    travels.retain(|&(param, travel)| session.value(param) != travel);
    let change = |patch: &mut crate::Patch| (*patch.program_text_mut(stage), patch.typing.0) = (text, true);
    if travels.is_empty() {
        session.edit(Some(Field::Program), change);
    } else {
        session.set_and_edit(&travels, change);
    }
}

/// Puts `word` where the cursor last was, or at the end.
pub fn insert(ui: &Ui, session: &mut Session, stage: Stage, word: &str) {
    let (id, mut text) = (Code::id(field(stage)), session.patch().program_text(stage).clone());
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    let length = text.chars().count();
    let place = state.cursor.char_range().map_or(length, |range| range.primary.index.0.min(length));
    text.insert_str(text.char_indices().nth(place).map_or(text.len(), |(byte, _)| byte), word);
    type_in(ui, session, stage, text);
    state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(place + word.chars().count()))));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}

//! A text editor for the equation language, with its fault shown in place.

use std::ops::Range;

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Align2, Color32, Frame, Id, Key, KeyboardShortcut, Margin, Modifiers, Rect, ScrollArea, Stroke,
    StrokeKind, TextBuffer, TextEdit, Ui, pos2, vec2,
};

use super::{fitted, paragraph};
use crate::editor::layout::{self, Cut};
use crate::editor::theme::{self, mix};
use crate::editor::words;
use crate::lang::Error;
use crate::lang::syntax::{self, Operator, TokenKind};

const SIZE: f32 = 13.0;
const LINE: f32 = 20.0;

pub struct Code<'a> {
    /// Unique in the window.
    pub name: &'a str,
    pub hint: &'a str,
    /// A fault, with the text that it was found in, which may be a keystroke behind.
    pub fault: Option<(&'a str, &'a Error)>,
    /// Names that are given, rather than defined in the text.
    pub given: &'a [&'a str],
    /// A program has line numbers. In a formula, Enter ends the typing and Shift+Enter starts a line.
    pub is_program: bool,
}

impl Code<'_> {
    pub fn id(name: &str) -> Id {
        Id::unique(("code", name))
    }

    /// Says whether the text changed.
    pub fn show(&self, ui: &mut Ui, rect: Rect, text: &mut String) -> bool {
        let id = Self::id(self.name);
        let has_focus = ui.memory(|memory| memory.has_focus(id));
        let rim = match self.fault {
            Some(_) => mix(theme::WELL, theme::ALARM, 0.7),
            None if has_focus => mix(theme::WELL, theme::GOLD, 0.6),
            None => theme::RAISED,
        };
        ui.painter().rect(rect, 5, theme::WELL, Stroke::new(1.0, rim), StrokeKind::Inside);
        let margin = Margin { left: if self.is_program { 44 } else { 10 }, right: 10, top: 7, bottom: 7 };
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
            let mut job = self.highlight(text.as_str());
            job.wrap.max_width = width;
            ui.painter().layout_job(job)
        };
        let new_line = if self.is_program { Modifiers::NONE } else { Modifiers::SHIFT };
        let inside = rect.shrink(2.0);
        let scroll = ScrollArea::vertical().id_salt(id).auto_shrink(false).min_scrolled_height(0.0);
        let shown = scroll.show(&mut layout::column(ui, inside), |ui| {
            let field = TextEdit::multiline(text)
                .id(id)
                .font(theme::mono(SIZE))
                .hint_text(egui::RichText::new(self.hint).font(theme::mono(SIZE)))
                .frame(Frame::new().inner_margin(margin))
                .char_limit(syntax::MAX_LENGTH + 1)
                .return_key(KeyboardShortcut::new(new_line, Key::Enter))
                .desired_rows(1)
                .desired_width(f32::INFINITY)
                .min_size(vec2(0.0, inside.height()))
                .layouter(&mut layouter)
                .show(ui);
            if self.is_program {
                let (mut number, mut starts_line) = (0, true);
                for row in &field.galley.rows {
                    let anchor = field.galley_pos + vec2(-14.0, row.pos.y + 2.0);
                    number += usize::from(starts_line);
                    if std::mem::replace(&mut starts_line, row.ends_with_newline)
                        && inside.expand(LINE).contains(anchor)
                    {
                        let ink = mix(theme::WELL, theme::FAINT, 0.8);
                        ui.painter().text(anchor, Align2::RIGHT_TOP, number, theme::mono(11.5), ink);
                    }
                }
            }
            field.response.response.accessible_name(self.name).changed()
        });
        // Only now, as letters may have come in the same frame as the Enter.
        if has_focus
            && !self.is_program
            && ui.input(|input| input.key_pressed(Key::Enter) && !input.modifiers.shift)
        {
            ui.memory_mut(|memory| memory.surrender_focus(id));
        }
        shown.inner
    }

    fn highlight(&self, text: &str) -> LayoutJob {
        let fault =
            self.fault.filter(|(faulty, _)| *faulty == text).map(|(_, error)| visible(text, &error.span));
        let fault = fault.unwrap_or_default();
        let mut job = LayoutJob::default();
        let mut append = |span: Range<usize>, color: Color32| {
            let plain = TextFormat {
                font_id: theme::mono(SIZE),
                line_height: Some(LINE),
                color,
                ..Default::default()
            };
            let (background, underline) =
                (mix(theme::WELL, theme::ALARM, 0.3), Stroke::new(1.5, theme::ALARM));
            let marked = TextFormat { background, underline, color: theme::TEXT, ..plain.clone() };
            let [from, to] = [fault.start, fault.end].map(|edge| edge.clamp(span.start, span.end));
            for (part, format) in [(span.start..from, &plain), (from..to, &marked), (to..span.end, &plain)] {
                if !part.is_empty() || text.is_empty() {
                    job.append(&text[part], 0.0, format.clone());
                }
            }
        };
        let tokens = syntax::tokens(&text[..text.floor_char_boundary(syntax::MAX_LENGTH)]);
        let mut done = 0;
        for (index, token) in tokens.iter().enumerate() {
            let is_called = tokens.get(index + 1).is_some_and(|next| next.kind == TokenKind::Open);
            let colour = match token.kind {
                TokenKind::Name if self.given.contains(&&text[token.span.clone()]) && !is_called => {
                    theme::TEAL
                }
                TokenKind::Name if is_called => theme::SKY,
                TokenKind::Name => theme::TEXT,
                TokenKind::Number | TokenKind::Superscript | TokenKind::Text => theme::CORAL,
                TokenKind::Where => theme::VIOLET,
                TokenKind::Operator(Operator::Cons | Operator::Append) => theme::GOLD,
                TokenKind::Comment => mix(theme::FAINT, theme::LIME, 0.15),
                TokenKind::Unknown => theme::ALARM,
                _ => theme::MUTED,
            };
            append(done..token.span.end, colour);
            done = token.span.end;
        }
        append(done..text.len(), theme::TEXT);
        job
    }
}

/// The span itself or, where something is missing, the last character before it.
fn visible(text: &str, span: &Range<usize>) -> Range<usize> {
    let (start, end) = (text.floor_char_boundary(span.start), text.ceil_char_boundary(span.end));
    if start < end {
        return start..end;
    }
    let before = text[..start].trim_end();
    before.char_indices().next_back().map_or(0..0, |(last, _)| last..before.len())
}

/// Two lines under an editor: the fault and its fix, or else `well`.
pub fn verdict(ui: &Ui, rect: Rect, fault: Option<(&str, &Error)>, still: &str, well: &str) {
    match fault {
        Some(fault) => remark(ui, rect, fault, still, theme::ALARM),
        None => _ = paragraph(ui, rect, well, theme::MUTED),
    }
}

/// Shows a warning about a place in the text that may not be read as it was meant.
pub fn caution(ui: &Ui, rect: Rect, warning: (&str, &Error)) {
    remark(ui, rect, warning, "", theme::GOLD);
}

fn remark(ui: &Ui, mut rect: Rect, (text, error): (&str, &Error), still: &str, colour: Color32) {
    let line = text[..text.floor_char_boundary(error.span.start)].matches('\n').count() + 1;
    let place = if text.trim_end().contains('\n') { format!("Line {line}: ") } else { String::new() };
    let message = format!(
        "{place}{}",
        if place.is_empty() { words::capitalised(&error.message) } else { error.message.clone() }
    );
    let fix = words::capitalised(error.fix.as_deref().unwrap_or_default());
    let response = ui.interact(rect, Id::unique("verdict"), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Alert, true, &message));
    response.on_hover_text(format!("{message}\n{fix}"));

    let badge = pos2(rect.cut_left(16.0, 6.0).center().x, rect.top() + 8.0);
    ui.painter().circle_filled(badge, 7.0, colour);
    ui.painter().text(badge, Align2::CENTER_CENTER, "!", theme::bold(11.0), theme::WELL);
    let first = rect.cut_top(17.0, 0.0);
    fitted(
        ui.painter(),
        first,
        Align2::LEFT_CENTER,
        &message,
        theme::text(12.0),
        mix(colour, theme::TEXT, 0.3),
    );
    let parts: Vec<_> = [&fix, still].into_iter().filter(|part| !part.is_empty()).collect();
    paragraph(ui, rect, &parts.join("  ·  "), theme::MUTED);
}

//! What the arpeggiator and the strummer make of a chord.

use egui::{Align2, Color32, Rect, Stroke, Ui, pos2, vec2};

use super::plot::{Plot, scatter};
use crate::editor::model::Session;
use crate::editor::theme;
use crate::engine::{Mark, Param, Steps, StrumMode, performing};

/// The keys in the chord that is drawn.
const CHORD: u8 = 3;

/// A piano roll of one round of `steps`.
pub fn arpeggio(ui: &Ui, session: &Session, rect: Rect, steps: Steps, colour: Color32) {
    let (plot, values, count) = (Plot::new(ui, rect, vec2(0.0, 8.0)), session.heard(), steps.marks().len());
    (1..count).for_each(|step| plot.mark_across(step as f32 / count as f32, ""));
    let rows = f32::from(CHORD) * values[Param::ARP_OCTAVES];
    let thickness = (plot.area.height() / rows - 2.0).min(16.0);
    for note in performing::preview(&values, steps, CHORD, count as i64) {
        let length = if note.mark == Mark::Muted { note.length.min(0.2) } else { note.length };
        let [from, to] = [note.start, note.start + length]
            .map(|step| plot.at(step / count as f32, (note.row as f32 + 0.5) / rows));
        let (bar, strength) =
            (Rect::from_two_pos(from, to).expand2(vec2(0.0, 0.5 * thickness)), note.mark.level().powi(2));
        plot.painter.rect_filled(bar, 3, theme::mix(theme::WELL, colour, 0.55 * strength));
        plot.painter.rect_filled(
            bar.with_max_x(bar.left() + 4.0),
            2,
            theme::mix(theme::WELL, colour, strength),
        );
    }
    plot.note(if values.is_on(Param::ARP_MODE) {
        "on a chord of three keys"
    } else {
        "switch it on, and hold a chord"
    });
}

/// Two strokes across the fretboard's strings, or else across the notes of a chord. Low ones are at the bottom.
pub fn stroke(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let count =
        if session.is_up(Param::FRETBOARD_TUNING) { performing::fingering::STRINGS } else { CHORD.into() };
    let (plot, values) = (Plot::new(ui, rect, vec2(24.0, 16.0)), session.heard());
    let height = |string: usize| string as f32 / (count - 1) as f32;
    for string in 0..count {
        let y = plot.at(0.0, height(string)).y;
        plot.painter.hline(rect.x_range(), y, Stroke::new(2.0 - 1.2 * height(string), theme::HOVERED));
    }
    let is_synced = values.is_on(Param::STRUM_SYNC);
    let width =
        0.42 * if is_synced { 1.0 } else { Param::STRUM_TIME.info().travel(values[Param::STRUM_TIME]) };
    for turn in [0.0, 1.0] {
        let mut order: Vec<_> = (0..count).collect();
        match values.choice(Param::STRUM_MODE) {
            StrumMode::Up => order.reverse(),
            StrumMode::Alternate if turn > 0.0 => order.reverse(),
            StrumMode::Random => {
                order.sort_by_key(|&string| (1e3 * scatter(string as f32 + 9.0 * turn)) as i32)
            }
            _ => {}
        }
        let notes = order.into_iter().enumerate().map(|(index, string)| {
            let (share, level) = performing::stroke(index, count, values[Param::STRUM_SLOPE], is_synced);
            (plot.at(0.04 + 0.5 * turn + width * share, height(string)), level)
        });
        plot.hairline(notes.clone().map(|(place, _)| place).collect(), colour.gamma_multiply(0.4));
        notes.for_each(|(place, level)| _ = plot.painter.circle_filled(place, 1.5 + 4.0 * level, colour));
    }
    plot.label(pos2(rect.right() - 8.0, rect.bottom() - 2.0), Align2::RIGHT_BOTTOM, "time →");
}

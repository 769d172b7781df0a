//! What the arpeggiator and the strummer make of a chord.

use egui::{Align2, Color32, Rect, Stroke, Ui, pos2, vec2};

use super::plot::{Plot, scatter};
use crate::editor::model::Session;
use crate::editor::theme;
use crate::engine::{Param, StrumMode, performing};

const STEPS: i64 = 16;
const CHORD: [u8; 3] = [60, 64, 67];

/// A piano roll of the first steps on a chord of C major.
pub fn arpeggio(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, values) = (Plot::new(ui, rect, vec2(10.0, 8.0)), session.heard());
    (0..STEPS).for_each(|step| plot.mark_across(step as f32 / STEPS as f32, ""));
    let rows = CHORD.len() as f32 * values[Param::ARP_OCTAVES];
    let thickness = (plot.area.height() / rows - 2.0).min(16.0);
    for (key, start, length, level) in performing::preview(&values, &CHORD, STEPS) {
        let row = CHORD.len() * usize::from((key - CHORD[0]) / 12)
            + CHORD.iter().take_while(|&&below| below % 12 < key % 12).count();
        let [from, to] =
            [start, start + length].map(|step| plot.at(step / STEPS as f32, (row as f32 + 0.5) / rows));
        let bar = Rect::from_two_pos(from, to).expand2(vec2(0.0, 0.5 * thickness));
        plot.painter.rect_filled(bar, 3, theme::mix(theme::WELL, colour, 0.55 * level * level));
        plot.painter.rect_filled(
            bar.with_max_x(bar.left() + 4.0),
            2,
            theme::mix(theme::WELL, colour, level * level),
        );
    }
    plot.note(if values.is_on(Param::ARP_MODE) {
        "on a chord of three keys"
    } else {
        "switch it on, and hold a chord"
    });
}

/// Two strokes across six strings, low ones at the bottom.
pub fn stroke(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    const STRINGS: usize = 6;
    let (plot, values) = (Plot::new(ui, rect, vec2(24.0, 16.0)), session.heard());
    let height = |string: usize| string as f32 / (STRINGS - 1) as f32;
    for string in 0..STRINGS {
        let y = plot.at(0.0, height(string)).y;
        plot.painter.hline(rect.x_range(), y, Stroke::new(2.0 - 1.2 * height(string), theme::HOVERED));
    }
    let is_synced = values.is_on(Param::STRUM_SYNC);
    let width =
        0.42 * if is_synced { 1.0 } else { Param::STRUM_TIME.info().travel(values[Param::STRUM_TIME]) };
    for turn in [0.0, 1.0] {
        let mut order: [usize; STRINGS] = std::array::from_fn(|string| string);
        match values.choice(Param::STRUM_MODE) {
            StrumMode::Up => order.reverse(),
            StrumMode::Alternate if turn > 0.0 => order.reverse(),
            StrumMode::Random => {
                order.sort_by_key(|&string| (1e3 * scatter(string as f32 + 9.0 * turn)) as i32)
            }
            _ => {}
        }
        let notes = order.into_iter().enumerate().map(|(index, string)| {
            let (share, level) = performing::stroke(index, STRINGS, values[Param::STRUM_SLOPE], is_synced);
            (plot.at(0.04 + 0.5 * turn + width * share, height(string)), level)
        });
        plot.hairline(notes.clone().map(|(place, _)| place).collect(), colour.gamma_multiply(0.4));
        notes.for_each(|(place, level)| _ = plot.painter.circle_filled(place, 1.5 + 4.0 * level, colour));
    }
    plot.label(pos2(rect.right() - 8.0, rect.bottom() - 2.0), Align2::RIGHT_BOTTOM, "time →");
    let hint = "for a rhythm, set the arpeggiator to Chord";
    plot.label(pos2(rect.left() + 8.0, rect.bottom() - 2.0), Align2::LEFT_BOTTOM, hint);
}

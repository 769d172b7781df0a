//! The arpeggiator's pattern: a row of steps to click, under the notes that they play.

use egui::{Align2, Color32, Id, Rect, Ui, vec2};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::widgets::{Icon, fitted, icon_button, list_row};
use crate::editor::{pictures, theme};
use crate::engine::{Mark, Steps};

/// A short rhythm is repeated to about this many steps, so that there is something to edit.
const USUAL_COUNT: usize = 16;

pub fn show(ui: &Ui, session: &mut Session, mut rect: Rect, colour: Color32) {
    let round = session.patch().steps.or_rhythm(&session.patch().values);
    let repeats =
        if session.patch().steps == Steps::NONE { (USUAL_COUNT / round.marks().len()).max(1) } else { 1 };
    let before = round.marks().repeat(repeats);
    let mut marks = before.clone();

    let mut foot = rect.cut_bottom(22.0, 4.0);
    let row = rect.cut_bottom(34.0, 4.0);
    pictures::arpeggio(ui, session, rect, before.iter().copied().collect(), colour);
    let playing = session.live.status.step.map(|step| step.rem_euclid(before.len() as i64) as usize);
    for (index, mark) in marks.iter_mut().enumerate() {
        step(ui, row.cell(index, [before.len(), 1], 2.0), index, mark, playing == Some(index), colour);
    }
    let [more, count, fewer] = [22.0, 60.0, 22.0].map(|width| foot.cut_right(width, 0.0));
    if icon_button(ui, fewer, Icon::Left, "Fewer steps", marks.len() > 1) {
        marks.pop();
    }
    if icon_button(ui, more, Icon::Right, "More steps", marks.len() < Steps::MOST) {
        marks.push(Mark::Soft);
    }
    fitted(
        ui.painter(),
        count,
        Align2::CENTER_CENTER,
        &format!("{} steps", before.len()),
        theme::text(11.5),
        theme::TEXT,
    );
    let help = "Click a step for an accent, a soft note, a muted one or a rest. Right-click goes back.";
    fitted(ui.painter(), foot, Align2::LEFT_CENTER, help, theme::text(11.0), theme::FAINT);
    if marks != before {
        session.edit(None, |patch| patch.steps = marks.into_iter().collect());
    }
}

fn step(ui: &Ui, rect: Rect, index: usize, mark: &mut Mark, is_playing: bool, colour: Color32) {
    let name = format!("Step {}: {}", index + 1, ["accent", "soft", "muted", "rest"][*mark as usize]);
    ui.painter().rect_filled(
        rect,
        5,
        theme::mix(theme::WELL, theme::RAISED, if (index / 4).is_multiple_of(2) { 0.0 } else { 0.6 }),
    );
    let response = list_row(ui, rect, Id::unique(("step", index)), &name, is_playing, theme::TEXT);
    let inside = rect.shrink(4.0);
    match mark {
        Mark::Accent => _ = ui.painter().rect_filled(inside, 3, colour),
        Mark::Soft => {
            _ = ui.painter().rect_filled(inside.with_min_y(inside.center().y), 3, colour.gamma_multiply(0.6))
        }
        Mark::Muted => Icon::Cross.paint(ui.painter(), rect.center(), colour),
        Mark::Rest => {
            _ = ui.painter().circle_filled(rect.center_bottom() - vec2(0.0, 7.0), 1.5, theme::FAINT)
        }
    }
    let turns = usize::from(response.clicked()) + 3 * usize::from(response.secondary_clicked());
    *mark = Mark::ALL[(*mark as usize + turns) % Mark::ALL.len()];
}

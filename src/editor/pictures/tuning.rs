//! How far a tuning puts each key from equal temperament.

use egui::{Align2, Color32, Rect, Stroke, Ui, vec2};

use super::plot::Plot;
use crate::dsp::pitch;
use crate::editor::model::Session;
use crate::editor::{theme, units};

const KEYS: std::ops::RangeInclusive<usize> = 48..=72;

pub fn tuning(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(0.0, 22.0));
    (plot.area.min.x, plot.area.max.x) = (rect.left() + 62.0, rect.right() - 20.0);
    let cents = |key: usize| match &session.patch().tuning {
        Some(tuning) => tuning.hertz[key].map(|hertz| (100.0 * (pitch::key(hertz) - key as f64)) as f32),
        None => Some(0.0),
    };
    let widest = KEYS.filter_map(cents).fold(0.0f32, |widest, cents| widest.max(cents.abs()));
    let range = (widest / 25.0).ceil().clamp(1.0, 1e4) * 25.0;
    for (height, label) in
        [(0.0, format!("−{range} ct")), (0.5, "0".to_owned()), (1.0, format!("+{range} ct"))]
    {
        plot.mark_up(height, &label);
    }
    for key in KEYS {
        let x = (key - KEYS.start()) as f32 / (KEYS.end() - KEYS.start()) as f32;
        if key % 12 == 0 {
            plot.mark_across(x, "");
            plot.label(plot.at(x, 0.0) + vec2(0.0, 7.0), Align2::CENTER_TOP, &units::key_name(key as i32));
        }
        let Some(cents) = cents(key) else {
            plot.label(plot.at(x, 0.5), Align2::CENTER_CENTER, "×");
            continue;
        };
        let tip = plot.at(x, 0.5 + 0.5 * cents / range);
        let colour = if session.live.status.keys >> key & 1 == 1 { theme::GOLD } else { colour };
        plot.painter.line_segment([plot.at(x, 0.5), tip], Stroke::new(2.0, colour.gamma_multiply(0.5)));
        let fill = if matches!(key % 12, 1 | 3 | 6 | 8 | 10) { theme::WELL } else { colour };
        plot.painter.circle(tip, 3.2, fill, Stroke::new(1.3, colour));
    }
}

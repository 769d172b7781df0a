//! Draws a curve as SVG.

use super::decimal::decimal;
use crate::dsp::curve::Curve;

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 450.0;
const LEFT: f64 = 80.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 52.0;
const BOTTOM: f64 = HEIGHT - 40.0;
/// Characters of the formula that fit above the plot.
const CAPTION: usize = 66;

pub(super) fn svg(formula: &str, curve: &Curve) -> String {
    // The table's own points are densest where the curve needs them.
    let mut xs: Vec<f32> = curve.turning_points().chain((0..640).map(|step| step as f32 / 640.0)).collect();
    xs.sort_by(f32::total_cmp);
    let points: Vec<_> = xs.into_iter().map(|x| (f64::from(x), curve.value(x.into()))).collect();
    let levels = levels(points.iter().map(|point| point.1));
    let (low, high) = (levels[0], levels[levels.len() - 1]);
    let across = |x: f64| LEFT + x * (RIGHT - LEFT);
    let down = |y: f64| BOTTOM - (y - low) / (high - low) * (BOTTOM - TOP);

    let (mut grid, mut labels) = (String::new(), String::new());
    for x in (0..=5).map(|fifth| f64::from(fifth) / 5.0) {
        grid += &format!("M{:.1} {TOP}V{BOTTOM}", across(x));
        labels +=
            &format!("<text x='{:.1}' y='{}' text-anchor='middle'>{x}</text>\n", across(x), BOTTOM + 22.0);
    }
    for &y in &levels {
        grid += &format!("M{LEFT} {:.1}H{RIGHT}", down(y));
        let (column, row, label) = (LEFT - 8.0, down(y) + 4.0, decimal(y, 7));
        labels += &format!("<text x='{column}' y='{row:.1}' text-anchor='end'>{label}</text>\n");
    }
    let mut line: Vec<_> = points.iter().map(|&(x, y)| format!("{:.1},{:.1}", across(x), down(y))).collect();
    line.dedup();

    let one_line = formula.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut caption: String = one_line.chars().take(CAPTION).collect();
    if caption.len() < one_line.len() {
        caption.push('…');
    }
    let (title, caption, line) = (escape(&one_line), escape(&caption), line.join(" "));
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{HEIGHT}' viewBox='0 0 {WIDTH} {HEIGHT}'>
<title>{title}</title>
<rect width='{WIDTH}' height='{HEIGHT}' fill='#fff'/>
<path d='{grid}' stroke='#ddd' fill='none'/>
<g font-family='sans-serif' font-size='13' fill='#555'>
{labels}</g>
<text x='{LEFT}' y='32' font-family='monospace' font-size='15' fill='#222'>{caption}</text>
<polyline points='{line}' fill='none' stroke='#b8741a' stroke-width='2' stroke-linejoin='round'/>
</svg>
"
    )
}

/// At least two round, evenly spaced heights that enclose the values.
fn levels(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (mut low, mut high) = values.fold((f64::MAX, f64::MIN), |(low, high), y| (low.min(y), high.max(y)));
    if high - low <= 1e-5 * high.abs().max(1e-25) {
        let margin = if high.abs() > 1e-25 { 0.5 * high.abs() } else { 1.0 };
        (low, high) = (low - margin, high + margin);
    }
    let decade = 10.0_f64.powf(((high - low) / 8.0).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|multiple| multiple * decade);
    let step = steps.find(|step| (high - low) / step <= 8.0).unwrap_or(10.0 * decade);
    // Rounding must not add a whole empty row.
    let rows = (low / step + 1e-3).floor() as i64..=(high / step - 1e-3).ceil() as i64;
    rows.map(|row| row as f64 * step).collect()
}

fn escape(text: &str) -> String {
    let is_allowed = |letter: &char| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    let text: String = text.chars().filter(is_allowed).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

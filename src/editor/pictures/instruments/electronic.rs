//! What has no shape of its own: a synthesizer's wave, an equation's text, and a band's programs.

use egui::{Rect, Ui, vec2};

use super::sketch::Sketch;
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::pictures::output::{analyser, scope};
use crate::editor::pictures::plot::Plot;
use crate::editor::theme::{self, mix};
use crate::engine::Param;
use crate::engine::layering::LayerPart;

/// A synthesizer whose panel shows the wave and the spectrum.
pub fn synth(ui: &Ui, sketch: &Sketch) {
    sketch.slab((10.0, 3.0), (230.0, 97.0), 3.0, super::sketch::WOOD);
    sketch.slab((15.0, 3.0), (225.0, 97.0), 0.0, theme::RAISED);
    let [wave, spectrum] = Rect::from_two_pos(sketch.at((20.0, 8.0)), sketch.at((220.0, 68.0)))
        .columns([1.0; 2], 3.0 * sketch.scale);
    scope(ui, sketch.session, wave, theme::TEAL);
    analyser(ui, sketch.session, spectrum, theme::TEAL);
    sketch.keyboard(36..97, (20.0, 73.0), (220.0, 96.0));
}

/// The program's text without its comments, beside the wave that it makes.
pub fn equation(ui: &Ui, session: &Session, mut rect: Rect) {
    if rect.width() > 400.0 {
        scope(ui, session, rect.cut_right(0.3 * rect.width(), 6.0), theme::LIME);
    }
    let (plot, patch) = (Plot::new(ui, rect, vec2(14.0, 12.0)), session.patch());
    let text = if session.has_program() { &patch.program } else { &patch.mix_program };
    let lines = text.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
    let text = lines.collect::<Vec<_>>().join("\n");
    let size = (plot.area.height() / (1.35 * text.lines().count().max(1) as f32))
        .min(plot.area.width() / 50.0)
        .clamp(9.0, 16.0)
        .floor();
    let galley = plot.painter.layout(text, theme::mono(size), theme::LIME, plot.area.width());
    plot.painter.galley(plot.area.min, galley, theme::LIME);
}

/// General MIDI's families, with a lamp for each program.
pub fn band(sketch: &Sketch) {
    const FAMILIES: [&str; 17] = [
        "Pianos",
        "Bells",
        "Organs",
        "Guitars",
        "Basses",
        "Strings",
        "Ensembles",
        "Brass",
        "Reeds",
        "Pipes",
        "Leads",
        "Pads",
        "Synth effects",
        "Ethnic",
        "Percussion",
        "Effects",
        "Drums",
    ];
    let (rack, status) = (sketch.session.rack(), &sketch.session.live.status);
    let sounding: Vec<_> = rack
        .layers()
        .enumerate()
        .filter(|&(index, _)| status.is_sounding(index))
        .map(|(_, layer)| layer)
        .collect();
    for (family, name) in (0..).zip(FAMILIES) {
        let (x, y) = (24.0 + 38.4 * f32::from(family % 6_u8), 19.0 + 31.0 * f32::from(family / 6));
        let is_lit = |lamp: u8| {
            sounding.iter().any(|layer| match layer.values.choice(Param::LAYER_PART) {
                LayerPart::Drums => family == 16 && layer.values[Param::LAYER_LOW_KEY] as u8 % 8 == lamp,
                _ => family < 16 && layer.programs.contains(8 * family + lamp),
            })
        };
        let colour = theme::layer_colour(usize::from(family + family / 6));
        sketch.slab(
            (x - 18.0, y - 14.0),
            (x + 18.0, y + 14.0),
            2.0,
            mix(theme::PANEL, colour, 0.05 + 0.2 * f32::from((0..8).any(is_lit))),
        );
        sketch.text((x, y - 5.0), 4.2, name, colour);
        for lamp in 0..8 {
            sketch.disc(
                (x + 4.0 * (f32::from(lamp) - 3.5), y + 5.5),
                1.4,
                if is_lit(lamp) { colour } else { theme::HOVERED },
            );
        }
    }
}

//! A guitar, and its fretboard with the fingering of the chord that is being played.

use egui::{Id, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::sketch::{EBONY, Sketch, WOOD, profile};
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::units;
use crate::engine::Param;
use crate::engine::performing::fingering::{Frets, Neck, STRINGS, barre, fingers};
use crate::engine::performing::{Grip, Harmony};

/// Where a neck lies on a sheet. The nut is at the left and the lowest string at the foot, as in a tablature.
struct Layout {
    nut: f32,
    /// The strings' length, and the space between two.
    scale: f32,
    spacing: f32,
    middle: f32,
    frets: u8,
    /// Where the strings end, and the size of the fingers.
    end: f32,
    finger: f32,
}

impl Layout {
    fn fret(&self, fret: u8) -> f32 {
        self.nut + self.scale * (1.0 - (-f32::from(fret) / 12.0).exp2())
    }

    /// The middle of the space behind a fret.
    fn behind(&self, fret: u8) -> f32 {
        0.5 * (self.fret(fret.saturating_sub(1)) + self.fret(fret))
    }

    fn string(&self, string: usize) -> f32 {
        self.middle + (2.5 - string as f32) * self.spacing
    }
}

pub fn guitar(sketch: &Sketch) {
    let half = |x: f32| {
        let round = |distance: f32, length: f32| (1.0 - (distance / length).clamp(0.0, 1.0).powi(2)).sqrt();
        profile(&[(150.0, 31.0), (171.0, 26.0), (202.0, 42.0)], x)
            * round(150.0 - x, 22.0)
            * round(x - 202.0, 33.0)
    };
    sketch.body(
        128.0..235.0,
        |x| (50.0 - half(x), 50.0 + half(x)),
        mix(WOOD, theme::GOLD, 0.18),
        mix(WOOD, theme::GOLD, 0.5),
    );
    sketch.ring((169.0, 50.0), 15.0, 1.0, WOOD);
    sketch.disc((169.0, 50.0), 13.0, theme::WELL);
    sketch.slab((202.0, 32.0), (210.0, 68.0), 1.5, EBONY);
    sketch.slab((3.0, 37.0), (22.0, 63.0), 3.0, WOOD);
    let layout =
        Layout { nut: 22.0, scale: 183.0, spacing: 4.2, middle: 50.0, frets: 22, end: 206.0, finger: 2.3 };
    let grip = grip(sketch.session);
    neck(sketch, &layout, grip);
    sketch.text((72.0, 20.0), 12.0, &chord_name(grip.harmony), theme::GOLD);
}

/// The neck alone, large enough to read the fingering from.
pub fn fretboard(ui: &Ui, session: &Session, rect: Rect) {
    let (grip, is_on) = (grip(session), session.is_up(Param::FRETBOARD_TUNING));
    let sketch = &Sketch::of(ui, session, rect, vec2(320.0, 62.0));
    neck(
        sketch,
        &Layout { nut: 62.0, scale: 388.0, spacing: 8.0, middle: 28.0, frets: 18, end: 314.0, finger: 3.6 },
        grip,
    );
    let name = chord_name(grip.harmony);
    sketch.text((22.0, 25.0), if name.chars().count() > 4 { 6.0 } else { 11.0 }, &name, theme::GOLD);
    let stroke = format!(
        "{}{}",
        if grip.stroke.is_muted { "muted " } else { "" },
        if grip.stroke.is_up { "up" } else { "down" }
    );
    let remark = match grip.harmony {
        _ if !is_on => "switch it on",
        Some(_) => &stroke,
        None => "play a chord",
    };
    sketch.text((22.0, 37.0), 3.4, remark, theme::FAINT);
    let tab = grip.frets.map(|fret| fret.map_or("x".to_owned(), |fret| fret.to_string())).join(" ");
    ui.interact(rect, Id::unique("fingering"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Fingering of {name}: {tab}")));
}

/// The guitarist's last grip or, with the fretboard off, each note that sounds on a string of its own.
fn grip(session: &Session) -> Grip {
    if session.is_up(Param::FRETBOARD_TUNING) {
        return session.live.status.grip;
    }
    let (neck, mut frets) = (Neck::of(&session.patch().values), Frets::default());
    for key in (0..128).rev().filter(|&key| session.live.energy_of(key) > 0.0) {
        let string = neck.string_for(key, |string| frets[string].is_some());
        frets[string].get_or_insert(key.saturating_sub(neck.open[string]));
    }
    Grip { frets, ..Grip::default() }
}

fn note_name(class: u8) -> &'static str {
    ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"][usize::from(class % 12)]
}

fn chord_name(harmony: Option<Harmony>) -> String {
    let Some((Harmony { root, bass, .. }, quality)) = harmony.zip(harmony.and_then(Harmony::quality)) else {
        return String::new();
    };
    format!(
        "{}{quality}{}",
        note_name(root),
        if bass == root { String::new() } else { format!("/{}", note_name(bass)) }
    )
}

fn neck(sketch: &Sketch, layout: &Layout, Grip { frets, harmony, .. }: Grip) {
    let Neck { open, capo, .. } = Neck::of(&sketch.session.patch().values);
    let [top, foot] = [-3.1, 3.1].map(|side| layout.middle + side * layout.spacing);
    let is_large = layout.finger > 3.0;
    sketch.slab((layout.nut, top), (layout.fret(layout.frets) + 1.5, foot), 0.5, mix(EBONY, WOOD, 0.4));
    for fret in 1..=layout.frets {
        sketch.line([(layout.fret(fret), top), (layout.fret(fret), foot)], 0.5, theme::FAINT);
        let dots: &[f32] = match fret % 12 {
            0 => &[-1.0, 1.0],
            3 | 5 | 7 | 9 => &[0.0],
            _ => &[],
        };
        for side in dots {
            sketch.disc(
                (layout.behind(fret), layout.middle + side * layout.spacing),
                0.35 * layout.finger,
                theme::HOVERED,
            );
        }
        if is_large && !dots.is_empty() {
            sketch.text((layout.behind(fret), foot + 4.0), 3.2, &fret.to_string(), theme::FAINT);
        }
    }
    sketch.slab((layout.nut - 1.2, top), (layout.nut + 0.3, foot), 0.3, theme::SILVER);
    let place = |fret: u8| (capo + fret).min(layout.frets);
    for (string, fret) in frets.into_iter().enumerate() {
        let (y, width) = (layout.string(string), 0.62 - 0.07 * string as f32);
        let (from, key) = (layout.fret(place(fret.unwrap_or(0))), open[string] + fret.unwrap_or(0));
        // A bass's notes lie under the lowest string.
        let lowest = if string == 0 && fret == Some(0) { 0 } else { key };
        let energy = fret.map_or(0.0, |_| (lowest..=key).map(|key| sketch.energy(key)).fold(0.0, f32::max));
        sketch.string([(layout.nut, y), (from, y)], width, 0.0, 0.0, 0.0);
        sketch.string([(from, y), (layout.end, y)], width, energy, 0.4 * layout.spacing, key.into());
        if is_large {
            sketch.text((layout.nut - 13.0, y), 3.2, &units::key_name(open[string].into()), theme::FAINT);
        }
        match fret {
            Some(0) => sketch.ring((layout.nut - 5.0, y), 0.5 * layout.finger, 0.45, theme::GOLD),
            None if harmony.is_some() => {
                sketch.text((layout.nut - 5.0, y), 1.5 * layout.finger, "×", theme::MUTED)
            }
            _ => {}
        }
    }
    if capo > 0 {
        sketch.slab(
            (layout.fret(capo) - 3.5, top - 1.5),
            (layout.fret(capo) - 1.0, foot + 1.5),
            1.0,
            theme::SKY,
        );
    }
    let radius = layout.finger;
    if let Some((fret, string)) = barre(&frets).filter(|_| harmony.is_some()) {
        let x = layout.behind(place(fret));
        sketch.slab(
            (x - radius, layout.string(STRINGS - 1) - radius),
            (x + radius, layout.string(string) + radius),
            radius,
            theme::GOLD,
        );
    }
    for (string, (fret, finger)) in frets.into_iter().zip(fingers(&frets)).enumerate() {
        let Some(centre) =
            fret.filter(|&fret| fret > 0).map(|fret| (layout.behind(place(fret)), layout.string(string)))
        else {
            continue;
        };
        sketch.disc(centre, radius, theme::GOLD);
        if harmony.is_some() {
            sketch.text(centre, 1.35 * radius, &finger.to_string(), theme::WELL);
        }
    }
}

//! The layers as bars over a keyboard, and a kit's as pads.

use egui::{
    Align2, Color32, CursorIcon, Id, Rangef, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2,
    remap_clamp, vec2,
};

use crate::Patch;
use crate::editor::keyboard::is_black;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::widgets::{fitted, list_row};
use crate::editor::{units, words};
use crate::engine::{Address, Param};

const ROW: f32 = 26.0;
const PAD: [f32; 2] = [130.0, 32.0];

/// The room left of the keys, for a layer's name and switches, and that right of them, for the scroll bar.
const TITLE: f32 = 236.0;
const MARGIN: f32 = 12.0;

/// Returns the key of a pad that is being pressed.
pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) -> Option<u8> {
    let across = Rangef::new(rect.left() + TITLE, rect.right() - MARGIN);
    let (mut pads, rows): (Vec<_>, Vec<_>) = {
        let layers: Vec<_> = session.rack().layers().map(Patch::is_pad).collect();
        (0..layers.len()).partition(|&index| layers[index])
    };
    pads.sort_by_key(|&index| session.value_at(Address { layer: index, param: Param::LAYER_LOW_KEY }) as u8);
    if !rows.is_empty() {
        keyboard(ui, session, Rect::from_x_y_ranges(across, rect.cut_bottom(24.0, 4.0).y_range()));
    }
    let mut pressed = None;
    ScrollArea::vertical().id_salt("layers").auto_shrink(false).show(&mut layout::column(ui, rect), |ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        let width = rect.width() - MARGIN;
        for &index in &rows {
            let (_, place) = ui.allocate_space(vec2(width, ROW));
            row(ui, session, index, place, across);
        }
        let columns = (width / PAD[0]) as usize;
        for line in pads.chunks(columns) {
            let (_, place) = ui.allocate_space(vec2(width, PAD[1]));
            for (column, &index) in line.iter().enumerate() {
                pressed = pad(ui, session, index, place.cell(column, [columns, 1], 3.0)).or(pressed);
            }
        }
        if session.rack().layer_count() == 1 {
            let (_, place) = ui.allocate_space(vec2(width, 2.0 * ROW));
            let hint = "Add a layer to play two sounds at once. For a split, drag the ends of their bars.";
            fitted(
                ui.painter(),
                place.with_min_x(across.min),
                Align2::CENTER_CENTER,
                hint,
                theme::text(12.0),
                theme::FAINT,
            );
        }
    });
    pressed
}

/// The left edge of a key; 128 is the right edge of the last.
fn edge(across: Rangef, key: f32) -> f32 {
    across.min + across.span() * key / 128.0
}

fn key_span(across: Rangef, key: u8) -> Rangef {
    Rangef::new(edge(across, key.into()), edge(across, f32::from(key) + 1.0))
}

fn keyboard(ui: &Ui, session: &Session, rect: Rect) {
    let painter = ui.painter();
    painter.rect_filled(rect, 2, mix(theme::MUTED, theme::TEXT, 0.55));
    for key in 0..128 {
        let place = Rect::from_x_y_ranges(key_span(rect.x_range(), key), rect.y_range());
        let (is_down, upper) = (session.live.status.keys >> key & 1 != 0, place.with_max_y(place.center().y));
        if is_down || is_black(key) {
            painter.rect_filled(
                if is_black(key) { upper } else { place },
                0,
                if is_down { theme::GOLD } else { theme::WELL },
            );
        }
        if matches!(key % 12, 0 | 5) {
            painter.vline(place.left(), place.y_range(), (1.0, theme::FAINT));
        }
    }
    for key in (0..128).step_by(12) {
        let corner = pos2(edge(rect.x_range(), key as f32) + 2.0, rect.bottom());
        painter.text(corner, Align2::LEFT_BOTTOM, units::key_name(key), theme::bold(8.5), theme::RAISED);
    }
}

/// Whether a layer is silenced, by its own mute or by another's solo.
fn is_silenced(session: &Session, layer: &Patch) -> bool {
    let is_soloed = |layer: &Patch| layer.values.is_on(Param::LAYER_SOLO);
    layer.values.is_on(Param::LAYER_MUTE) || !is_soloed(layer) && session.rack().layers().any(is_soloed)
}

fn row(ui: &Ui, session: &mut Session, index: usize, rect: Rect, across: Rangef) {
    let Some(layer) = session.rack().layers().nth(index) else { return };
    let (name, details, values) = (words::layer_name(index, layer), details(layer), layer.values);
    let colour = if is_silenced(session, layer) { theme::FAINT } else { theme::layer_colour(index) };
    let is_chosen = index == session.layer();
    if list_row(
        ui,
        rect,
        Id::unique(("layer", index)),
        &format!("Layer {}: {name}", index + 1),
        is_chosen,
        colour,
    )
    .clicked()
    {
        session.choose_layer(index);
    }
    let mut title = rect.with_max_x(across.min - 8.0);
    switches(ui, session, index, title.cut_right(46.0, 4.0).shrink2(vec2(0.0, 3.0)));
    fitted(
        ui.painter(),
        title.cut_left(30.0, 0.0),
        Align2::CENTER_CENTER,
        &(index + 1).to_string(),
        theme::bold(11.0),
        colour,
    );
    fitted(
        ui.painter(),
        title,
        Align2::LEFT_CENTER,
        &name,
        theme::text(12.5),
        if is_chosen { theme::TEXT } else { theme::MUTED },
    );

    let track = Rect::from_x_y_ranges(across, rect.y_range().shrink(3.0));
    ui.painter().rect_filled(track, 3, theme::WELL);
    let [low, high] = [Param::LAYER_LOW_KEY, Param::LAYER_HIGH_KEY].map(|end| values[end]);
    let fill = mix(theme::WELL, colour, if session.live.status.is_sounding(index) { 0.55 } else { 0.32 });
    bar(ui, track, low as u8..=high as u8, |key| values.key_fade(key.into()), fill);
    let inside =
        Rect::from_x_y_ranges(edge(across, low) + 10.0..=edge(across, high + 1.0) - 10.0, track.y_range());
    if inside.width() > 40.0 {
        fitted(ui.painter(), inside, Align2::CENTER_CENTER, &details, theme::text(11.0), theme::TEXT);
    }
    let ends =
        [(Param::LAYER_LOW_KEY, low, 0.0..=high), (Param::LAYER_HIGH_KEY, high + 1.0, low + 1.0..=128.0)];
    for (param, place, room) in ends {
        if let Some(key) = handle(ui, index, param, track, place, colour) {
            let key = key.clamp(*room.start(), *room.end()) - f32::from(param == Param::LAYER_HIGH_KEY);
            session.choose_layer(index);
            session.drag(param, key);
        }
    }
}

/// A bar whose height at each key is its `gain`.
fn bar(ui: &Ui, track: Rect, keys: std::ops::RangeInclusive<u8>, gain: impl Fn(u8) -> f32, fill: Color32) {
    let keys: Vec<_> = keys.collect();
    for run in keys.chunk_by(|&a, &b| gain(a) == gain(b)) {
        let across =
            key_span(track.x_range(), run[0]).min..=key_span(track.x_range(), run[run.len() - 1]).max;
        let top = track.bottom() - track.height() * gain(run[0]);
        ui.painter().rect_filled(Rect::from_x_y_ranges(across, top..=track.bottom()), 0, fill);
    }
}

/// One end of a bar, on the left edge of the key `place`. Returns the edge that it is dragged to.
fn handle(ui: &Ui, index: usize, param: Param, track: Rect, place: f32, colour: Color32) -> Option<f32> {
    let inwards = if param == Param::LAYER_LOW_KEY { 1.0 } else { -1.0 };
    let mark = |width: f32| {
        let centre = pos2(edge(track.x_range(), place) + 0.5 * inwards * width.min(4.0), track.center().y);
        Rect::from_center_size(centre, vec2(width, track.height()))
    };
    let response = ui
        .interact(mark(12.0), Id::unique((index, param, "end")), Sense::DRAG)
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    let name = format!("{} of layer {}", param.info().name, index + 1);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, &name));
    ui.painter().rect_filled(
        mark(4.0),
        2,
        if response.hovered() || response.dragged() { theme::TEXT } else { colour },
    );
    let pointer = response.interact_pointer_pos().filter(|_| response.dragged())?;
    Some(remap_clamp(pointer.x, track.x_range(), 0.0..=128.0).round())
}

fn switches(ui: &Ui, session: &mut Session, layer: usize, rect: Rect) {
    let kinds = [(Param::LAYER_MUTE, "M", theme::ALARM), (Param::LAYER_SOLO, "S", theme::GOLD)];
    for ((param, letter, colour), cell) in kinds.into_iter().zip(rect.columns([1.0; 2], 2.0)) {
        let (address, name) =
            (Address { layer, param }, format!("{} layer {}", param.info().name, layer + 1));
        let is_on = session.value_at(address) > 0.0;
        ui.painter().rect_filled(cell, 4, theme::WELL);
        let response =
            list_row(ui, cell, Id::unique(address), &name, is_on, colour).on_hover_text(param.info().help);
        fitted(
            ui.painter(),
            cell,
            Align2::CENTER_CENTER,
            letter,
            theme::bold(10.5),
            if is_on { colour } else { theme::FAINT },
        );
        if response.clicked() {
            session.drag_at(address, f32::from(!is_on));
            session.let_go();
        }
    }
}

/// A layer's ranges in words, leaving out what is as usual.
fn details(layer: &Patch) -> String {
    let values = &layer.values;
    let span = |title: &str, ends: [Param; 2]| {
        let [low, high] = ends.map(|end| units::value_in(layer, end));
        let text = if low == high { format!("{title}{low}") } else { format!("{title}{low} – {high}") };
        ends.iter().any(|&end| values[end] != end.info().default).then_some(text)
    };
    let (shift, fixed_key) = (values[Param::LAYER_TRANSPOSE], units::value_in(layer, Param::LAYER_FIXED_KEY));
    let parts = [
        span("", [Param::LAYER_LOW_KEY, Param::LAYER_HIGH_KEY]),
        span("channel ", [Param::LAYER_LOW_CHANNEL, Param::LAYER_HIGH_CHANNEL]),
        span("velocity ", [Param::LAYER_LOW_VELOCITY, Param::LAYER_HIGH_VELOCITY]),
        values.follows_general_midi().then(|| format!("program {}", layer.programs)),
        match values.is_on(Param::LAYER_FIXED) {
            true => Some(format!("plays {fixed_key}")),
            false => (shift != 0.0).then(|| format!("{shift:+} keys").replace('-', "−")),
        },
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("  ·  ")
}

/// Returns its key while it is pressed.
fn pad(ui: &Ui, session: &mut Session, index: usize, rect: Rect) -> Option<u8> {
    let layer = session.rack().layers().nth(index)?;
    let (name, key) = (words::layer_name(index, layer), layer.values[Param::LAYER_LOW_KEY] as u8);
    let (is_chosen, is_silenced) = (index == session.layer(), is_silenced(session, layer));
    ui.painter().rect_filled(rect, 5, theme::WELL);
    let colour = theme::layer_colour(index);
    let response =
        list_row(ui, rect, Id::unique(("layer", index)), &format!("Pad: {name}"), is_chosen, colour);
    if session.live.status.is_sounding(index) {
        ui.painter().rect_filled(rect, 5, colour.gamma_multiply(0.25));
    }
    let [upper, mut lower] = rect.shrink2(vec2(6.0, 1.0)).rows([1.0; 2], 0.0);
    if is_chosen || is_silenced {
        switches(ui, session, index, lower.cut_right(38.0, 0.0));
    }
    fitted(
        ui.painter(),
        upper,
        Align2::LEFT_CENTER,
        &name,
        theme::text(11.5),
        if is_silenced { theme::FAINT } else { theme::TEXT },
    );
    fitted(
        ui.painter(),
        lower,
        Align2::LEFT_CENTER,
        &format!("{} · {key}", units::key_name(key.into())),
        theme::text(10.0),
        theme::FAINT,
    );
    let is_pressed = response.is_pointer_button_down_on() || response.clicked();
    is_pressed.then(|| {
        session.choose_layer(index);
        key
    })
}

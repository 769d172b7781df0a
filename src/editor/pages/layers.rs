//! The rack: its layers, where each plays, and the effects that they share.

mod map;

use egui::{Button, Id, Popup, Rect, Response, ScrollArea, Ui, vec2};

use crate::editor::layout::{self, Cut};
use crate::editor::model::{Field, Library, Session};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{
    Panel, card, choice, dropdown, knob_height, knobs, labelled_choice, paragraph, text_field, worded_switch,
};
use crate::editor::words;
use crate::engine::layering::SENDS;
use crate::engine::{Param, ProgramSet};

const MIX: [Param; 5] = [Param::LAYER_LEVEL, Param::LAYER_PAN, SENDS[0], SENDS[1], SENDS[2]];
const RANGE: [Param; 8] = [
    Param::LAYER_LOW_CHANNEL,
    Param::LAYER_HIGH_CHANNEL,
    Param::LAYER_LOW_KEY,
    Param::LAYER_HIGH_KEY,
    Param::LAYER_KEY_FADE,
    Param::LAYER_LOW_VELOCITY,
    Param::LAYER_HIGH_VELOCITY,
    Param::LAYER_VELOCITY_FADE,
];
const NOTES: [Param; 3] = [Param::LAYER_TRANSPOSE, Param::LAYER_FIXED_KEY, Param::LAYER_CHOKE];
const CHORUS: [Param; 2] = [Param::SHARED_CHORUS_RATE, Param::SHARED_CHORUS_DEPTH];
const DELAY: [Param; 4] = [
    Param::SHARED_DELAY_TIME,
    Param::SHARED_DELAY_FEEDBACK,
    Param::SHARED_DELAY_DAMPING,
    Param::SHARED_DELAY_BOUNCE,
];
const REVERB: [Param; 4] = [
    Param::SHARED_REVERB_DECAY,
    Param::SHARED_REVERB_SIZE,
    Param::SHARED_REVERB_DAMPING,
    Param::SHARED_REVERB_PREDELAY,
];

/// Returns the key of a pad that is being pressed.
pub fn show(ui: &mut Ui, session: &mut Session, library: &Library, mut rect: Rect) -> Option<u8> {
    let [lower, upper] = [(); 2].map(|()| rect.cut_bottom(knob_height(ui) + 40.0, GAP));
    let Panel { header, body, .. } = Panel::new(ui, rect, "Layers", theme::GOLD, true);
    buttons(ui, session, library, header.expand2(vec2(0.0, 1.0)));
    let pad = map::show(ui, session, body);

    let [mix, range] = upper.columns([1.0, 1.75], GAP);
    let colour = theme::layer_colour(session.layer());
    let Panel { mut header, body, .. } = Panel::new(ui, mix, "Mix", colour, true);
    labelled_choice(ui, session, header.cut_right(112.0, 6.0), Param::LAYER_OUTPUT, colour);
    name(ui, session, header);
    knobs(ui, session, body, MIX.len(), &MIX, colour);

    let Panel { mut header, body, .. } = Panel::new(ui, range, "Range", colour, true);
    if session.patch().values.follows_general_midi() {
        programs(ui, session, header.cut_right(210.0, 6.0));
    }
    choice(ui, session, header.cut_right(176.0, 0.0), Param::LAYER_PART, colour);
    knobs(ui, session, body, RANGE.len(), &RANGE, colour);

    let [notes, chorus, delay, reverb] = lower.columns([1.2, 0.62, 1.05, 1.05], GAP);
    let mut body = Panel::new(ui, notes, "Notes", colour, true).body;
    let [fixed, one_shot] = body.cut_right(96.0, 4.0).shrink2(vec2(0.0, 6.0)).rows([1.0; 2], 2.0);
    knobs(ui, session, body, NOTES.len(), &NOTES, colour);
    worded_switch(ui, session, fixed, Param::LAYER_FIXED, "Fixed key", colour);
    worded_switch(ui, session, one_shot, Param::LAYER_ONE_SHOT, "One shot", colour);

    let effects = [
        (chorus, "Shared chorus", theme::TEAL, &CHORUS[..]),
        (delay, "Shared delay", theme::ROSE, &DELAY),
        (reverb, "Shared reverb", theme::SKY, &REVERB),
    ];
    // An effect has a panel once a layer is sent to it.
    for (rect, title, colour, params) in effects {
        if !session.is_open(params[1], session.is_used(params[1])) {
            card(ui, rect);
            paragraph(
                ui,
                rect.shrink(12.0),
                &format!("{title}: turn up a layer's send to bring it in."),
                theme::FAINT,
            );
            continue;
        }
        let mut panel = Panel::new(ui, rect, title, colour, session.is_used(params[1]));
        if params == DELAY {
            choice(ui, session, panel.header.cut_right(76.0, 0.0), Param::SHARED_DELAY_SYNC, panel.colour);
        }
        knobs(ui, session, panel.body, params.len(), params, colour);
    }
    pad
}

fn buttons(ui: &mut Ui, session: &mut Session, library: &Library, mut rect: Rect) {
    let add = dropdown(ui, rect.cut_left(116.0, 6.0), "Add a layer", "Add a layer", theme::GOLD);
    if let Some(index) = preset_menu(&add, library, true) {
        session.add_layers(&library.presets[index].patch);
    }
    let change = dropdown(ui, rect.cut_left(150.0, 6.0), "Change its sound", "Change its sound", theme::TEXT);
    if let Some(index) = preset_menu(&change, library, false) {
        session.replace_layer(&library.presets[index].patch);
    }
    let (layer, count) = (session.layer(), session.rack().layer_count());
    let row = &mut layout::row_from_right(ui, rect);
    let mut button = |text: &str, is_enabled: bool| row.add_enabled(is_enabled, Button::new(text)).clicked();
    let is_whole_rack = session.rack().layers().all(|layer| layer.is_pad());
    if session.patch().is_pad() && button("Remove the kit", !is_whole_rack) {
        session.remove_layer(true);
    }
    if button("Remove", count > 1) {
        session.remove_layer(false);
    }
    if button("Duplicate", true) {
        session.duplicate_layer();
    }
    if button("Move down", layer + 1 < count) {
        session.move_layer(layer + 1);
    }
    if button("Move up", layer > 0) {
        session.move_layer(layer - 1);
    }
}

/// The presets, a submenu for each category. Returns the one that is picked.
fn preset_menu(response: &Response, library: &Library, has_racks: bool) -> Option<usize> {
    let mut picked = None;
    Popup::menu(response).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let offered = library
            .presets
            .iter()
            .enumerate()
            .filter(|(_, preset)| has_racks || preset.patch.layer_count() == 1);
        let category = |preset| words::capitalised(&Library::category(preset).to_lowercase());
        for group in offered.collect::<Vec<_>>().chunk_by(|a, b| category(a.1) == category(b.1)) {
            ui.menu_button(category(group[0].1), |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ScrollArea::vertical().min_scrolled_height(420.0).show(ui, |ui| {
                    for &(index, preset) in group {
                        let entry = ui.selectable_label(false, words::patch_name(&preset.patch));
                        if entry.on_hover_text(&preset.patch.description).clicked() {
                            picked = Some(index);
                        }
                    }
                });
            });
        }
    });
    picked
}

fn name(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let mut text = session.patch().layer_name.clone();
    if text_field(ui, rect, "Layer name", "Name", &mut text).changed() {
        session.edit(Some(Field::LayerName), |patch| patch.layer_name = text);
    }
}

/// What is typed counts once the field is left.
fn programs(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let id = Id::unique(("typed programs", session.layer()));
    let mut text =
        ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| session.patch().programs.to_string());
    let response = text_field(ui, rect, "Programs", "Programs, as in 1-3, 7", &mut text)
        .on_hover_text("The General MIDI programs that select this layer, from 1 to 128.");
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    } else if response.lost_focus() {
        match text.parse::<ProgramSet>() {
            Ok(programs) => _ = session.edit(None, |patch| patch.programs = programs),
            Err(_) => {
                session.warn(format!("Programs are numbers from 1 to 128, as in 1-3, 7, and not “{text}”."))
            }
        }
    }
}

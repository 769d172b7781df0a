//! What a DAW would do where there is none: a tempo, a MIDI file and a recorder.

use egui::{Align2, Button, DragValue, Rect, RichText, Ui, vec2};

use crate::editor::devices::{DeviceRequest, Devices};
use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut};
use crate::editor::model::Library;
use crate::editor::widgets::{Panel, caption, fitted, switch};
use crate::editor::{theme, words};
use crate::system::desktop::HAS_FOLDERS;

pub fn show(ui: &mut Ui, devices: &Devices, importer: &mut Importer, library: &mut Library, rect: Rect) {
    let deck = devices.deck().clone();
    let body = Panel::new(ui, rect, "Play and record", theme::CORAL, true).body.shrink2(vec2(4.0, 0.0));
    let mut body = body.with_max_y(body.bottom().min(body.top() + 330.0));
    let next = |ui: &Ui, body: &mut Rect, title: &str| {
        caption(ui, body.cut_top(18.0, 4.0), title);
        [body.cut_top(24.0, 4.0), body.cut_top(22.0, 16.0)]
    };
    let line = |ui: &Ui, rect: Rect, text: &str, ink| {
        _ = fitted(ui.painter(), rect, Align2::LEFT_CENTER, text, theme::text(12.0), ink)
    };

    let [controls, remark] = next(ui, &mut body, "Tempo");
    let mut tempo = deck.tempo;
    let field = DragValue::new(&mut tempo)
        .range(20.0..=400.0)
        .clamp_existing_to_range(false)
        .speed(0.25)
        .max_decimals(1)
        .suffix(" bpm");
    if layout::row(ui, controls).add(field).accessible_name("Tempo").changed() {
        devices.deck().tempo = tempo;
        devices.ask(DeviceRequest::Tempo);
    }
    line(ui, remark, "A playing file sets its own.", theme::FAINT);

    let [mut controls, remark] = next(ui, &mut body, "MIDI file");
    if switch(ui, controls.cut_right(68.0, 0.0), "Loop", "Loop", deck.loops, theme::CORAL).clicked() {
        devices.ask(DeviceRequest::Loop(!deck.loops));
    }
    let buttons = &mut layout::row(ui, controls);
    if buttons.button("Open…").accessible_name("Open a MIDI file").clicked() {
        importer.browse(Purpose::Song);
    }
    if buttons
        .add_enabled(deck.song.is_some(), Button::new(if deck.position.is_some() { "Stop" } else { "Play" }))
        .clicked()
    {
        devices.ask(DeviceRequest::Play(deck.position.is_none()));
    }
    match &deck.song {
        Some((name, length)) => {
            let (mut remark, time) =
                (remark, format!("{} / {}", words::clock(deck.position.unwrap_or(0)), words::clock(*length)));
            fitted(
                ui.painter(),
                remark.cut_right(84.0, 4.0),
                Align2::RIGHT_CENTER,
                &time,
                theme::text(12.0),
                theme::MUTED,
            );
            line(ui, remark, name, theme::TEXT);
        }
        None => line(ui, remark, "Or drop one on the window.", theme::FAINT),
    }

    body.min.y -= 14.0;
    let help = "Plays each part on its General MIDI sound, while the keys go on playing yours. Off, the file plays yours.";
    let band = switch(
        ui,
        body.cut_top(24.0, 16.0),
        "General MIDI band",
        "General MIDI band",
        deck.has_band,
        theme::CORAL,
    );
    if band.on_hover_text(help).clicked() {
        devices.ask(DeviceRequest::Band(!deck.has_band));
    }

    let [controls, remark] = next(ui, &mut body, "Record to WAV");
    let buttons = &mut layout::row(ui, controls);
    let record = match deck.recorded {
        Some(seconds) => {
            Button::new(RichText::new(format!("Finish {}", words::clock(seconds))).color(theme::WELL))
                .fill(theme::ALARM)
        }
        None => Button::new("Record"),
    };
    if buttons.add(record).clicked() {
        devices.ask(DeviceRequest::Record(deck.recorded.is_none()));
    }
    let folder = deck.take.as_ref().and_then(|take| take.parent());
    if HAS_FOLDERS && buttons.add_enabled(folder.is_some(), Button::new("Show in folder")).clicked() {
        folder.into_iter().for_each(|folder| library.show_folder(folder.to_owned()));
    }
    match deck.take.as_ref().and_then(|take| take.file_name()) {
        Some(name) => line(ui, remark, &name.to_string_lossy(), theme::TEXT),
        None => line(ui, remark, "Each take is a file of its own.", theme::FAINT),
    }
}

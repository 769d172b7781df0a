//! How the instrument is played: voices, tuning, controllers and devices.

use egui::{Align2, Button, Popup, Rect, ScrollArea, Ui, vec2};

use crate::editor::devices::{DeviceRequest, Devices};
use crate::editor::dialogs::Purpose;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{
    self, Icon, Panel, caption, fitted, knob_height, knobs, paragraph, segments, switch,
};
use crate::editor::{Editor, pictures, words};
use crate::engine::Param;

pub fn show(ui: &mut Ui, editor: &mut Editor, rect: Rect) {
    let [upper, lower] = rect.rows([1.0, 1.0], GAP);
    let [voices_rect, tuning_rect] = upper.columns([1.0, 1.55], GAP);
    voices(ui, &mut editor.session, voices_rect);
    tuning(ui, editor, tuning_rect);
    keys(ui, editor, lower.with_max_x(voices_rect.right()));
    let mut rest = lower.with_min_x(tuning_rect.left());
    if let Some(devices) = &editor.devices {
        audio_and_midi(ui, devices, rest.cut_right(0.52 * rest.width(), GAP));
    }
    controllers(ui, &mut editor.session, rest);
}

fn voices(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const KNOBS: [Param; 5] = [
        Param::VOICE_COUNT,
        Param::VOICE_GLIDE,
        Param::VOICE_TRANSPOSE,
        Param::VOICE_TUNE,
        Param::VOICE_BEND,
    ];
    let Panel { body, colour, .. } = Panel::new(ui, rect, "Voices", theme::GOLD, true);
    let [mode, mpe, controls] = body.shrink2(vec2(4.0, 0.0)).rows([46.0, 46.0, knob_height(ui) + 16.0], 0.0);
    for (row, param) in [(mode, Param::VOICE_MODE), (mpe, Param::VOICE_MPE)] {
        let mut row = Rect::from_center_size(row.center(), vec2(row.width(), 30.0));
        caption(ui, row.cut_left(56.0, 0.0), param.info().name);
        segments(ui, session, row, param, colour);
    }
    knobs(ui, session, controls, 5, &KNOBS, colour);
}

fn tuning(ui: &mut Ui, editor: &mut Editor, rect: Rect) {
    let Editor { session, importer, library, .. } = editor;
    let tuning = session.patch().tuning.clone();
    let Panel { header, mut body, .. } = Panel::new(ui, rect, "Tuning", theme::TEAL, true);
    let buttons = &mut layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0)));
    if buttons.add_enabled(tuning.is_some(), Button::new("Equal temperament")).clicked() {
        session.edit(None, |patch| patch.tuning = None);
    }
    for (text, help, purpose) in [
        ("Load key map…", "A Scala .kbm file: which key plays which degree.", Purpose::KeyMap),
        ("Load scale…", "A Scala .scl file. It is stored inside the patch.", Purpose::Scale),
    ] {
        if buttons.button(text).on_hover_text(help).clicked() {
            importer.browse(purpose);
        }
    }
    let mut footer = body.cut_bottom(24.0, 6.0).shrink2(vec2(4.0, 0.0));
    let text = "Keep when changing presets";
    library.keeps_tuning ^=
        switch(ui, footer.cut_right(204.0, 8.0), text, text, library.keeps_tuning, theme::TEAL).clicked();
    let name = tuning.as_ref().map_or("Twelve-tone equal temperament".to_owned(), |tuning| {
        let description = tuning.scl.lines().map(str::trim).find(|line| !line.starts_with('!'));
        let description = description.filter(|line| !line.is_empty()).unwrap_or("A scale with no name");
        format!("{description}{}", if tuning.kbm.is_some() { ", with a key map" } else { "" })
    });
    fitted(ui.painter(), footer, Align2::LEFT_CENTER, &name, theme::text(12.5), theme::TEXT);
    pictures::tuning(ui, session, body.with_min_y(body.top() + 2.0), theme::TEAL);
}

fn keys(ui: &Ui, editor: &mut Editor, rect: Rect) {
    let is_on = editor.view.computer_keys;
    let Panel { mut header, mut body, colour } = Panel::new(ui, rect, "Computer keys", theme::SKY, is_on);
    editor.view.computer_keys ^=
        switch(ui, header.cut_right(100.0, 0.0), "Play notes", "Computer keys", is_on, colour).clicked();
    let help = "Z and X change the octave. Turn this off to leave these keys to your DAW's shortcuts.";
    paragraph(ui, body.cut_bottom(36.0, 8.0).shrink2(vec2(4.0, 0.0)), help, theme::MUTED);
    editor.keyboard.legend(ui, body, &editor.view, colour);
}

fn controllers(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let bindings = session.patch().controllers.clone();
    let body =
        Panel::new(ui, rect, "MIDI learn", theme::VIOLET, !bindings.is_empty()).body.shrink2(vec2(4.0, 2.0));
    if bindings.is_empty() {
        let help = "No controller is bound yet. Right-click any knob, choose MIDI learn, and move a control on \
            your keyboard. Bindings stay when you change presets.";
        paragraph(ui, body, help, theme::MUTED);
    }
    ScrollArea::vertical().id_salt("controllers").auto_shrink(false).show(
        &mut layout::column(ui, body),
        |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            for (number, param) in bindings {
                let (_, mut row) = ui.allocate_space(vec2(ui.available_width(), 26.0));
                ui.painter().rect_filled(row, 5, theme::WELL);
                if widgets::icon_button(
                    ui,
                    row.cut_right(26.0, 4.0),
                    Icon::Cross,
                    &format!("Forget CC {number}"),
                    true,
                ) {
                    session.forget_controller(number);
                }
                fitted(
                    ui.painter(),
                    row.cut_left(62.0, 4.0),
                    Align2::CENTER_CENTER,
                    &format!("CC {number}"),
                    theme::bold(11.5),
                    theme::VIOLET,
                );
                fitted(
                    ui.painter(),
                    row,
                    Align2::LEFT_CENTER,
                    &words::full_name(param),
                    theme::text(12.5),
                    theme::TEXT,
                );
            }
        },
    );
}

fn audio_and_midi(ui: &mut Ui, devices: &Devices, rect: Rect) {
    let list = devices.list().clone();
    let Panel { header, body, colour } =
        Panel::new(ui, rect, "Audio and MIDI", theme::CORAL, list.playing.is_some());
    if layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0))).button("Rescan").clicked() {
        devices.ask(DeviceRequest::Rescan);
    }
    let mut body = body.shrink2(vec2(4.0, 2.0));
    let heading = body.cut_top(18.0, 4.0);
    caption(ui, heading, "Output");
    if let Some((_, rate)) = list.playing {
        fitted(
            ui.painter(),
            heading,
            Align2::RIGHT_CENTER,
            &format!("{} kHz", rate as f32 / 1e3),
            theme::text(11.5),
            theme::MUTED,
        );
    }
    let playing = list.playing.as_ref().map(|(output, _)| output);
    let name = playing.map_or("None".to_owned(), |output| words::capitalised(&output.name));
    let menu = widgets::dropdown(ui, body.cut_top(26.0, 12.0), "Audio output", &name, theme::TEXT);
    Popup::menu(&menu).show(|ui| {
        ScrollArea::vertical().min_scrolled_height(300.0).show(ui, |ui| {
            for output in &list.outputs {
                let is_shared = list.outputs.iter().any(|other| other.name == output.name && other != output);
                let name = words::capitalised(&output.name);
                let name = if is_shared { format!("{name} ({})", output.id) } else { name };
                if ui.selectable_label(Some(output) == playing, name).clicked() {
                    devices.ask(DeviceRequest::Output(output.id.clone()));
                }
            }
        });
    });
    caption(ui, body.cut_top(18.0, 4.0), "MIDI inputs");
    if list.inputs.is_empty() {
        paragraph(ui, body, "None found. Plug one in and it is connected.", theme::MUTED);
    }
    ScrollArea::vertical().id_salt("inputs").auto_shrink(false).show(&mut layout::column(ui, body), |ui| {
        for (index, (name, is_connected)) in list.inputs.iter().enumerate() {
            let (_, row) = ui.allocate_space(vec2(ui.available_width(), 20.0));
            if switch(ui, row, name, &format!("Input {}: {name}", index + 1), *is_connected, colour).clicked()
            {
                devices.ask(DeviceRequest::Input(name.clone(), !is_connected));
            }
        }
    });
}

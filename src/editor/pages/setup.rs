//! How the instrument is played: voices, tuning, controllers and devices.

use egui::{Align2, Button, Rect, ScrollArea, Ui, vec2};

use crate::editor::devices::Devices;
use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Library, Session};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{
    self, Icon, Panel, caption, fitted, knob_height, knobs, paragraph, segments, switch,
};
use crate::editor::{pictures, words};
use crate::engine::Param;

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    importer: &mut Importer,
    library: &mut Library,
    devices: Option<&Devices>,
    rect: Rect,
) {
    let [upper, mut lower] = rect.rows([0.9, 1.0], GAP);
    let [voices_rect, tuning_rect] = upper.columns([1.0, 1.55], GAP);
    voices(ui, session, voices_rect);
    tuning(ui, session, importer, library, tuning_rect);
    if let Some(devices) = devices {
        super::devices::show(ui, devices, lower.cut_right(0.5 * lower.width(), GAP));
    }
    controllers(ui, session, lower);
}

fn voices(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const KNOBS: [Param; 6] = [
        Param::VOICE_COUNT,
        Param::VOICE_SLUR,
        Param::VOICE_GLIDE,
        Param::VOICE_TRANSPOSE,
        Param::VOICE_TUNE,
        Param::VOICE_BEND,
    ];
    let Panel { body, colour, .. } = Panel::new(ui, rect, "Voices", theme::GOLD, true);
    let mut body = body.shrink2(vec2(4.0, 0.0));
    let controls = body.cut_bottom(knob_height(ui) + 4.0, 4.0);
    for (index, param) in [Param::VOICE_MODE, Param::BREATH_MODE, Param::VOICE_MPE].into_iter().enumerate() {
        let cell = body.cell(index, [1, 3], 0.0);
        let mut row = Rect::from_center_size(cell.center(), vec2(cell.width(), 28.0));
        caption(ui, row.cut_left(64.0, 0.0), param.info().name);
        segments(ui, session, row, param, colour);
    }
    knobs(ui, session, controls, KNOBS.len(), &KNOBS, colour);
}

fn tuning(ui: &mut Ui, session: &mut Session, importer: &mut Importer, library: &mut Library, rect: Rect) {
    let tuning = session.patch().tuning.clone();
    let Panel { header, mut body, .. } = Panel::new(ui, rect, "Tuning", theme::TEAL, true);
    let buttons = &mut layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0)));
    if buttons
        .add_enabled(
            tuning.is_some(),
            Button::new(if session.shared.mts_scale().is_some() {
                "Follow MTS-ESP"
            } else {
                "Equal temperament"
            }),
        )
        .clicked()
    {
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
    let master = session.shared.mts_scale();
    let name = match (&master, &tuning) {
        (Some(scale), None) => format!("MTS-ESP: {scale}"),
        (Some(_), Some(_)) => format!("In place of MTS-ESP: {name}"),
        (None, _) => name,
    };
    fitted(ui.painter(), footer, Align2::LEFT_CENTER, &name, theme::text(12.5), theme::TEXT);
    pictures::tuning(ui, session, body.with_min_y(body.top() + 2.0), theme::TEAL);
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

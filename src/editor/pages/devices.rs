//! The audio output and the MIDI inputs, where there is no host.

use egui::{Align2, Popup, Rect, ScrollArea, Ui, vec2};

use crate::editor::devices::{DeviceRequest, Devices};
use crate::editor::layout::{self, Cut};
use crate::editor::widgets::{self, Panel, caption, fitted, paragraph, switch};
use crate::editor::{theme, words};

const BLOCK_SIZES: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

pub fn show(ui: &mut Ui, devices: &Devices, rect: Rect) {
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
    let menu = widgets::dropdown(ui, body.cut_top(26.0, 6.0), "Audio output", &name, theme::TEXT);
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
    if let Some((_, rate)) = list.playing.filter(|_| devices.timing().block_size > 0) {
        buffer(ui, devices, body.cut_top(26.0, 10.0), rate);
    }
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

fn buffer(ui: &Ui, devices: &Devices, mut rect: Rect, sample_rate: u32) {
    let timing = *devices.timing();
    let text = |frames: u32| format!("{frames} samples, {:.1} ms", 1e3 * frames as f32 / sample_rate as f32);
    let menu = widgets::dropdown(
        ui,
        rect.cut_left(172.0, 6.0),
        "Buffer size",
        &text(timing.block_size),
        theme::TEXT,
    )
    .on_hover_text("A smaller buffer answers sooner, and a larger one is safer from dropouts.");
    Popup::menu(&menu).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for frames in BLOCK_SIZES {
            let entry = ui.add_enabled(
                timing.is_adjustable,
                egui::Button::selectable(frames == timing.block_size, text(frames)),
            );
            if entry.on_disabled_hover_text("JACK sets the size for all its clients.").clicked() {
                devices.ask(DeviceRequest::BlockSize(frames));
            }
        }
    });
    let priority = timing
        .is_real_time
        .map_or("", |is_real_time| if is_real_time { "Real-time" } else { "Normal priority" });
    fitted(ui.painter(), rect, Align2::RIGHT_CENTER, priority, theme::text(11.5), theme::FAINT);
}

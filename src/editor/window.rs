//! What the plugin's window and the standalone one have in common.

use egui::{Context, Ui};
use egui_baseview::{Frame, Key, KeyCapture, RepaintNotifier};

use super::model::{Host, Watcher};
use super::{Editor, keyboard, theme};

/// Call as the window is built, and keep the watcher for as long as it is open.
pub fn open(editor: &mut Editor, ctx: &Context, host: Box<dyn Host>, repaint: &RepaintNotifier) -> Watcher {
    theme::install(ctx);
    editor.open(host);
    Watcher::start(editor.session.shared.clone(), repaint.clone())
}

pub fn show(editor: &mut Editor, ui: &mut Ui, frame: &mut Frame) {
    // The adapter hands this to a framebuffer that takes sRGB values as they are.
    let [red, green, blue, _] = theme::BACKDROP.to_normalized_gamma_f32();
    frame.set_clear_color(egui::Rgba::from_rgb(red, green, blue));
    editor.show(ui);
    frame.set_key_capture(key_capture(editor, ui.ctx()));
}

/// The host keeps the keys that the window has no use for, such as the space bar and Ctrl+S.
pub(super) fn key_capture(editor: &Editor, ctx: &Context) -> KeyCapture {
    let is_on_control = ctx.memory(|memory| memory.focused()).is_some_and(|id| id != keyboard::focus_id());
    if is_on_control || editor.has_dialog() {
        return KeyCapture::CaptureAll;
    }
    let keys = match ctx.input(|input| input.modifiers) {
        held if held.command => vec![egui::Key::Z, egui::Key::Y],
        held if held.is_none() && editor.view.computer_keys => {
            [&keyboard::PIANO[..], &[egui::Key::Z, egui::Key::X]].concat()
        }
        _ => Vec::new(),
    };
    KeyCapture::CaptureKeys(keys.iter().map(|key| Key::Character(key.name().to_lowercase())).collect())
}

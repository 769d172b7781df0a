//! What the plugin's window and the standalone one have in common.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::{Context, Ui};
use egui_baseview::{Frame, Key, KeyCapture, RepaintNotifier};

use super::model::{Host, Watcher};
use super::{Editor, keyboard, theme};

/// Lasts as long as a native window is open.
pub struct Window {
    _watcher: Watcher,
    has_drawn: Arc<AtomicBool>,
}

impl Window {
    pub fn open(
        editor: &mut Editor,
        ctx: &Context,
        frame: &mut Frame,
        host: Box<dyn Host>,
        repaint: &RepaintNotifier,
    ) -> Self {
        theme::install(ctx);
        // The adapter hands this to a framebuffer that takes sRGB values as they are.
        let [red, green, blue, _] = theme::BACKDROP.to_normalized_gamma_f32();
        frame.set_clear_color(egui::Rgba::from_rgb(red, green, blue));
        editor.open(host);
        let has_drawn = Arc::new(AtomicBool::new(false));
        // Only the standalone window has devices.
        #[cfg(target_os = "linux")]
        let chore = super::x11::helper(frame, editor.devices.is_none(), has_drawn.clone());
        #[cfg(not(target_os = "linux"))]
        let chore = || {};
        Self { _watcher: Watcher::start(editor.session.shared.clone(), repaint.clone(), chore), has_drawn }
    }

    pub fn show(&self, editor: &mut Editor, ui: &mut Ui, frame: &mut Frame) {
        self.has_drawn.store(true, Ordering::Relaxed);
        editor.show(ui);
        frame.set_key_capture(key_capture(editor, ui.ctx()));
    }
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

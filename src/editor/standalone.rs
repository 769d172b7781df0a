//! The window on its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::{Context, Ui, ViewportCommand};
use egui_baseview::baseview::HandlerError;
use egui_baseview::baseview::dpi::LogicalSize;
use egui_baseview::{EguiWindow, EguiWindowSettings, Frame, RepaintNotifier};

use super::Editor;
use super::devices::Devices;
use super::model::INTERVAL;
use super::view::{SMALLEST_SIZE, View};
use super::window::Window;
use crate::Error;
use crate::files::presets;
use crate::plugin::Shared;

/// Other threads' hold on the window.
#[derive(Clone, Default)]
pub(crate) struct Remote {
    repaint: RepaintNotifier,
    is_closing: Arc<AtomicBool>,
}

impl Remote {
    pub fn repaint(&self) {
        self.repaint.request_repaint();
    }

    pub fn close(&self) {
        self.is_closing.store(true, Ordering::Relaxed);
        self.repaint();
    }

    pub fn is_closing(&self) -> bool {
        self.is_closing.load(Ordering::Relaxed)
    }
}

/// Returns when the window has closed. On macOS only the main thread may call it.
pub(crate) fn run(shared: Arc<Shared>, devices: Devices, remote: &Remote, zoom: f32) -> Result<(), Error> {
    let mut editor = Editor::new(shared, presets::user_folder(), &remote.repaint);
    editor.devices = Some(devices);
    let settings = EguiWindowSettings::new()
        .with_title("Ouro")
        .with_size(LogicalSize::<f32>::from(View::default().size))
        .with_min_size(Some(LogicalSize::<f32>::from(SMALLEST_SIZE)))
        .with_zoom_factor(zoom)
        .with_repaint_poll_interval(INTERVAL)
        .with_repaint_notifier(remote.repaint.clone());
    let window = EguiWindow::create(settings, App { editor, remote: remote.clone(), window: None }).map_err(
        |why| Error::new(format!("cannot open the window: {why}; it needs a display with OpenGL 3.2")),
    )?;
    window.run_until_closed().map_err(|why| Error::new(format!("the window failed: {why}")))
}

struct App {
    editor: Editor,
    remote: Remote,
    window: Option<Window>,
}

impl egui_baseview::App for App {
    fn build(&mut self, ctx: Context, frame: &mut Frame) -> Result<(), HandlerError> {
        self.window = Some(Window::open(&mut self.editor, &ctx, frame, Box::new(()), &self.remote.repaint));
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        if let Some(window) = &self.window {
            window.show(&mut self.editor, ui, frame);
        }
        if self.remote.is_closing() {
            ui.send_viewport_cmd(ViewportCommand::Close);
        }
    }
}

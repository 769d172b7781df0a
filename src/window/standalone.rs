//! The window on its own.

use std::sync::{Arc, Mutex};

use baseview::dpi::{LogicalSize, Size};
use baseview::gl::GlConfig;
use baseview::{Window, WindowContext, WindowSettings};

use super::container::{Container, SharedEditor};
use super::handler::Handler;
use super::system::{self, Screen};
use crate::Error;
use crate::editor::{Editor, RepaintNotifier, SMALLEST_SIZE, View, ZOOMS};
use crate::shared::Host;

struct Standalone(Box<dyn Fn() -> bool + Send>);

impl Container for Standalone {
    const IS_EMBEDDED: bool = false;

    fn host(&self) -> Box<dyn Host> {
        Box::new(())
    }

    fn ask_for(&self, size: LogicalSize<f32>, window: &WindowContext) {
        let _ = window.resize(size);
    }

    fn is_closing(&self) -> bool {
        self.0()
    }
}

/// Returns when the window has closed. On macOS only the main thread may call it.
pub(super) fn run_standalone(
    editor: Editor,
    repaint: &RepaintNotifier,
    is_closing: impl Fn() -> bool + Send + 'static,
) -> Result<(), Error> {
    if !system::can_show_windows() {
        return Err(Error::new("the window needs macOS 14 or later; `ouro play` does not"));
    }
    #[cfg(windows)]
    super::windows::claim_scale_on_old_systems();
    // SAFETY: this is Ouro's own process, and baseview is its only window library. On Windows this
    // makes it DPI-aware, so that the system does not stretch the window.
    #[allow(unsafe_code)]
    unsafe {
        baseview::assume_standalone_in_process();
    }
    let screen = Screen::at_pointer();
    let view =
        View::read(&editor.session.shared.editor_state()).fitted(screen.points(screen.scale.unwrap_or(1.0)));
    let zoomed =
        |size: [f32; 2], zoom: f32| Size::from(LogicalSize::<f32>::from(size.map(|length| length * zoom)));
    let settings = WindowSettings::new()
        .with_title("Ouro")
        .with_size(zoomed(view.size, view.zoom))
        .with_min_size::<Size>(zoomed(SMALLEST_SIZE, ZOOMS[0]))
        .with_fallback_scale_factor(screen.scale)
        .with_resizable(true)
        .with_gl_config(GlConfig::default());
    let shared_editor = Arc::new(SharedEditor {
        shortcuts: Mutex::new(None),
        editor: Mutex::new(editor),
        repaint: repaint.clone(),
        windows: Mutex::new(0),
    });
    let handler =
        move |window| Handler::new(window, Standalone(Box::new(is_closing)), shared_editor, view.zoom);
    system::keep_opengl_loaded();
    let window = Window::create(settings, handler).map_err(|why| {
        Error::new(format!("cannot open the window: {why}; it needs a display with OpenGL 3.2"))
    })?;
    window.run_until_closed().map_err(|why| Error::new(format!("the window failed: {why}")))
}

//! Makes the closing of a hosted window last until the window's thread has ended.
//!
//! On X11 baseview 0.4 means to join that thread, but mostly returns while it is still freeing its
//! OpenGL context. A host that then quits, or unloads the plugin, crashes.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, Modifiers, ParentWindowHandle, SpawnedEditor, VirtualKeyCode};
use nice_plug_egui::{EguiEditorHandle, baseview};

/// A driver that hangs must not hang the host.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// A window's thread, by its folder in `/proc`. On macOS and Windows a window has no thread of its own.
#[derive(Clone, Default)]
pub(super) struct WindowThread(Arc<OnceLock<PathBuf>>);

impl WindowThread {
    pub fn set_to_current(&self) {
        if let Ok(folder) = std::fs::read_link("/proc/thread-self") {
            let _ = self.0.set(Path::new("/proc").join(folder));
        }
    }

    pub fn await_on_closing(self, spawned: SpawnedEditor<EguiEditorHandle>) -> SpawnedEditor<Handle> {
        let window = Window { native: spawned.window, _end: ThreadEnd(self) };
        SpawnedEditor { handle: Handle(spawned.handle), window }
    }
}

struct ThreadEnd(WindowThread);

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        let (Self(WindowThread(folder)), start) = (self, Instant::now());
        while folder.get().is_some_and(|folder| folder.exists()) && start.elapsed() < LONGEST_WAIT {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// The fields are dropped in order: the window is told to close, and then awaited.
pub(crate) struct Window {
    native: baseview::Window,
    _end: ThreadEnd,
}

/// The egui handle, for a [`Window`].
pub(crate) struct Handle(EguiEditorHandle);

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.native)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        self.0.set_parent(parent, &window.native)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        self.0.show(&window.native)
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        self.0.hide(&window.native)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        self.0.set_size(size, &window.native)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        self.0.host_main_thread_callback(&window.native);
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.native)
    }

    fn set_fallback_scale_factor(&self, factor: f64, window: &Window) -> Result<(), Self::Error> {
        self.0.set_fallback_scale_factor(factor, &window.native)
    }

    fn on_virtual_key_from_host(&self, key: VirtualKeyCode, is_down: bool, modifiers: Modifiers) -> bool {
        self.0.on_virtual_key_from_host(key, is_down, modifiers)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}

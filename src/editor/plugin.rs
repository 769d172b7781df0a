//! The window in a plugin host.

use std::error::Error;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use egui::{Context, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, PhysicalSize, Size};
use nice_plug::editor::{self, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};

use super::Editor;
use super::closing::{Handle, WindowThread};
use super::model::{Host, INTERVAL};
use super::view::{SMALLEST_SIZE, View};
use super::window::Window;
use crate::engine::Param;
use crate::files::presets;
use crate::plugin::Parameters;

/// Makes a new egui editor for each opening. One that is kept would open at the size it had before
/// the project was loaded, and would not say when its window closes.
pub(crate) struct PluginEditor(Arc<Kept>);

/// What lasts from one opening to the next.
struct Kept {
    parameters: Arc<Parameters>,
    repaint: RepaintNotifier,
    /// Made at the first opening.
    editor: OnceLock<Mutex<Editor>>,
    /// The window's size while it is open, and the screen's scale when that was last known.
    screen: Mutex<(Option<PhysicalSize<u32>>, f64)>,
    /// A window that is slow to close can still be ending when the next one opens.
    windows: AtomicUsize,
}

pub(crate) fn create(parameters: Arc<Parameters>) -> Option<PluginEditor> {
    let (repaint, editor, screen) = (RepaintNotifier::new(), OnceLock::new(), Mutex::new((None, 1.0)));
    Some(PluginEditor(Arc::new(Kept { parameters, repaint, editor, screen, windows: AtomicUsize::new(0) })))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Kept {
    fn editor(&self) -> MutexGuard<'_, Editor> {
        let new = || Editor::new(self.parameters.shared().clone(), presets::user_folder(), &self.repaint);
        lock(self.editor.get_or_init(|| Mutex::new(new())))
    }

    fn view(&self) -> View {
        View::read(&self.parameters.shared().editor_state())
    }
}

impl editor::Editor for PluginEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let view = self.0.view();
        let state = EguiEditorState::from_size(LogicalSize::<f32>::from(view.size), view.zoom);
        let settings = EguiNiceSettings::new()
            .with_tile("Ouro")
            .with_repaint_poll_interval(INTERVAL)
            .with_resize_hint(self.resize_hint());
        let thread = WindowThread::default();
        let app = App { kept: self.0.clone(), window: None, thread: thread.clone() };
        let editor =
            create_egui_editor(state, self.0.repaint.clone(), settings, app).ok_or("no editor was made")?;
        let spawned = editor.spawn(parent, wait_for_parent, fallback_scale_factor, gui_context, host)?;
        Ok(thread.await_on_closing(spawned))
    }

    fn size(&self) -> NativeSize<u32> {
        let ((open, scale), view) = (*lock(&self.0.screen), self.0.view());
        let stored = LogicalSize::<f32>::from(view.size.map(|length| length * view.zoom));
        NativeSize::from_size(open.map_or(stored.into(), Size::from), scale)
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(SMALLEST_SIZE.into())
    }
}

/// Lives as long as one window.
struct App {
    kept: Arc<Kept>,
    window: Option<Window>,
    thread: WindowThread,
}

impl App {
    fn measure(&self, frame: &Frame) {
        let size = frame.baseview_window().size();
        *lock(&self.kept.screen) = (Some(size.physical), size.scale_factor);
    }
}

impl NiceEguiApp for App {
    fn build(&mut self, ctx: Context, context: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        self.thread.set_to_current();
        let host = Box::new(Daw { parameters: self.kept.parameters.clone(), context });
        self.kept.windows.fetch_add(1, SeqCst);
        self.window = Some(Window::open(&mut self.kept.editor(), &ctx, frame, host, &self.kept.repaint));
        self.measure(frame);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.measure(frame);
        if let Some(window) = &self.window {
            window.show(&mut self.kept.editor(), ui, frame);
        }
    }

    fn resized(&mut self, size: WindowSize) {
        lock(&self.kept.screen).0 = Some(size.physical);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        if self.window.take().is_some() {
            let mut editor = self.kept.editor();
            if self.kept.windows.fetch_sub(1, SeqCst) == 1 {
                editor.close();
                lock(&self.kept.screen).0 = None;
            }
        }
    }
}

struct Daw {
    parameters: Arc<Parameters>,
    context: GuiContext,
}

impl Host for Daw {
    fn begin(&self, param: Param) {
        self.parameters.begin(&self.context.param_setter(), param);
    }

    fn changed(&self, param: Param) {
        self.parameters.send(&self.context.param_setter(), param);
    }

    fn end(&self, param: Param) {
        self.parameters.end(&self.context.param_setter(), param);
    }

    fn patch_changed(&self) {
        self.parameters.send_patch(&self.context.param_setter());
    }
}

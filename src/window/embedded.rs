//! The window in a plugin host.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use baseview::gl::GlConfig;
use baseview::{Window, WindowContext, WindowSettings, WindowSize};

use super::closing::{ThreadEnd, WindowThread};
use super::container::{Container, SharedEditor};
use super::handler::Handler;
use super::input::Stroke;
use super::system::{self, ParentWindow, Screen};
use crate::editor::{Editor, LARGEST_SIZE, RepaintNotifier, SMALLEST_SIZE, View};
use crate::files::catalog;
use crate::plugin::{Daw, HasWindow, HostSize, Instance, Parent, PluginWindow};
use crate::shared::{Host, Shared, lock, with_large_stack};

/// On macOS a host counts in points, and elsewhere in pixels.
const COUNTS_POINTS: bool = cfg!(target_os = "macos");
/// No side is longer, whatever a host asks.
const LONGEST_SIDE: u32 = 16_384;

impl HasWindow for Instance {
    fn window(&self) -> Option<Rc<dyn PluginWindow>> {
        Self::has_window().then(|| {
            let shared_editor =
                self.editor.get_or_init(|| Box::new(Slot::default())).downcast_ref::<Slot>()?.clone();
            let (host_scale, chosen_size, open, wanted) = Default::default();
            let (shared, screen) = (self.shared.clone(), Screen::at_pointer());
            Some(Rc::new(Embedded { shared, shared_editor, screen, host_scale, chosen_size, open, wanted })
                as _)
        })?
    }

    fn has_window() -> bool {
        system::can_show_windows()
    }
}

/// Filled at the first opening.
type Slot = Arc<std::sync::OnceLock<Arc<SharedEditor>>>;
type WantedSize = Arc<Mutex<Option<HostSize>>>;

struct Embedded {
    /// Not borrowed while in use, as the host may call back.
    open: RefCell<Option<Rc<Open>>>,
    shared: Arc<Shared>,
    shared_editor: Slot,
    screen: Screen,
    host_scale: Cell<Option<f64>>,
    /// What the host chose before the window opened.
    chosen_size: Cell<Option<HostSize>>,
    wanted: WantedSize,
}

/// The fields are dropped in order: the window is told to close, and then awaited.
struct Open {
    window: Window,
    _end: ThreadEnd,
}

fn host_units(size: WindowSize) -> HostSize {
    let points = size.logical.cast::<u32>();
    if COUNTS_POINTS { [points.width, points.height] } else { [size.physical.width, size.physical.height] }
}

impl Embedded {
    fn opened(&self) -> Option<Rc<Open>> {
        self.open.borrow().clone()
    }

    /// The host's units to a point. As in baseview, the system's word comes before the host's, except
    /// that on Windows the host knows better which screen the window will be on.
    fn scale(&self) -> f64 {
        let (system, host) = (self.screen.scale, self.host_scale.get());
        let expected = if cfg!(windows) { host.or(system) } else { system.or(host) };
        let actual = self.opened().map(|open| open.window.size().scale_factor);
        actual.or(expected).filter(|_| !COUNTS_POINTS).unwrap_or(1.0)
    }

    fn view(&self) -> View {
        View::read(&self.shared.editor_state()).fitted(self.screen.points(self.scale()))
    }

    fn zoomed(&self, size: [f32; 2]) -> HostSize {
        let factor = f64::from(self.view().zoom) * self.scale();
        size.map(|length| (f64::from(length) * factor).round() as u32)
    }

    fn tell_host_of_size(&self) {
        *lock(&self.wanted) = Some(self.size());
        self.shared.call_host();
    }
}

impl PluginWindow for Embedded {
    fn size(&self) -> HostSize {
        let actual = self.opened().map(|open| host_units(open.window.size()));
        actual.or(self.chosen_size.get()).unwrap_or_else(|| self.zoomed(self.view().size))
    }

    fn adjust(&self, size: HostSize) -> HostSize {
        let (smallest, largest) = (self.zoomed(SMALLEST_SIZE), self.zoomed(LARGEST_SIZE));
        [0, 1].map(|axis| size[axis].clamp(smallest[axis], largest[axis]).min(LONGEST_SIDE))
    }

    fn resize(&self, size: HostSize) {
        let size = size.map(|length| length.clamp(1, LONGEST_SIDE));
        match self.opened() {
            Some(open) if COUNTS_POINTS => drop(open.window.resize(LogicalSize::<u32>::from(size))),
            Some(open) => drop(open.window.resize(PhysicalSize::<u32>::from(size))),
            None => self.chosen_size.set(Some(size)),
        }
    }

    fn take_wanted_size(&self) -> Option<HostSize> {
        lock(&self.wanted).take()
    }

    fn set_scale(&self, scale: f64) -> bool {
        if COUNTS_POINTS || !(0.25..=8.0).contains(&scale) {
            return false;
        }
        let before = self.scale();
        self.host_scale.set(Some(scale));
        if let Some(open) = self.opened() {
            let _ = open.window.suggest_fallback_scale_factor(scale);
            self.tell_host_of_size();
        } else if self.scale() != before {
            self.chosen_size.set(None);
            *lock(&self.wanted) = Some(self.size());
        }
        (self.scale() - scale).abs() < 0.01
    }

    fn open(&self, parent: Parent) -> bool {
        let Some(parent) = ParentWindow::new(parent).filter(|_| self.opened().is_none()) else {
            return false;
        };
        let (expected, zoom) = (self.size(), self.view().zoom);
        // On X11 baseview does not apply the host's scale to the first size.
        let pixels = PhysicalSize::<u32>::from(expected);
        let size = if cfg!(target_os = "linux") {
            Size::from(pixels)
        } else {
            pixels.to_logical::<f64>(self.scale()).into()
        };
        let settings = WindowSettings::new()
            .with_title("Ouro")
            .with_size(size)
            .with_resizable(true)
            .with_parent(&parent)
            .with_fallback_scale_factor(self.host_scale.get())
            .with_gl_config(GlConfig::default());
        let shared_editor = self.shared_editor.get_or_init(|| {
            // The clipboard's thread and the editor's jobs may still be ending when the plugin has gone.
            crate::system::stay_loaded();
            with_large_stack(|| {
                let repaint = RepaintNotifier::new();
                let editor = Mutex::new(Editor::new(self.shared.clone(), catalog::user_folder(), &repaint));
                Arc::new(SharedEditor {
                    editor,
                    repaint,
                    windows: Mutex::new(0),
                    shortcuts: Mutex::new(None),
                })
            })
        });
        let (shared_editor, container) =
            (shared_editor.clone(), Hosted { shared: self.shared.clone(), wanted: self.wanted.clone() });
        let end = ThreadEnd(WindowThread::default());
        let thread = end.0.clone();
        let handler = move |window| {
            thread.set_to_current();
            Handler::new(window, container, shared_editor, zoom)
        };
        system::keep_opengl_loaded();
        let Ok(window) = Window::create(settings, handler) else { return false };
        // An answer shows that its loop runs. One that is told to stop before that never does.
        let _ = window.resize(window.size());
        self.open.replace(Some(Rc::new(Open { window, _end: end })));
        if self.size() != expected {
            self.tell_host_of_size();
        }
        true
    }

    fn set_visible(&self, is_visible: bool) -> bool {
        self.opened()
            .is_some_and(|open| if is_visible { open.window.show() } else { open.window.hide() }.is_ok())
    }

    fn take_shortcut(&self, letter: char, has_shift: bool) -> bool {
        let take = |shared_editor: &Arc<SharedEditor>| {
            lock(&shared_editor.shortcuts).as_mut()?.extend(Stroke::editing(letter, has_shift)?);
            shared_editor.repaint.request_repaint();
            Some(())
        };
        self.shared_editor.get().filter(|_| self.opened().is_some()).and_then(take).is_some()
    }

    fn close(&self) {
        self.chosen_size.set(None);
        drop(self.open.take());
        *lock(&self.wanted) = None;
    }
}

struct Hosted {
    shared: Arc<Shared>,
    wanted: WantedSize,
}

impl Container for Hosted {
    const IS_EMBEDDED: bool = true;

    fn host(&self) -> Box<dyn Host> {
        Box::new(Daw(self.shared.clone()))
    }

    fn ask_for(&self, size: LogicalSize<f32>, window: &WindowContext) {
        *lock(&self.wanted) = Some(host_units(WindowSize::from_logical(size.cast(), window.scale_factor())));
        self.shared.call_host();
    }

    fn is_closing(&self) -> bool {
        false
    }
}

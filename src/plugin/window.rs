//! The editor's window as CLAP and VST3 see it. `crate::window` implements these traits, so the plugin
//! need not import it.

use std::cell::RefCell;
use std::ffi::c_void;
use std::rc::{Rc, Weak};

/// Width and height in the host's units: points on macOS, and pixels elsewhere.
pub(crate) type HostSize = [u32; 2];

/// An X11 window's ID, an `HWND` or an `NSView`.
pub(crate) type Parent = *mut c_void;

/// The editor's window, embedded in a host's window. It is used only on the main thread, where one call may
/// arrive while another is in progress.
pub(crate) trait PluginWindow {
    /// The window's size, which is known before it opens.
    fn size(&self) -> HostSize;
    /// The nearest size that the window can have.
    fn adjust(&self, size: HostSize) -> HostSize;
    fn resize(&self, size: HostSize);
    /// The size that the editor has asked for since the last call. Only [`resize`](Self::resize) applies it.
    fn take_wanted_size(&self) -> Option<HostSize>;
    /// Offers the host's scale factor, and says whether it is used. The system's own scale takes precedence.
    fn set_scale(&self, scale: f64) -> bool;
    /// Opens the window, hidden. `parent` must last until it is closed.
    fn open(&self, parent: Parent) -> bool;
    fn set_visible(&self, is_visible: bool) -> bool;
    /// Offers a letter pressed with Ctrl, or Cmd on macOS, and says whether a text that is being edited
    /// took it.
    fn take_shortcut(&self, letter: char, has_shift: bool) -> bool;
    fn close(&self);
}

pub(crate) trait HasWindow {
    /// Whether this build has a window, and this system can show it.
    fn has_window() -> bool;
    fn window(&self) -> Option<Rc<dyn PluginWindow>>;
}

#[cfg(not(feature = "editor"))]
impl HasWindow for super::Instance {
    fn has_window() -> bool {
        false
    }

    fn window(&self) -> Option<Rc<dyn PluginWindow>> {
        None
    }
}

thread_local! {
    static TIMER_TASKS: RefCell<Vec<Weak<dyn Fn()>>> = const { RefCell::new(Vec::new()) };
}

/// Has windows on this thread call `task` on their timers, for as long as it lives. On macOS and
/// Windows that is the only timer that a VST3 plugin has.
pub(super) fn add_timer_task(task: &Rc<dyn Fn()>) {
    TIMER_TASKS.with_borrow_mut(|tasks| {
        tasks.retain(|task| task.strong_count() > 0);
        tasks.push(Rc::downgrade(task));
    });
}

pub(crate) fn run_timer_tasks() {
    let tasks = TIMER_TASKS.with_borrow(Vec::clone);
    tasks.iter().filter_map(Weak::upgrade).for_each(|task| task());
}

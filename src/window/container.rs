//! What an open window needs from around it.

use std::sync::Mutex;

use baseview::WindowContext;
use baseview::dpi::LogicalSize;

use super::input::Stroke;
use crate::editor::{Editor, RepaintNotifier};
use crate::shared::Host;

/// Where a window is: in a host, or alone.
pub(super) trait Container: Send + 'static {
    const IS_EMBEDDED: bool;

    fn host(&self) -> Box<dyn Host>;
    /// The window wants another size.
    fn ask_for(&self, size: LogicalSize<f32>, window: &WindowContext);
    fn is_closing(&self) -> bool;
}

/// What lasts from one opening to the next.
pub(super) struct SharedEditor {
    pub editor: Mutex<Editor>,
    pub repaint: RepaintNotifier,
    /// A window that is slow to close can still be ending when the next one opens.
    pub windows: Mutex<usize>,
    /// While a text is being edited: the shortcuts that the host has passed on since the last frame.
    pub shortcuts: Mutex<Option<Vec<Stroke>>>,
}

//! Opening the window on its own, and closing it from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::standalone::run_standalone;
use crate::editor::devices::Devices;
use crate::editor::{Editor, RepaintNotifier, View};
use crate::files::catalog;
use crate::shared::Shared;
use crate::{Error, Patch};

/// Other threads' hold on the window.
#[derive(Clone, Default)]
pub(crate) struct Remote {
    repaint: RepaintNotifier,
    is_closing: Arc<AtomicBool>,
    has_opened: Arc<AtomicBool>,
}

impl Remote {
    pub fn repaint(&self) {
        self.repaint.request_repaint();
    }

    pub fn close(&self) {
        self.is_closing.store(true, Ordering::Relaxed);
        self.repaint();
    }

    pub fn has_opened(&self) -> bool {
        self.has_opened.load(Ordering::Relaxed)
    }

    pub fn is_closing(&self) -> bool {
        self.is_closing.load(Ordering::Relaxed)
    }
}

/// Returns when the window has closed. On macOS only the main thread may call it.
/// `last_sound` is one that the command line has displaced, which undo brings back.
pub(crate) fn run(
    shared: Arc<Shared>,
    devices: Devices,
    remote: &Remote,
    zoom: Option<f32>,
    last_sound: Option<Patch>,
) -> Result<(), Error> {
    if let Some(zoom) = zoom {
        shared.set_editor_state(View::read(&shared.editor_state()).zoomed(zoom).write());
    }
    let mut editor = Editor::new(shared, catalog::user_folder(), &remote.repaint);
    editor.devices = Some(devices);
    last_sound.into_iter().for_each(|patch| editor.session.come_from(patch));
    let window = remote.clone();
    run_standalone(editor, &remote.repaint, move || {
        window.has_opened.store(true, Ordering::Relaxed);
        window.is_closing()
    })
}

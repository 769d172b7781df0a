//! Two things that baseview 0.4 needs done to its window on X11.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui_baseview::Frame;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt as _};
use x11rb::rust_connection::RustConnection;

/// Returns what to call now and then, from any thread. Its work ends soon after `has_drawn`.
pub fn helper(frame: &Frame, is_embedded: bool, has_drawn: Arc<AtomicBool>) -> impl FnMut() + Send + use<> {
    let mut window = match frame.baseview_window().window_handle().map(|handle| handle.as_raw()) {
        Ok(RawWindowHandle::Xlib(handle)) => Some(handle.window as u32),
        Ok(RawWindowHandle::Xcb(handle)) => Some(handle.window.get()),
        _ => None,
    };
    let mut connection = None;
    move || {
        let Some(id) = window else { return };
        let is_done = has_drawn.load(Ordering::Relaxed);
        if let Ok((server, _)) = connection.get_or_insert_with(|| x11rb::connect(None)) {
            if !is_done {
                prompt_first_frame(server, id);
            } else if is_embedded {
                allow_resizing(server, id);
            }
        }
        if is_done {
            (window, connection) = (None, None);
        }
    }
}

/// baseview draws when the server answers its Present request, and asks again only after an answer.
/// It starts to listen when the window is mapped, so the answer to any earlier request is lost and
/// the window stays blank for good. A host that is slow to show the window causes such a request,
/// and so does a window manager that resizes it first. Asking again, under that first request's
/// serial number, brings the answer; a window that is not waiting ignores it.
fn prompt_first_frame(server: &RustConnection, window: u32) {
    // A server with no Present extension refuses, and there baseview draws on a timer.
    let _ = server.present_notify_msc(window, 0, 0, 1, 0).map(|request| request.check());
}

/// baseview asks the host for room only once its own window has changed size. A parent that
/// intercepts its child's requests, as Ardour's does, never lets that happen unless told to.
fn allow_resizing(server: &RustConnection, window: u32) {
    let attributes = ChangeWindowAttributesAux::new().override_redirect(1);
    // At worst the window is resized only by the host's own frame.
    let _ = server.change_window_attributes(window, &attributes).map(|request| request.check());
}

//! Works round a window that never draws on X11.
//!
//! baseview 0.4 draws when the server answers its Present request, and asks again only after an
//! answer. It starts to listen when the window is mapped, so the answer to any earlier request is
//! lost and the window stays blank for good. A host that is slow to show the window causes such a
//! request, and so does a window manager that resizes it first. Asking again, under that first
//! request's serial number, brings the answer; a window that is not waiting ignores it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use egui_baseview::Frame;

/// Returns what to call now and then, from any thread, until `has_drawn`.
#[cfg(target_os = "linux")]
pub fn prompter(frame: &Frame, has_drawn: Arc<AtomicBool>) -> impl FnMut() + Send + use<> {
    use std::sync::atomic::Ordering;

    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::protocol::present::ConnectionExt;

    let window = match frame.baseview_window().window_handle().map(|handle| handle.as_raw()) {
        Ok(RawWindowHandle::Xlib(handle)) => Some(handle.window as u32),
        Ok(RawWindowHandle::Xcb(handle)) => Some(handle.window.get()),
        _ => None,
    };
    let mut server = None;
    move || {
        let Some(window) = window.filter(|_| !has_drawn.load(Ordering::Relaxed)) else {
            server = None;
            return;
        };
        if let Ok((server, _)) = server.get_or_insert_with(|| x11rb::connect(None)) {
            // A server with no Present extension refuses, and there baseview draws on a timer.
            let _ = server.present_notify_msc(window, 0, 0, 1, 0).map(|request| request.check());
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub fn prompter(_: &Frame, _: Arc<AtomicBool>) -> impl FnMut() + Send + use<> {
    || {}
}

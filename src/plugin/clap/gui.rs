//! CLAP's GUI extension: the editor, embedded in a host's window.

use std::ffi::{CStr, c_char};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::calls::{call, text};
use super::plugin::answer;
use crate::plugin::{HasWindow, PluginWindow};

const API: &CStr = if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

pub(super) static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(supports),
    get_preferred_api: Some(prefer),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(hint),
    adjust_size: Some(adjust),
    set_size: Some(resize),
    set_parent: Some(open),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

unsafe extern "C" fn supports(_: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: the host passes null or a C string.
    !is_floating && unsafe { text(api) } == API
}

unsafe extern "C" fn prefer(_: *const clap_plugin, api: *mut *const c_char, is_floating: *mut bool) -> bool {
    // SAFETY: the host passes places to write to.
    let places = unsafe { api.as_mut().zip(is_floating.as_mut()) };
    places.map(|(api, is_floating)| (*api, *is_floating) = (API.as_ptr(), false)).is_some()
}

unsafe extern "C" fn create(raw: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: the host passes a live plugin and a C string.
    unsafe {
        answer(raw, false, |plugin| {
            let is_possible = supports(raw, api, is_floating) && plugin.window().is_none();
            let Some(window) = is_possible.then(|| plugin.instance.window()).flatten() else { return false };
            plugin.window.replace(Some(window));
            plugin.has_window.store(true, Relaxed);
            call!(Some(plugin.host), request_process(plugin.host));
            true
        })
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes a live plugin.
    unsafe {
        answer(plugin, (), |plugin| {
            plugin.has_window.store(false, Relaxed);
            plugin.window.take().inspect(|window| window.close());
        })
    }
}

/// Runs `work` on the window, or returns false if there is no window.
unsafe fn about(plugin: *const clap_plugin, work: impl FnOnce(&dyn PluginWindow) -> bool) -> bool {
    // SAFETY: the caller passes a live plugin.
    unsafe { answer(plugin, false, |plugin| plugin.window().is_some_and(|window| work(&*window))) }
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe { about(plugin, |window| window.set_scale(scale)) }
}

unsafe extern "C" fn size(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: the host passes a live plugin, and places to write to.
    unsafe {
        let Some((width, height)) = width.as_mut().zip(height.as_mut()) else { return false };
        about(plugin, |window| {
            [*width, *height] = window.size();
            true
        })
    }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn hint(_: *const clap_plugin, place: *mut clap_gui_resize_hints) -> bool {
    let hints = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    // SAFETY: the host passes a place to write to.
    unsafe { place.as_mut() }.map(|place| *place = hints).is_some()
}

unsafe extern "C" fn adjust(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: the host passes a live plugin, and a size to change.
    unsafe {
        let Some((width, height)) = width.as_mut().zip(height.as_mut()) else { return false };
        about(plugin, |window| {
            [*width, *height] = window.adjust([*width, *height]);
            true
        })
    }
}

unsafe extern "C" fn resize(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe {
        about(plugin, |window| {
            window.resize([width, height]);
            window.size() == [width, height]
        })
    }
}

unsafe extern "C" fn open(plugin: *const clap_plugin, parent: *const clap_window) -> bool {
    // SAFETY: the host passes a live plugin, and a window whose handle is of the kind that it names.
    // An X11 ID is as wide as a pointer.
    unsafe {
        let parent = parent.as_ref().filter(|parent| text(parent.api) == API);
        parent.is_some_and(|parent| about(plugin, |window| window.open(parent.specific.ptr)))
    }
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe { about(plugin, |window| window.set_visible(true)) }
}

unsafe extern "C" fn hide(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe { about(plugin, |window| window.set_visible(false)) }
}

//! The plugin object that a CLAP host holds, and the notifications that it sends on the main thread.

use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, OnceLock};

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_INFO, CLAP_PARAM_RESCAN_TEXT, CLAP_PARAM_RESCAN_VALUES,
    clap_host_params,
};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT, clap_host_preset_load};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::voice_info::{CLAP_EXT_VOICE_INFO, clap_host_voice_info};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use super::calls::call;
use crate::plugin::nice::Description;
use crate::plugin::{Instance, PluginWindow};
use crate::shared::{Notification, catch_panic};

/// `raw.plugin_data` points to nice-plug's wrapper, so the wrapper's extensions also accept this object.
#[repr(C)]
pub(super) struct Plugin {
    pub raw: clap_plugin,
    /// The window uses `instance`, so it is declared, and dropped, first.
    pub window: RefCell<Option<Rc<dyn PluginWindow>>>,
    pub instance: Instance,
    pub wrapper: Arc<Wrapper<Description>>,
    pub host: &'static clap_host,
    pub services: OnceLock<Services>,
    /// The tail as it was when the host was last told of a change.
    pub known_tail: AtomicU32,
    /// Whether there is a window, whose keys can play notes that the host knows nothing of.
    pub has_window: AtomicBool,
}

/// The host's extensions, which outlive the plugin.
#[derive(Clone, Copy, Default)]
pub(super) struct Services {
    pub gui: Option<&'static clap_host_gui>,
    pub params: Option<&'static clap_host_params>,
    pub presets: Option<&'static clap_host_preset_load>,
    pub state: Option<&'static clap_host_state>,
    pub tail: Option<&'static clap_host_tail>,
    pub voices: Option<&'static clap_host_voice_info>,
}

/// Answers one of the host's calls, with `failure` if that panics.
///
/// # Safety
///
/// `plugin` is null, or one of ours that has not been destroyed.
pub(super) unsafe fn answer<T: Copy>(
    plugin: *const clap_plugin,
    failure: T,
    work: impl FnOnce(&Plugin) -> T,
) -> T {
    // SAFETY: each `clap_plugin` that we hand out starts a `Plugin`.
    catch_panic(failure, || unsafe { plugin.cast::<Plugin>().as_ref() }.map_or(failure, work))
}

impl Plugin {
    pub fn init(&self) {
        // SAFETY: each ID names the type that it is taken as.
        self.services.get_or_init(|| unsafe {
            Services {
                gui: self.service(CLAP_EXT_GUI),
                params: self.service(CLAP_EXT_PARAMS),
                presets: self
                    .service(CLAP_EXT_PRESET_LOAD)
                    .or_else(|| self.service(CLAP_EXT_PRESET_LOAD_COMPAT)),
                state: self.service(CLAP_EXT_STATE),
                tail: self.service(CLAP_EXT_TAIL),
                voices: self.service(CLAP_EXT_VOICE_INFO),
            }
        });
        let host = self.host;
        // SAFETY: any thread may request a callback, and none of our threads outlives the plugin.
        let waker = move || _ = unsafe { call!(Some(host), request_callback(host)) };
        self.instance.shared.outbox.set_waker(waker);
    }

    unsafe fn service<T>(&self, id: &CStr) -> Option<&'static T> {
        // SAFETY: the caller names the right type.
        unsafe { call!(Some(self.host), get_extension(self.host, id.as_ptr()))?.cast::<T>().as_ref() }
    }

    /// One of the extensions of nice-plug's wrapper, or null.
    pub fn described(&self, id: &CStr) -> *const c_void {
        let find = self.wrapper.clap_plugin.borrow().get_extension;
        // SAFETY: `raw` points to the wrapper, which is alive.
        find.map_or(std::ptr::null(), |find| unsafe { find(&self.raw, id.as_ptr()) })
    }

    pub fn services(&self) -> Services {
        self.services.get().copied().unwrap_or_default()
    }

    /// A new handle to the window. A borrow would panic if the host called back while it was held.
    pub fn window(&self) -> Option<Rc<dyn PluginWindow>> {
        self.window.borrow().clone()
    }

    /// Has the host read the values again if `has_new_values`, and the names if they have changed. Main
    /// thread only.
    pub fn rescan(&self, has_new_values: bool) {
        let values = if has_new_values { CLAP_PARAM_RESCAN_VALUES } else { 0 };
        let names =
            if self.instance.take_renaming() { CLAP_PARAM_RESCAN_INFO | CLAP_PARAM_RESCAN_TEXT } else { 0 };
        if values | names != 0 {
            // SAFETY: this is the main thread, and the flags are allowed while active.
            unsafe { call!(self.services().params, rescan(self.host, values | names)) };
        }
    }

    pub fn on_main_thread(&self) {
        let (outbox, services, host) = (&self.instance.shared.outbox, self.services(), self.host);
        self.rescan(outbox.take(Notification::Values));
        // SAFETY: this is the main thread.
        unsafe {
            if outbox.take(Notification::Edits) {
                call!(services.params, request_flush(host));
            }
            if outbox.take(Notification::Unsaved) {
                call!(services.state, mark_dirty(host));
            }
            if outbox.take(Notification::Voices) {
                call!(services.voices, changed(host));
            }
            if let Some(window) = self.window()
                && let Some([width, height]) = window.take_wanted_size()
                && call!(services.gui, request_resize(host, width, height)) == Some(true)
            {
                window.resize([width, height]);
            }
        }
    }
}

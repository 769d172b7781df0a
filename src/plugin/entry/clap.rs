//! The CLAP entry point.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null, null_mut};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, OnceLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use super::{Hatch, is_connected};
use crate::plugin::instrument::Ouro;

#[unsafe(export_name = "clap_entry")]
#[used]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};
static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create),
};
static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Ouro>);
static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// What the host holds. The wrapper finds itself through `plugin_data`, so a copy serves it as well.
#[repr(C)]
struct Guard {
    outer: clap_plugin,
    inner: clap_plugin,
    hatch: *const Hatch,
    host: *const clap_host,
    host_tail: OnceLock<clap_host_tail>,
    /// The tail as it was when the host was last told of a change.
    known_tail: AtomicU32,
}

extern "C" fn init(_path: *const c_char) -> bool {
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { from_ref(&FACTORY).cast() } else { null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string.
    if host.is_null() || !unsafe { is(id, DESCRIPTOR.clap_id()) } {
        return null();
    }
    // SAFETY: a host outlives its plugins.
    let (wrapper, hatch) = Hatch::around(|| unsafe { Wrapper::<Ouro>::new(host) });
    let inner = *wrapper.clap_plugin.borrow();
    // The wrapper's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    let outer = clap_plugin {
        init: Some(init_plugin),
        destroy: Some(destroy),
        process: Some(process),
        get_extension: Some(extension),
        ..inner
    };
    let (host_tail, known_tail) = Default::default();
    Box::into_raw(Box::new(Guard { outer, inner, hatch, host, host_tail, known_tail })).cast()
}

unsafe extern "C" fn init_plugin(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes a live plugin, and answers this ID with this type.
    unsafe {
        let guard = parts(plugin).0;
        if let Some(&tail) = host_extension(guard.host, CLAP_EXT_TAIL).cast::<clap_host_tail>().as_ref() {
            let _ = guard.host_tail.set(tail);
        }
        guard.inner.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: this is the box from `create`, and the host's last call with it.
    unsafe {
        let guard = Box::from_raw(plugin.cast::<Guard>().cast_mut());
        guard.inner.destroy.inspect(|destroy| destroy(&guard.inner));
    }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host passes a live plugin, and a block whose counts describe its arrays.
    unsafe {
        let (guard, hatch) = parts(plugin);
        let (Some(process), Some(mut block)) = (guard.inner.process, block.as_ref().copied()) else {
            return CLAP_PROCESS_ERROR;
        };
        let has_samples = |bus: &clap_audio_buffer| is_connected(bus.data32, bus.channel_count as usize);
        if block.frames_count == 0
            || block.audio_inputs_count == 0
            || !block.audio_inputs.as_ref().is_some_and(has_samples)
        {
            (block.audio_inputs, block.audio_inputs_count) = (null(), 0);
        }
        let status = if block.frames_count > 0 {
            process(plugin, &block)
        } else {
            hatch.empty_block(|data32| {
                let mut output = clap_audio_buffer {
                    data32,
                    data64: null_mut(),
                    channel_count: 2,
                    latency: 0,
                    constant_mask: 0,
                };
                (block.frames_count, block.audio_outputs, block.audio_outputs_count) =
                    (1, &raw mut output, 1);
                process(plugin, &block)
            })
        };
        let tail = hatch.tail.load(Relaxed);
        if guard.known_tail.swap(tail, Relaxed) != tail
            && let Some(changed) = guard.host_tail.get().and_then(|tail| tail.changed)
        {
            changed(guard.host);
        }
        status
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a live plugin and a C string.
    unsafe {
        if is(id, CLAP_EXT_STATE) {
            from_ref(&STATE).cast()
        } else if is(id, CLAP_EXT_TAIL) {
            from_ref(&TAIL).cast()
        } else if is(id, CLAP_EXT_GUI) && host_extension(parts(plugin).0.host, CLAP_EXT_GUI).is_null() {
            null()
        } else {
            inner_extension(plugin, id)
        }
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host passes a live plugin and stream.
    unsafe { inner_state(plugin).and_then(|state| state.save).is_some_and(|save| save(plugin, stream)) }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes a live plugin and stream.
    unsafe {
        inner_state(plugin).and_then(|state| state.load).is_some_and(|load| load(plugin, stream))
            && parts(plugin).1.took_state()
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes a live plugin.
    unsafe { parts(plugin).1.tail.load(Relaxed) }
}

unsafe fn parts<'a>(plugin: *const clap_plugin) -> (&'a Guard, &'a Hatch) {
    // SAFETY: every plugin that `create` hands out starts a guard, whose wrapper keeps the hatch.
    unsafe {
        let guard = &*plugin.cast::<Guard>();
        (guard, &*guard.hatch)
    }
}

unsafe fn host_extension(host: *const clap_host, id: &CStr) -> *const c_void {
    // SAFETY: a host outlives its plugins.
    unsafe { (*host).get_extension.map_or(null(), |extension| extension(host, id.as_ptr())) }
}

unsafe fn inner_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the caller passes a live plugin.
    unsafe { parts(plugin).0.inner.get_extension.map_or(null(), |extension| extension(plugin, id)) }
}

unsafe fn inner_state(plugin: *const clap_plugin) -> Option<clap_plugin_state> {
    // SAFETY: this ID names this type.
    unsafe { inner_extension(plugin, CLAP_EXT_STATE.as_ptr()).cast::<clap_plugin_state>().as_ref().copied() }
}

unsafe fn is(text: *const c_char, expected: &CStr) -> bool {
    // SAFETY: the caller passes null or a C string.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == expected
}

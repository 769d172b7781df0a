//! CLAP's `clap_plugin` table: creation, activation, and the look-up of extensions.

use std::ffi::{c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::audio_ports::CLAP_EXT_AUDIO_PORTS;
use clap_sys::ext::audio_ports_config::CLAP_EXT_AUDIO_PORTS_CONFIG;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::CLAP_EXT_LATENCY;
use clap_sys::ext::note_ports::*;
use clap_sys::ext::params::CLAP_EXT_PARAMS;
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT};
use clap_sys::ext::remote_controls::{CLAP_EXT_REMOTE_CONTROLS, CLAP_EXT_REMOTE_CONTROLS_COMPAT};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render};
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::voice_info::*;
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use super::calls::{fill, text};
use super::plugin::{Plugin, answer};
use super::{events, gui, params, storage};
use crate::engine::Param;
use crate::plugin::nice::Description;
use crate::plugin::{HasWindow, Instance};
use crate::shared::catch_panic;

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static VOICES: clap_plugin_voice_info = clap_plugin_voice_info { get: Some(voices) };
static NOTE_PORTS: clap_plugin_note_ports =
    clap_plugin_note_ports { count: Some(count_note_ports), get: Some(note_port) };
static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };

/// # Safety
///
/// `host` outlives the plugin.
pub(super) unsafe fn create(host: *const clap_host) -> *const clap_plugin {
    // SAFETY: by the caller's promise.
    let (wrapper, host) = unsafe { (Wrapper::<Description>::new(host), &*host) };
    let raw = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        start_processing: Some(start_processing),
        stop_processing: Some(stop_processing),
        reset: Some(reset),
        process: Some(events::process),
        get_extension: Some(extension),
        on_main_thread: Some(on_main_thread),
        ..*wrapper.clap_plugin.borrow()
    };
    let (window, services, known_tail, has_window) = Default::default();
    let plugin =
        Plugin { raw, window, instance: Instance::new(), wrapper, host, services, known_tail, has_window };
    Box::into_raw(Box::new(plugin)).cast()
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe {
        answer(plugin, false, |plugin| {
            plugin.init();
            true
        })
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: this is the box from `create`, and the host's last call with it.
    catch_panic((), || drop(unsafe { Box::from_raw(plugin.cast::<Plugin>().cast_mut()) }));
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, _shortest: u32, longest: u32) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe { answer(plugin, false, |plugin| plugin.instance.activate(rate, longest as usize)) }
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host passes a live plugin.
    unsafe { answer(plugin, (), |plugin| plugin.instance.deactivate()) }
}

/// Resets only if a note sounds, as its note-off may have been missed. Waking from silence keeps pedals
/// and wheels.
unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe { answer(plugin, (), |plugin| plugin.instance.reset(|is_sounding| is_sounding)) };
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: the host passes a live plugin.
    unsafe { answer(plugin, (), |plugin| plugin.instance.reset(|_| true)) }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host passes a live plugin.
    unsafe { answer(plugin, (), Plugin::on_main_thread) }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    let id = match unsafe { text(id) } {
        id if id == CLAP_EXT_PRESET_LOAD_COMPAT => CLAP_EXT_PRESET_LOAD,
        id if id == CLAP_EXT_REMOTE_CONTROLS_COMPAT => CLAP_EXT_REMOTE_CONTROLS,
        id => id,
    };
    let described =
        [CLAP_EXT_AUDIO_PORTS, CLAP_EXT_AUDIO_PORTS_CONFIG, CLAP_EXT_LATENCY, CLAP_EXT_REMOTE_CONTROLS];
    let find = |plugin: &Plugin| match id {
        _ if id == CLAP_EXT_PARAMS => from_ref(&params::PARAMS).cast(),
        _ if id == CLAP_EXT_STATE => from_ref(&storage::STATE).cast(),
        _ if id == CLAP_EXT_PRESET_LOAD => from_ref(&storage::PRESETS).cast(),
        _ if id == CLAP_EXT_NOTE_PORTS => from_ref(&NOTE_PORTS).cast(),
        _ if id == CLAP_EXT_TAIL => from_ref(&TAIL).cast(),
        _ if id == CLAP_EXT_VOICE_INFO => from_ref(&VOICES).cast(),
        _ if id == CLAP_EXT_RENDER => from_ref(&RENDER).cast(),
        _ if id == CLAP_EXT_GUI && Instance::has_window() => from_ref(&gui::GUI).cast(),
        _ if described.contains(&id) => plugin.described(id),
        _ => null(),
    };
    // SAFETY: the host passes a live plugin.
    unsafe { answer(plugin, null(), find) }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes a live plugin.
    unsafe { answer(plugin, 0, |plugin| plugin.instance.tail()) }
}

unsafe extern "C" fn voices(plugin: *const clap_plugin, info: *mut clap_voice_info) -> bool {
    // SAFETY: the host passes a live plugin, and a place to write to.
    unsafe {
        answer(plugin, false, |plugin| {
            let (voice_count, voice_capacity) =
                (plugin.instance.polyphony(), Param::VOICE_COUNT.info().max as u32);
            let flags = CLAP_VOICE_INFO_SUPPORTS_OVERLAPPING_NOTES;
            info.as_mut().map(|info| *info = clap_voice_info { voice_count, voice_capacity, flags }).is_some()
        })
    }
}

extern "C" fn count_note_ports(_: *const clap_plugin, is_input: bool) -> u32 {
    is_input.into()
}

unsafe extern "C" fn note_port(
    _: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_note_port_info,
) -> bool {
    // SAFETY: the host passes a place to write to.
    let Some(info) = unsafe { info.as_mut() }.filter(|_| index == 0 && is_input) else { return false };
    info.supported_dialects = CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE;
    (info.id, info.preferred_dialect) = (0, CLAP_NOTE_DIALECT_CLAP);
    fill(&mut info.name, "Note Input");
    true
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: i32) -> bool {
    // SAFETY: the host passes a live plugin.
    unsafe {
        answer(plugin, (), |plugin| plugin.instance.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed))
    };
    true
}

//! CLAP's parameter extension: descriptions, values and texts.

use std::ffi::c_char;

use clap_sys::ext::params::*;
use clap_sys::plugin::clap_plugin;

use super::calls::{call, fill, text};
use super::events::{flush, travel, value};
use super::plugin::{Plugin, answer};
use crate::plugin::parameters::{Hosted, ORDER};

pub(super) static PARAMS: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(describe),
    get_value: Some(get),
    value_to_text: Some(show),
    text_to_value: Some(read),
    flush: Some(flush),
};

extern "C" fn count(_: *const clap_plugin) -> u32 {
    ORDER.len() as u32
}

unsafe extern "C" fn describe(raw: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    // SAFETY: the host passes a live plugin and a place, which nice-plug's wrapper fills if it succeeds.
    unsafe {
        answer(raw, false, |plugin| {
            let Some(&param) = ORDER.get(index as usize) else { return false };
            let declared = plugin.described(CLAP_EXT_PARAMS).cast::<clap_plugin_params>().as_ref();
            let is_known = call!(declared, get_info(raw, index, info)) == Some(true);
            if is_known {
                fill(&mut (*info).name, &plugin.instance.titles.name(param));
                (*info).default_value = value(param, ((*info).default_value / (*info).max_value) as f32);
                (*info).flags |= if param.is_choice() { CLAP_PARAM_IS_ENUM } else { 0 };
                (*info).flags &= if param.address.layer > 0 { !CLAP_PARAM_IS_MODULATABLE } else { !0 };
            }
            is_known
        })
    }
}

/// Answers a question about the parameter with this number.
unsafe fn about(
    plugin: *const clap_plugin,
    number: u32,
    work: impl FnOnce(&Plugin, Hosted) -> Option<()>,
) -> bool {
    // SAFETY: the caller passes a live plugin.
    unsafe {
        answer(plugin, false, |plugin| {
            Hosted::by_number(number).and_then(|param| work(plugin, param)).is_some()
        })
    }
}

unsafe extern "C" fn get(plugin: *const clap_plugin, number: u32, place: *mut f64) -> bool {
    // SAFETY: the host passes a live plugin, and a place to write to.
    unsafe {
        about(plugin, number, |plugin, param| {
            place
                .as_mut()
                .map(|place| *place = value(param, plugin.instance.shared.knobs.travel(param.address)))
        })
    }
}

unsafe extern "C" fn show(
    plugin: *const clap_plugin,
    number: u32,
    value: f64,
    place: *mut c_char,
    size: u32,
) -> bool {
    // SAFETY: the host passes a live plugin, and a place of this size.
    unsafe {
        about(plugin, number, |plugin, param| {
            let titles = &plugin.instance.titles;
            let shown = format!("{} {}", titles.text(param, travel(param, value)), titles.unit(param));
            (!place.is_null() && size > 0)
                .then(|| fill(std::slice::from_raw_parts_mut(place, size as usize), shown.trim_end()))
        })
    }
}

unsafe extern "C" fn read(
    plugin: *const clap_plugin,
    number: u32,
    typed: *const c_char,
    place: *mut f64,
) -> bool {
    // SAFETY: the host passes a live plugin, a C string, and a place to write to.
    unsafe {
        about(plugin, number, |plugin, param| {
            let travel = plugin.instance.titles.read(param, text(typed).to_str().ok()?)?;
            place.as_mut().map(|place| *place = value(param, travel))
        })
    }
}

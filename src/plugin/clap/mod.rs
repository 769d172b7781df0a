//! CLAP: the entry point and the factory.
#![allow(unsafe_code)]

mod calls;
mod copies;
mod discovery;
mod events;
mod gui;
mod params;
mod plugin;
mod storage;
mod vtable;

use std::ffi::{c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::LazyLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::PluginDescriptor;

use self::calls::text;
use super::nice::Description;
use crate::shared::{catch_panic, with_large_stack};

// The unit tests have nice-plug export its own entry under this name.
#[cfg_attr(not(test), unsafe(export_name = "clap_entry"))]
#[used]
pub(super) static ENTRY: clap_plugin_entry = clap_plugin_entry {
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
static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Description>);

extern "C" fn init(_path: *const c_char) -> bool {
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    match unsafe { text(id) } {
        id if id == CLAP_PLUGIN_FACTORY_ID => from_ref(&FACTORY).cast(),
        id if id == CLAP_PRESET_DISCOVERY_FACTORY_ID || id == CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT => {
            from_ref(&discovery::FACTORY).cast()
        }
        _ => null(),
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    catch_panic(null(), || if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() })
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string, and outlives its plugins.
    catch_panic(null(), || unsafe {
        if host.is_null() || text(id) != DESCRIPTOR.clap_id() {
            null()
        } else {
            with_large_stack(|| vtable::create(host))
        }
    })
}

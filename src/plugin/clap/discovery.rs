//! Lists the factory's and the user's presets for a host's own browser.

use std::ffi::{CStr, c_char, c_void};
use std::path::PathBuf;
use std::ptr::{from_ref, null};

use clap_sys::factory::preset_discovery::*;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;

use super::calls::{c_string, call, path, text};
use super::copies;
use crate::Patch;
use crate::files::catalog;
use crate::plugin::nice::Description;
use crate::shared::{catch_panic, with_large_stack};

const ID: &CStr = c"ouro.presets";

pub(super) static FACTORY: clap_preset_discovery_factory = clap_preset_discovery_factory {
    count: Some(count),
    get_descriptor: Some(descriptor),
    create: Some(create),
};

static DESCRIPTOR: clap_preset_discovery_provider_descriptor = clap_preset_discovery_provider_descriptor {
    clap_version: CLAP_VERSION,
    id: ID.as_ptr(),
    name: c"Ouro's presets".as_ptr(),
    vendor: c"Ouro".as_ptr(),
};

fn succeeds(work: impl FnOnce() -> bool) -> bool {
    catch_panic(false, || with_large_stack(work))
}

extern "C" fn count(_: *const clap_preset_discovery_factory) -> u32 {
    1
}

extern "C" fn descriptor(
    _: *const clap_preset_discovery_factory,
    index: u32,
) -> *const clap_preset_discovery_provider_descriptor {
    if index == 0 { from_ref(&DESCRIPTOR) } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_preset_discovery_factory,
    indexer: *const clap_preset_discovery_indexer,
    id: *const c_char,
) -> *const clap_preset_discovery_provider {
    // SAFETY: the host passes a C string.
    if indexer.is_null() || unsafe { text(id) } != ID {
        return null();
    }
    Box::into_raw(Box::new(clap_preset_discovery_provider {
        desc: &DESCRIPTOR,
        provider_data: indexer.cast_mut().cast(),
        init: Some(init),
        destroy: Some(destroy),
        get_metadata: Some(list),
        get_extension: Some(extension),
    }))
}

unsafe extern "C" fn destroy(provider: *const clap_preset_discovery_provider) {
    // SAFETY: this is the box from `create`, and the host's last call with it.
    drop(unsafe { Box::from_raw(provider.cast_mut()) });
}

extern "C" fn extension(_: *const clap_preset_discovery_provider, _: *const c_char) -> *const c_void {
    null()
}

unsafe extern "C" fn init(provider: *const clap_preset_discovery_provider) -> bool {
    // SAFETY: the indexer outlives its provider, and copies what it is shown.
    succeeds(|| unsafe {
        let indexer = &*(*provider).provider_data.cast::<clap_preset_discovery_indexer>();
        let declare = |flags, name: &CStr, folder: Option<PathBuf>| {
            let folder = folder.map(|folder| c_string(folder.into_os_string().into_encoded_bytes()));
            let (kind, location) = match &folder {
                Some(folder) => (CLAP_PRESET_DISCOVERY_LOCATION_FILE, folder.as_ptr()),
                None => (CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN, null()),
            };
            let place = clap_preset_discovery_location { flags, name: name.as_ptr(), kind, location };
            call!(Some(indexer), declare_location(indexer, &place));
        };
        let files = clap_preset_discovery_filetype {
            name: c"Ouro preset".as_ptr(),
            description: c"A sound for Ouro".as_ptr(),
            file_extension: c"toml".as_ptr(),
        };
        call!(Some(indexer), declare_filetype(indexer, &files));
        declare(CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT, c"Factory", copies::refresh());
        // Create the user's folder now: a host may ask only once, and cannot watch a missing folder.
        let folder = catalog::user_folder().ok().and_then(|folder| std::path::absolute(folder).ok());
        if let Some(folder) = folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()) {
            declare(CLAP_PRESET_DISCOVERY_IS_USER_CONTENT, c"User", Some(folder));
        }
        true
    })
}

unsafe extern "C" fn list(
    _: *const clap_preset_discovery_provider,
    kind: u32,
    location: *const c_char,
    receiver: *const clap_preset_discovery_metadata_receiver,
) -> bool {
    // SAFETY: the host passes a C string and a live receiver.
    succeeds(|| unsafe {
        let Some(receiver) = receiver.as_ref() else { return false };
        match kind {
            CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => {
                // The host may stop the listing early, which is not an error.
                let _ = catalog::factory()
                    .into_iter()
                    .all(|preset| describe(receiver, &preset.patch, c_string(preset.name).as_ptr()));
                true
            }
            CLAP_PRESET_DISCOVERY_LOCATION_FILE => {
                let file = path(text(location));
                // The host crawls the whole folder. Skip hidden files, as Ouro's own browser does.
                let within = catalog::user_folder().ok().and_then(|folder| file.strip_prefix(folder).ok());
                if within
                    .is_some_and(|within| within.iter().any(|part| part.as_encoded_bytes().starts_with(b".")))
                {
                    return true;
                }
                let patch = copies::read(&file).inspect_err(|why| {
                    call!(Some(receiver), on_error(receiver, 0, c_string(why.to_string()).as_ptr()));
                });
                patch.map(|patch| describe(receiver, &patch, null())).is_ok()
            }
            _ => false,
        }
    })
}

/// Describes one preset to the host, and says whether it wants more.
unsafe fn describe(to: &clap_preset_discovery_metadata_receiver, patch: &Patch, key: *const c_char) -> bool {
    let [name, id, description, category] =
        [&patch.name, Description::CLAP_ID, &patch.description, &patch.category.to_lowercase()].map(c_string);
    // SAFETY: the caller passes null or a C string, and the host copies what it is shown.
    unsafe {
        if call!(Some(to), begin_preset(to, name.as_ptr(), key)) != Some(true) {
            return false;
        }
        call!(
            Some(to),
            add_plugin_id(to, &clap_universal_plugin_id { abi: c"clap".as_ptr(), id: id.as_ptr() })
        );
        call!(Some(to), add_feature(to, c"instrument".as_ptr()));
        if !category.is_empty() {
            call!(Some(to), add_feature(to, category.as_ptr()));
        }
        if !description.is_empty() {
            call!(Some(to), set_description(to, description.as_ptr()));
        }
    }
    true
}

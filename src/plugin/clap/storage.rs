//! Saving and loading the state, and loading the presets that a host's browser has found.

use std::ffi::c_char;
use std::io::{self, Read, Write};

use clap_sys::ext::preset_load::clap_plugin_preset_load;
use clap_sys::ext::state::clap_plugin_state;
use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_LOCATION_FILE, CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN,
};
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::calls::{c_string, call, path, text};
use super::copies;
use super::plugin::answer;
use crate::plugin::state;
use crate::shared::with_large_stack;
use crate::{Error, Patch};

pub(super) static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
pub(super) static PRESETS: clap_plugin_preset_load =
    clap_plugin_preset_load { from_location: Some(load_preset) };

/// A host's stream, which may read or write fewer bytes than it is asked to.
struct Stream<'a, T>(&'a T);

fn count(answer: Option<i64>, most: usize) -> io::Result<usize> {
    answer
        .and_then(|count| count.try_into().ok())
        .filter(|&count| count <= most)
        .ok_or(io::ErrorKind::Other.into())
}

impl Read for Stream<'_, clap_istream> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = buffer.len();
        // SAFETY: the buffer has this size.
        count(unsafe { call!(Some(self.0), read(self.0, buffer.as_mut_ptr().cast(), size as u64)) }, size)
    }
}

impl Write for Stream<'_, clap_ostream> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let size = buffer.len();
        // SAFETY: the buffer has this size.
        count(unsafe { call!(Some(self.0), write(self.0, buffer.as_ptr().cast(), size as u64)) }, size)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host passes a live plugin and stream.
    unsafe {
        answer(plugin, false, |plugin| {
            let json = state::to_json(&plugin.instance.shared);
            let bytes = [&(json.len() as u64).to_le_bytes()[..], &json].concat();
            stream.as_ref().is_some_and(|stream| Stream(stream).write_all(&bytes).is_ok())
        })
    }
}

/// Reads a state's JSON, which follows its length as a little-endian 64-bit number.
fn read_state(mut stream: impl Read) -> Option<Vec<u8>> {
    let (mut length, mut json) = ([0; 8], Vec::new());
    stream.read_exact(&mut length).ok()?;
    let length = Some(u64::from_le_bytes(length)).filter(|&length| length <= state::LONGEST as u64)?;
    (stream.take(length).read_to_end(&mut json).ok()? as u64 == length).then_some(json)
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes a live plugin and stream.
    unsafe {
        answer(plugin, false, |plugin| {
            let json = stream.as_ref().and_then(|stream| read_state(Stream(stream)));
            let is_loaded = plugin.instance.load_state(&json.unwrap_or_default());
            plugin.rescan(is_loaded);
            is_loaded
        })
    }
}

unsafe extern "C" fn load_preset(
    plugin: *const clap_plugin,
    kind: u32,
    location: *const c_char,
    key: *const c_char,
) -> bool {
    // SAFETY: the host passes a live plugin and C strings, on its main thread.
    unsafe {
        answer(plugin, false, |plugin| {
            let find = || match kind {
                CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => Patch::preset(&text(key).to_string_lossy()),
                CLAP_PRESET_DISCOVERY_LOCATION_FILE => copies::read(&path(text(location))),
                _ => Err(Error::new("Ouro keeps no presets in that kind of place")),
            };
            let (browser, host) = (plugin.services().presets, plugin.host);
            match with_large_stack(|| find().map(|patch| state::load_preset(&plugin.instance.shared, patch)))
            {
                Ok(()) => {
                    plugin.rescan(true);
                    call!(browser, loaded(host, kind, location, key));
                    true
                }
                Err(why) => {
                    let message = c_string(why.to_string());
                    call!(browser, on_error(host, kind, location, key, 0, message.as_ptr()));
                    false
                }
            }
        })
    }
}

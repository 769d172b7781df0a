//! Calling a host's functions, and passing strings to and from it.

use std::ffi::{CStr, CString, c_char};
use std::path::PathBuf;

/// Calls a function in an optional C table, or gives `None` if either is missing. The call is unsafe.
macro_rules! call {
    ($table:expr, $function:ident($($argument:expr),*)) => {
        $table.and_then(|table| table.$function).map(|function| function($($argument),*))
    };
}
pub(super) use call;

/// Borrows a C string. Null counts as empty.
///
/// # Safety
///
/// `text` is null or a C string that outlives the result.
pub(super) unsafe fn text<'a>(text: *const c_char) -> &'a CStr {
    // SAFETY: by the caller's promise.
    if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } }
}

pub(super) fn c_string(text: impl Into<Vec<u8>>) -> CString {
    let mut bytes = text.into();
    bytes.retain(|&byte| byte != 0);
    CString::new(bytes).unwrap_or_default()
}

/// Reads a host's path, which is any bytes on Unix and UTF-8 elsewhere.
pub(super) fn path(text: &CStr) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes()).into();
    #[cfg(not(unix))]
    return text.to_string_lossy().into_owned().into();
}

/// Writes `text` as a C string, cut at the last whole character that fits.
pub(super) fn fill(place: &mut [c_char], text: &str) {
    let fitting = &text[..text.floor_char_boundary(place.len().saturating_sub(1))];
    place.iter_mut().zip(fitting.bytes().chain([0])).for_each(|(place, byte)| *place = byte as c_char);
}

//! Calling a host's functions, and passing strings to and from it.

use std::ffi::{CStr, CString, c_char};
use std::path::PathBuf;

/// Calls a function in one of the host's tables, if both are there. It expands to an unsafe call.
macro_rules! call {
    ($table:expr, $function:ident($($argument:expr),*)) => {
        $table.and_then(|table| table.$function).map(|function| function($($argument),*))
    };
}
pub(super) use call;

/// Empty for null.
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

/// Paths are UTF-8, except that on Unix they may be any bytes.
pub(super) fn path(text: &CStr) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes()).into();
    #[cfg(not(unix))]
    return text.to_string_lossy().into_owned().into();
}

/// Copies as many whole characters as fit, and a zero.
pub(super) fn fill(place: &mut [c_char], text: &str) {
    let fitting = &text[..text.floor_char_boundary(place.len().saturating_sub(1))];
    place.iter_mut().zip(fitting.bytes().chain([0])).for_each(|(place, byte)| *place = byte as c_char);
}

//! Answering a host's calls, and passing strings and bytes to and from it.

use std::ffi::CStr;

use vst3::ComRef;
use vst3::Steinberg::Vst::{String128, TChar};
use vst3::Steinberg::*;

use crate::plugin::state;
use crate::shared::catch_panic;

/// Answers with an error if `work` panics.
pub(super) fn guard(work: impl FnOnce() -> tresult) -> tresult {
    catch_panic(kInternalError, work)
}

pub(super) fn verdict(is_true: bool) -> tresult {
    if is_true { kResultTrue } else { kResultFalse }
}

/// # Safety
///
/// `place` is null or can be written to.
pub(super) unsafe fn give<T>(place: *mut T, value: T) -> tresult {
    if place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: by the caller's promise.
    unsafe { place.write(value) };
    kResultOk
}

/// # Safety
///
/// `first` and `second` are each null or a C string.
pub(super) unsafe fn is_same(first: FIDString, second: FIDString) -> bool {
    // SAFETY: by the caller's promise.
    !first.is_null() && !second.is_null() && unsafe { CStr::from_ptr(first) == CStr::from_ptr(second) }
}

/// Converts `text` to VST3's UTF-16 string, cut at the last whole character that fits.
pub(super) fn wide(text: &str) -> String128 {
    let (mut wide, mut length) = ([0; 128], 0);
    for character in text.chars() {
        if length + character.len_utf16() < wide.len() {
            length += character.encode_utf16(&mut wide[length..]).len();
        }
    }
    wide
}

/// # Safety
///
/// `text` is null or ends in a zero.
pub(super) unsafe fn narrow(text: *const TChar) -> Option<String> {
    // SAFETY: by the caller's promise.
    let units = (0..).map(|index| unsafe { *text.add(index) }).take_while(|&unit| unit != 0);
    (!text.is_null()).then(|| char::decode_utf16(units).collect::<Result<_, _>>().ok())?
}

/// Reads a stream to its end. The host may give the bytes in pieces of any size, and need not support seeking.
pub(super) fn read_all(stream: ComRef<IBStream>) -> Vec<u8> {
    let (mut bytes, mut part) = (Vec::new(), [0u8; 4096]);
    while bytes.len() <= state::LONGEST {
        let mut count = 0;
        // SAFETY: `part` has this size. Some hosts report the last part as a failure.
        let outcome = unsafe { stream.read(part.as_mut_ptr().cast(), part.len() as i32, &mut count) };
        bytes.extend(part.iter().take(count.max(0) as usize));
        if outcome != kResultOk || count <= 0 {
            break;
        }
    }
    bytes
}

pub(super) fn write_all(stream: ComRef<IBStream>, mut bytes: &[u8]) -> bool {
    while !bytes.is_empty() {
        let mut count = 0;
        // SAFETY: the host only reads this many bytes.
        let outcome =
            unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), bytes.len() as i32, &mut count) };
        match bytes.get(count as usize..) {
            Some(rest) if outcome == kResultOk && count > 0 => bytes = rest,
            _ => return false,
        }
    }
    true
}

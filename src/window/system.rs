//! What differs from one system to the next.
#![allow(unsafe_code)]

use std::ptr::NonNull;

use egui::Vec2;
use raw_window_handle::{
    AppKitWindowHandle, HandleError, HasWindowHandle, RawWindowHandle, Win32WindowHandle, WindowHandle,
    XlibWindowHandle,
};

use crate::plugin::Parent;

/// baseview paces its frames with `-[NSView displayLinkWithTarget:selector:]`, which came with macOS 14.
/// This is that release's Darwin version, which unlike its own is never disguised for older hosts.
const OLDEST_DARWIN: u32 = 23;

pub(super) fn can_show_windows() -> bool {
    !cfg!(target_os = "macos") || is_new_enough(&kernel_release())
}

fn is_new_enough(darwin_release: &str) -> bool {
    darwin_release
        .split('.')
        .next()
        .and_then(|major| major.parse().ok())
        .is_some_and(|major: u32| major >= OLDEST_DARWIN)
}

fn kernel_release() -> String {
    #[cfg(unix)]
    // SAFETY: zeros are a valid `utsname`, and its texts end in a zero whether or not the call fills them.
    return unsafe {
        let mut names: libc::utsname = std::mem::zeroed();
        libc::uname(&mut names);
        std::ffi::CStr::from_ptr(names.release.as_ptr()).to_string_lossy().into_owned()
    };
    #[cfg(not(unix))]
    return String::new();
}

/// Call it before opening a window. baseview unloads libEGL with its last window, but each load leaves a
/// thread-local key behind, whose destructor a thread that ends later would call in unmapped memory.
pub(super) fn keep_opengl_loaded() {
    #[cfg(target_os = "linux")]
    {
        static LOADED: std::sync::Once = std::sync::Once::new();
        // SAFETY: this opens, and never closes, the library that baseview is about to open.
        let open = |name: &std::ffi::CStr| !unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_LAZY) }.is_null();
        LOADED.call_once(|| _ = open(c"libEGL.so.1") || open(c"libEGL.so"));
    }
}

/// A host's window.
pub(super) struct ParentWindow(RawWindowHandle);

impl ParentWindow {
    pub fn new(parent: Parent) -> Option<Self> {
        let parent = NonNull::new(parent)?;
        Some(Self(if cfg!(windows) {
            Win32WindowHandle::new((parent.as_ptr() as isize).try_into().ok()?).into()
        } else if cfg!(target_os = "macos") {
            AppKitWindowHandle::new(parent).into()
        } else {
            XlibWindowHandle::new(u32::try_from(parent.addr().get()).ok()? as std::ffi::c_ulong).into()
        }))
    }
}

impl HasWindowHandle for ParentWindow {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: a host keeps its window for as long as ours is in it.
        Ok(unsafe { WindowHandle::borrow_raw(self.0) })
    }
}

/// The screen that the user is working on, as far as it is known.
#[derive(Clone, Copy, Default)]
pub(super) struct Screen {
    /// In points on macOS, and elsewhere in pixels.
    pub size: Option<Vec2>,
    pub scale: Option<f64>,
}

impl Screen {
    /// The size in points, for a window of this scale.
    pub fn points(&self, scale: f64) -> Option<Vec2> {
        let size = self.size.filter(|size| size.min_elem() > 0.0)?;
        Some(if cfg!(target_os = "macos") { size } else { size / scale as f32 })
    }

    #[cfg(windows)]
    pub fn at_pointer() -> Self {
        use windows_sys::Win32::UI::HiDpi::GetDpiForSystem;
        use windows_sys::Win32::UI::WindowsAndMessaging::{GetSystemMetrics, SM_CXSCREEN, SM_CYSCREEN};
        // SAFETY: these only read settings, of the primary screen.
        let (size, dpi) = unsafe {
            ([SM_CXSCREEN, SM_CYSCREEN].map(|side| GetSystemMetrics(side) as f32), GetDpiForSystem())
        };
        Self { size: Some(size.into()), scale: Some(f64::from(dpi) / 96.0) }
    }

    #[cfg(target_os = "macos")]
    pub fn at_pointer() -> Self {
        #[link(name = "CoreGraphics", kind = "framework")]
        unsafe extern "C" {
            safe fn CGMainDisplayID() -> u32;
            safe fn CGDisplayPixelsWide(display: u32) -> usize;
            safe fn CGDisplayPixelsHigh(display: u32) -> usize;
        }
        let size = [CGDisplayPixelsWide(CGMainDisplayID()), CGDisplayPixelsHigh(CGMainDisplayID())];
        Self { size: Some(size.map(|points| points as f32).into()), scale: None }
    }
}

/// On macOS baseview's window needs no help.
#[cfg(target_os = "macos")]
pub(super) struct Native;

#[cfg(target_os = "macos")]
impl Native {
    pub fn new(_: &baseview::WindowContext, _is_embedded: bool) -> Self {
        Self
    }

    pub fn screen(&self) -> Screen {
        Screen::at_pointer()
    }

    pub fn tick(&self) {}

    pub fn painted(&mut self) {}

    pub fn correct(&mut self, _: &mut super::input::Stroke) -> bool {
        false
    }

    pub fn compose(&mut self, _: &mut super::input::Stroke) {}

    pub fn pass_key_on(&self) {}
}

#[cfg(test)]
mod tests {
    #[test]
    fn windows_are_shown_from_macos_14() {
        // macOS 10.15, 13.6, 14.0 and 15.1.
        assert_eq!(
            ["19.6.0", "22.6.0", "23.0.0", "24.1.0", ""].map(super::is_new_enough),
            [false, false, true, true, false]
        );
    }
}

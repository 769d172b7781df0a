//! What baseview 0.4 leaves undone on Windows.
//!
//! It takes every key message for its window out of the host's queue, whatever the editor makes of it,
//! and before Windows has turned it into text. A hook of ours, which runs around baseview's, mends both.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ptr::null_mut;
use std::rc::{Rc, Weak};

use baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetKeyState, VK_CONTROL, VK_MENU};
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use super::input::Stroke;
use super::system::Screen;

thread_local! {
    static HOOK: RefCell<Weak<Hook>> = const { RefCell::new(Weak::new()) };
}

/// One for all of a thread's windows.
struct Hook {
    handle: HHOOK,
    /// The window in which a text is being edited.
    typing: Cell<HWND>,
    /// Whether an editor has turned down the message that is being delivered.
    is_refused: Cell<bool>,
}

impl Drop for Hook {
    fn drop(&mut self) {
        // SAFETY: the hook is ours.
        unsafe { UnhookWindowsHookEx(self.handle) };
    }
}

pub(super) struct Native {
    window: HWND,
    hook: Rc<Hook>,
}

impl Native {
    /// baseview has set its hook by now, and the later of two hooks is called first.
    pub fn new(window: &WindowContext, _is_embedded: bool) -> Self {
        let window = match window.window_handle().map(|handle| handle.as_raw()) {
            Ok(RawWindowHandle::Win32(handle)) => handle.hwnd.get() as HWND,
            _ => null_mut(),
        };
        let hook = HOOK.with_borrow(Weak::upgrade).unwrap_or_else(|| {
            // SAFETY: it watches only the window's thread, and is removed before this code is unloaded.
            let handle = unsafe {
                let thread = GetWindowThreadProcessId(window, null_mut());
                if thread == 0 {
                    null_mut()
                } else {
                    SetWindowsHookExW(WH_GETMESSAGE, Some(watch), null_mut(), thread)
                }
            };
            Rc::new(Hook { handle, typing: Cell::new(null_mut()), is_refused: Cell::new(false) })
        });
        HOOK.set(Rc::downgrade(&hook));
        Self { window, hook }
    }

    pub fn screen(&self) -> Screen {
        Screen::at_pointer()
    }

    pub fn tick(&self) {}

    pub fn painted(&mut self) {}

    pub fn correct(&mut self, _: &mut Stroke) -> bool {
        false
    }

    pub fn compose(&mut self, _: &mut Stroke) {}

    pub fn set_typing(&self, is_typing: bool) {
        if is_typing || self.hook.typing.get() == self.window {
            self.hook.typing.set(if is_typing { self.window } else { null_mut() });
        }
    }

    pub fn pass_key_on(&self) {
        self.hook.is_refused.set(true);
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        self.set_typing(false);
    }
}

/// Windows calls it with each message that the thread takes from its queue.
unsafe extern "system" fn watch(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: with this code `message` points to a `MSG` that a hook may change. The calls take no
    // other pointer, and refuse a window that has gone.
    unsafe {
        let (place, next) = (message as *mut MSG, || CallNextHookEx(null_mut(), code, removal, message));
        let is_taken = code == HC_ACTION as i32 && removal == PM_REMOVE as WPARAM;
        let is_key = is_taken && (WM_KEYFIRST..=WM_KEYLAST).contains(&(*place).message);
        let hook = HOOK.try_with(|hook| hook.borrow().upgrade()).ok().flatten();
        let Some(hook) = hook.filter(|_| is_key) else { return next() };

        let key = *place;
        let is_shortcut = GetKeyState(VK_CONTROL.into()) < 0 && GetKeyState(VK_MENU.into()) >= 0;
        if key.message == WM_KEYDOWN && key.hwnd == hook.typing.get() && !is_shortcut {
            // Dead keys and Caps Lock count only in the text that this posts.
            TranslateMessage(&key);
        }
        hook.is_refused.set(false);
        let outcome = next();
        if hook.is_refused.take() {
            *place = MSG { hwnd: GetParent(key.hwnd), ..key };
        }
        outcome
    }
}

/// Before Windows 10 1803, and in Wine 8, baseview reads a process's DPI awareness by an older call, and
/// takes per-monitor awareness for none. There this claims the system's scale first, which it reads well.
#[cfg(feature = "gui")]
pub(super) fn claim_scale_on_old_systems() {
    use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleA, GetProcAddress};
    use windows_sys::s;
    // SAFETY: the names end in NUL, and user32 is linked.
    unsafe {
        if GetProcAddress(GetModuleHandleA(s!("user32")), s!("GetDpiAwarenessContextForProcess")).is_none() {
            SetProcessDPIAware();
        }
    }
}

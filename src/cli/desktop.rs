//! Running with no terminal.
#![cfg_attr(windows, allow(unsafe_code))]

use crate::Error;

/// Closes a console that Windows opened for this process alone, as it does for a shortcut to `ouro gui`.
pub(super) fn close_own_console() {
    #[cfg(windows)]
    // SAFETY: the list has room for the two IDs that it is said to.
    unsafe {
        use windows_sys::Win32::System::Console::{FreeConsole, GetConsoleProcessList};
        if GetConsoleProcessList([0; 2].as_mut_ptr(), 2) == 1 {
            FreeConsole();
        }
    }
}

/// In a message box on Windows, and elsewhere on standard error, which the desktop logs.
pub(super) fn show_error(error: &Error) {
    super::console::say(format_args!("error: {error}"));
    #[cfg(windows)]
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("Ouro")
        .set_description(error.to_string())
        .show();
}

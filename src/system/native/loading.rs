//! Keeping a plugin's code loaded.
#![allow(unsafe_code)]

/// Keeps this code in memory, for threads that cannot be joined.
pub(crate) fn stay_loaded() {
    let address = stay_loaded as *const std::ffi::c_void;
    #[cfg(unix)]
    // SAFETY: this opens again, and never closes, the library that is running.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(address, &mut found) != 0 && !found.dli_fname.is_null() {
            libc::dlopen(found.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
    #[cfg(windows)]
    {
        use windows_sys::Win32::System::LibraryLoader::*;
        let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
        // SAFETY: with these flags the name is an address within the module.
        unsafe { GetModuleHandleExW(flags, address.cast(), &mut std::ptr::null_mut()) };
    }
}

//! Stands in for the MTS-ESP library: the functions that a client calls, and tables that a test writes.
#![allow(non_snake_case, static_mut_refs)]

#[repr(C)]
pub struct Master {
    clients: i32,
    is_present: bool,
    /// The general table is last, after each channel's.
    tables: [[f64; 128]; 17],
    filtered: [[bool; 128]; 17],
    has_table: [bool; 16],
}

#[unsafe(no_mangle)]
pub static mut MASTER: Master = unsafe { std::mem::zeroed() };

macro_rules! functions {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty $body:block)*) => {$(
        #[unsafe(no_mangle)]
        pub extern "C" fn $name($($argument: $kind),*) -> $result {
            #[allow(unused_unsafe)]
            unsafe { $body }
        }
    )*};
}

functions! {
    fn MTS_RegisterClient() -> () { MASTER.clients += 1 }
    fn MTS_DeregisterClient() -> () { MASTER.clients -= 1 }
    fn MTS_HasMaster() -> bool { MASTER.is_present }
    fn MTS_GetScaleName() -> *const u8 { b"Test\0".as_ptr() }
    fn MTS_GetTuningTable() -> *const f64 { MASTER.tables[16].as_ptr() }
    fn MTS_ShouldFilterNote(key: u8, _channel: i8) -> bool { MASTER.filtered[16][key as usize] }
    fn MTS_UseMultiChannelTuning(channel: i8) -> bool { MASTER.has_table[channel as usize] }
    fn MTS_GetMultiChannelTuningTable(channel: i8) -> *const f64 { MASTER.tables[channel as usize].as_ptr() }
    fn MTS_ShouldFilterNoteMultiChannel(key: u8, channel: i8) -> bool { MASTER.filtered[channel as usize][key as usize] }
}

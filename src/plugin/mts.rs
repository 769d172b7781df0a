//! MTS-ESP: a master plugin tunes every client, through a library that the user has installed.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_schar};
use std::path::PathBuf;
use std::sync::LazyLock;

use crate::Engine;
use crate::dsp::pitch;
use crate::engine::{Event, Note};

/// The environment variable that names the library, where it is not in its usual place.
const LIBRARY_VARIABLE: &str = "OURO_MTS_LIBRARY";
/// MTS-ESP's number for "any channel".
const NO_CHANNEL: c_schar = -1;
const LONGEST_NAME: usize = 255;

/// The library is never unloaded, as the master's tuning tables live in it.
static LIBRARY: LazyLock<Option<Library>> = LazyLock::new(Library::load);

type Filter = unsafe extern "C" fn(c_char, c_schar) -> bool;

struct Library {
    register: unsafe extern "C" fn(),
    deregister: unsafe extern "C" fn(),
    has_master: unsafe extern "C" fn() -> bool,
    table: unsafe extern "C" fn() -> *const f64,
    filters: Filter,
    scale_name: unsafe extern "C" fn() -> *const c_char,
    channel_has_table: unsafe extern "C" fn(c_schar) -> bool,
    channel_table: unsafe extern "C" fn(c_schar) -> *const f64,
    channel_filters: Filter,
    _code: libloading::Library,
}

impl Library {
    fn path() -> Option<PathBuf> {
        std::env::var_os(LIBRARY_VARIABLE).map(PathBuf::from).or_else(|| {
            Some(if cfg!(windows) {
                PathBuf::from(std::env::var_os("CommonProgramFiles")?).join("MTS-ESP").join("LIBMTS.dll")
            } else if cfg!(target_os = "macos") {
                "/Library/Application Support/MTS-ESP/libMTS.dylib".into()
            } else {
                "/usr/local/lib/libMTS.so".into()
            })
        })
    }

    fn load() -> Option<Self> {
        // SAFETY: these are the library's names and types, and its code is kept beside them.
        unsafe {
            let code = libloading::Library::new(Self::path()?).ok()?;
            Some(Self {
                register: *code.get(b"MTS_RegisterClient\0").ok()?,
                deregister: *code.get(b"MTS_DeregisterClient\0").ok()?,
                has_master: *code.get(b"MTS_HasMaster\0").ok()?,
                table: *code.get(b"MTS_GetTuningTable\0").ok()?,
                filters: *code.get(b"MTS_ShouldFilterNote\0").ok()?,
                scale_name: *code.get(b"MTS_GetScaleName\0").ok()?,
                channel_has_table: *code.get(b"MTS_UseMultiChannelTuning\0").ok()?,
                channel_table: *code.get(b"MTS_GetMultiChannelTuningTable\0").ok()?,
                channel_filters: *code.get(b"MTS_ShouldFilterNoteMultiChannel\0").ok()?,
                _code: code,
            })
        }
    }
}

/// One instance's registration. The library's queries only read shared memory, from any thread.
pub(super) struct Client(&'static Library);

impl Client {
    pub fn register() -> Option<Self> {
        let library = LIBRARY.as_ref()?;
        // SAFETY: the call has no preconditions, and `drop` deregisters the client.
        unsafe { (library.register)() };
        Some(Self(library))
    }

    pub fn has_master(&self) -> bool {
        // SAFETY: the library's queries may be called from any thread.
        unsafe { (self.0.has_master)() }
    }

    pub fn scale_name(&self) -> Option<String> {
        // SAFETY: the library's queries may be called from any thread.
        let name = self.has_master().then(|| unsafe { (self.0.scale_name)() })?;
        // SAFETY: the name ends in a zero, within a buffer that a master may be rewriting.
        let byte = |index| unsafe { name.add(index).read_volatile() } as u8;
        let length = if name.is_null() { 0 } else { LONGEST_NAME };
        let bytes: Vec<_> = (0..length).map(byte).take_while(|&byte| byte != 0).collect();
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn has_own_table(&self, channel: c_schar) -> bool {
        // SAFETY: the library's queries may be called from any thread.
        channel != NO_CHANNEL && unsafe { (self.0.channel_has_table)(channel) }
    }

    fn frequencies(&self, channel: c_schar) -> Option<[f64; 128]> {
        // SAFETY: the library returns null, or 128 numbers that a master may be rewriting.
        unsafe {
            let table =
                if self.has_own_table(channel) { (self.0.channel_table)(channel) } else { (self.0.table)() };
            (!table.is_null()).then(|| table.cast::<[f64; 128]>().read_volatile())
        }
    }

    fn filters(&self, key: u8, channel: c_schar) -> bool {
        let filters = if self.has_own_table(channel) { self.0.channel_filters } else { self.0.filters };
        // SAFETY: the library's queries may be called from any thread.
        unsafe { filters(key as c_char, channel) }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: this client was registered.
        unsafe { (self.0.deregister)() };
    }
}

/// Keeps an engine's keys at the master's pitches, on the channels that have been played.
pub(super) struct Tuner {
    /// A bit for each channel that has played a note.
    played: u16,
    /// The frequencies that the engine was last given for each channel's keys.
    channels: Box<[Option<[f64; 128]>; 16]>,
}

impl Default for Tuner {
    fn default() -> Self {
        // The first channel is always tuned, as the editor's keyboard plays on it without calling `admit`.
        Self { played: 1, channels: Box::new([None; 16]) }
    }
}

impl Tuner {
    /// Retunes the keys that the master has changed, held notes too. With no master, keys return to the
    /// patch's scale.
    pub fn follow(&mut self, master: Option<&Client>, engine: &mut Engine) {
        for channel in 0..16 {
            if self.channels[channel as usize].is_some()
                || (master.is_some() && self.played >> channel & 1 != 0)
            {
                self.tune(master, channel, engine);
            }
        }
    }

    /// Tunes the channel of a note that is about to start, and says whether the master lets it sound.
    pub fn admit(&mut self, master: Option<&Client>, note: Note, engine: &mut Engine) -> bool {
        self.played |= 1u16.unbounded_shl(note.channel.into());
        let Some(master) = master.filter(|_| note.channel < 16 && note.key < 128) else { return true };
        self.tune(Some(master), note.channel, engine);
        !master.filters(note.key, asked_as(note.channel, engine))
    }

    fn tune(&mut self, master: Option<&Client>, channel: u8, engine: &mut Engine) {
        let now = master.and_then(|master| master.frequencies(asked_as(channel, engine)));
        let before = std::mem::replace(&mut self.channels[channel as usize], now);
        for key in 0..128 {
            let [before, now] = [&before, &now].map(|table| table.as_ref().map(|table| table[key as usize]));
            if before.map(f64::to_bits) != now.map(f64::to_bits) {
                let pitch = now.map(|hertz| pitch::key(hertz) as f32);
                engine.handle(Event::KeyPitch {
                    channel,
                    key,
                    pitch: pitch.filter(|pitch| pitch.is_finite()),
                });
            }
        }
    }
}

/// The channel to ask the master about. In MPE that is "any", as a note's channel says nothing about
/// its tuning.
fn asked_as(channel: u8, engine: &Engine) -> c_schar {
    if engine.is_mpe_channel(channel) { NO_CHANNEL } else { channel as c_schar }
}

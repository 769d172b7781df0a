//! What a CLAP plugin can call in the tests' host. It notes each call, and whether the thread was right.

use std::ffi::CStr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::*;
use clack_extensions::preset_discovery::preset_data::Location;
use clack_extensions::preset_discovery::{HostPresetLoad, HostPresetLoadImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::voice_info::{HostVoiceInfo, HostVoiceInfoImpl};
use clack_host::prelude::*;

#[derive(Clone, Debug, PartialEq)]
pub enum Told {
    Dirty,
    Rescan(ParamRescanFlags),
    Flush,
    Voices,
    Resize([u32; 2]),
    Closed,
    Loaded,
    Failed(String),
    FromAnotherThread,
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Desk;
    type MainThread<'a> = Main<'a>;
    type AudioProcessor<'a> = TailChanges;

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Desk) {
        extensions.register::<HostTail>().register::<HostParams>().register::<HostState>();
        extensions.register::<HostGui>().register::<HostPresetLoad>().register::<HostVoiceInfo>();
    }
}

pub struct Desk {
    main_thread: ThreadId,
    told: Mutex<Vec<Told>>,
    wants_callback: AtomicBool,
}

impl Desk {
    pub fn new() -> Self {
        Self {
            main_thread: thread::current().id(),
            told: Mutex::default(),
            wants_callback: AtomicBool::new(false),
        }
    }

    fn note(&self, told: Told) {
        let is_main = thread::current().id() == self.main_thread;
        self.told.lock().unwrap().push(if is_main { told } else { Told::FromAnotherThread });
    }

    pub fn take_told(&self) -> Vec<Told> {
        let told = std::mem::take(&mut *self.told.lock().unwrap());
        assert!(!told.contains(&Told::FromAnotherThread));
        told
    }

    pub fn take_callback(&self) -> bool {
        self.wants_callback.swap(false, SeqCst)
    }
}

impl SharedHandler<'_> for Desk {
    fn request_restart(&self) {}
    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, SeqCst);
    }
}

impl HostParamsImplShared for Desk {
    fn request_flush(&self) {
        self.note(Told::Flush);
    }
}

/// It grants whatever is asked.
impl HostGuiImpl for Desk {
    fn resize_hints_changed(&self) {}

    fn closed(&self, _: bool) {
        self.note(Told::Closed);
    }

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.note(Told::Resize([size.width, size.height]));
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

pub struct Main<'a>(pub &'a Desk);

impl<'a> MainThreadHandler<'a> for Main<'a> {}

impl HostParamsImplMainThread for Main<'_> {
    fn clear(&self, _: ClapId, _: ParamClearFlags) {}

    fn rescan(&self, flags: ParamRescanFlags) {
        self.0.note(Told::Rescan(flags));
    }
}

impl HostStateImpl for Main<'_> {
    fn mark_dirty(&self) {
        self.0.note(Told::Dirty);
    }
}

impl HostVoiceInfoImpl for Main<'_> {
    fn changed(&self) {
        self.0.note(Told::Voices);
    }
}

impl HostPresetLoadImpl for Main<'_> {
    fn on_error(&self, _: Location, _: Option<&CStr>, _: i32, message: Option<&CStr>) {
        self.0.note(Told::Failed(message.unwrap_or_default().to_string_lossy().into_owned()));
    }

    fn loaded(&self, _: Location, _: Option<&CStr>) {
        self.0.note(Told::Loaded);
    }
}

pub struct TailChanges(pub usize);

impl AudioProcessorHandler<'_> for TailChanges {}

impl HostTailImpl for TailChanges {
    fn changed(&mut self) {
        self.0 += 1;
    }
}

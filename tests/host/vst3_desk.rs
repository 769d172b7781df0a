//! What a VST3 plugin can call in the tests' host. It notes each call, and whether the thread was right.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Told {
    Begin(u32),
    Value(u32, f64),
    End(u32),
    Restart(i32),
    Dirty,
    Resize([i32; 2]),
    FromAnotherThread,
}

pub struct Desk {
    ui_thread: ThreadId,
    told: Mutex<Vec<Told>>,
    timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
}

impl Class for Desk {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Desk {
    pub fn new() -> ComWrapper<Self> {
        ComWrapper::new(Self {
            ui_thread: thread::current().id(),
            told: Mutex::default(),
            timers: Mutex::default(),
        })
    }

    fn note(&self, told: Told) -> tresult {
        let is_ui = thread::current().id() == self.ui_thread;
        self.told.lock().unwrap().push(if is_ui { told } else { Told::FromAnotherThread });
        kResultOk
    }

    pub fn timers(&self) -> Vec<ComPtr<ITimerHandler>> {
        self.timers.lock().unwrap().clone()
    }

    /// Runs the timers once, and returns all that the plugin has said.
    pub fn idle(&self) -> Vec<Told> {
        // SAFETY: this is the UI thread.
        self.timers().iter().for_each(|timer| unsafe { timer.onTimer() });
        let told = std::mem::take(&mut *self.told.lock().unwrap());
        assert!(!told.contains(&Told::FromAnotherThread));
        told
    }
}

impl IComponentHandlerTrait for Desk {
    unsafe fn beginEdit(&self, id: u32) -> tresult {
        self.note(Told::Begin(id))
    }

    unsafe fn performEdit(&self, id: u32, value: f64) -> tresult {
        self.note(Told::Value(id, value))
    }

    unsafe fn endEdit(&self, id: u32) -> tresult {
        self.note(Told::End(id))
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        self.note(Told::Restart(flags))
    }
}

impl IComponentHandler2Trait for Desk {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        if state == 0 { kResultOk } else { self.note(Told::Dirty) }
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Desk {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its view and a rectangle.
        unsafe {
            self.note(Told::Resize([(*size).right, (*size).bottom]));
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(size))
        }
    }
}

impl IRunLoopTrait for Desk {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a live object.
        self.timers
            .lock()
            .unwrap()
            .extend(unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr()));
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers.lock().unwrap().retain(|known| known.as_ptr() != timer);
        kResultOk
    }
}

//! The lists and streams that a VST3 host lends the plugin.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

/// Gives the plugin an answer, where it has asked for one.
unsafe fn give<T>(place: *mut T, value: T) -> tresult {
    if !place.is_null() {
        // SAFETY: the plugin passes null or a place to write to.
        unsafe { place.write(value) };
    }
    kResultOk
}

macro_rules! classes {
    ($($class:ident: $interface:ident),*) => {$(
        impl Class for $class {
            type Interfaces = ($interface,);
        }
    )*};
}

classes!(Events: IEventList, Changes: IParameterChanges, Queue: IParamValueQueue, Stream: IBStream);

pub struct Events(pub Vec<Event>);

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getEvent(&self, index: i32, event: *mut Event) -> tresult {
        // SAFETY: the place is the plugin's.
        unsafe { give(event, self.0[index as usize]) }
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kResultFalse
    }
}

/// It has all its queues from the start, so that it never uses the heap.
pub struct Changes {
    pub queues: Vec<ComWrapper<Queue>>,
    pub count: Cell<usize>,
}

impl Changes {
    pub fn new(queues: Vec<ComWrapper<Queue>>, are_in_use: bool) -> Self {
        Self { count: Cell::new(if are_in_use { queues.len() } else { 0 }), queues }
    }
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.count.get() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.queues[index as usize].as_com_ref().map_or(null_mut(), |queue| queue.as_ptr())
    }

    unsafe fn addParameterData(&self, id: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        let index = self.count.replace(self.count.get() + 1);
        // SAFETY: the number is the plugin's.
        unsafe {
            self.queues[index].id.set(*id);
            self.getParameterData(index as i32)
        }
    }
}

pub struct Queue {
    pub id: Cell<u32>,
    pub points: RefCell<Vec<(i32, f64)>>,
}

impl Queue {
    pub fn new(id: u32, points: Vec<(i32, f64)>) -> ComWrapper<Self> {
        ComWrapper::new(Self { id: id.into(), points: points.into() })
    }
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.id.get()
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, time: *mut i32, value: *mut f64) -> tresult {
        let point = self.points.borrow()[index as usize];
        // SAFETY: the places are the plugin's.
        unsafe { give(time, point.0) | give(value, point.1) }
    }

    unsafe fn addPoint(&self, time: i32, value: f64, _: *mut i32) -> tresult {
        self.points.borrow_mut()[0] = (time, value);
        kResultOk
    }
}

/// It cannot seek, and moves few bytes at a time.
#[derive(Default)]
pub struct Stream {
    pub bytes: RefCell<Vec<u8>>,
    pub position: Cell<usize>,
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, wanted: i32, count: *mut i32) -> tresult {
        let rest = &self.bytes.borrow()[self.position.get()..];
        let length = rest.len().min(wanted as usize).min(1000);
        self.position.update(|position| position + length);
        // SAFETY: the plugin's buffer has room for what it wanted.
        unsafe {
            buffer.cast::<u8>().copy_from(rest.as_ptr(), length);
            give(count, length as i32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: i32, count: *mut i32) -> tresult {
        let length = length.min(1000);
        // SAFETY: the plugin's buffer has this many bytes.
        unsafe {
            self.bytes.borrow_mut().extend(std::slice::from_raw_parts(buffer.cast::<u8>(), length as usize));
            give(count, length)
        }
    }

    unsafe fn seek(&self, _: i64, _: i32, _: *mut i64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut i64) -> tresult {
        kNotImplemented
    }
}

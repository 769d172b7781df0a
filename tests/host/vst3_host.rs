//! A small VST3 host. Every block that it plays is checked not to use the heap.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::allocations;
use crate::sound::{RATE, Sound};

/// How the side chain appears in a block.
#[derive(Clone, Copy)]
pub enum SideChain {
    Constant(f32),
    /// A bus whose channels are null, as the standard allows when it is inactive.
    Inactive,
    /// A count of zero, with a pointer that must not be followed.
    Absent,
}

pub struct Host {
    component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub side_chain: SideChain,
}

impl Host {
    pub fn playing(state: &[u8]) -> Self {
        unsafe extern "system" {
            safe fn GetPluginFactory() -> *mut IPluginFactory;
        }
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: RATE as i32,
            sampleRate: RATE as f64,
        };
        // SAFETY: these are the calls that the standard lays down, in its order.
        unsafe {
            let (factory, mut object) = (ComPtr::from_raw(GetPluginFactory()).unwrap(), null_mut());
            let mut class: PClassInfo = std::mem::zeroed();
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut object);
            let component = ComPtr::from_raw(object.cast::<IComponent>()).unwrap();
            let host = Self {
                processor: component.cast().unwrap(),
                component,
                side_chain: SideChain::Constant(0.0),
            };
            assert_eq!(host.component.initialize(null_mut()), kResultOk);
            assert!(host.load(state));
            assert_eq!(host.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(host.component.setActive(1), kResultOk);
            host.processor.setProcessing(1);
            host
        }
    }

    pub fn load(&self, state: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream { bytes: RefCell::new(state.to_vec()), position: Cell::new(0) });
        // SAFETY: the stream outlives the call.
        unsafe { self.component.setState(pointer(&stream)) == kResultOk }
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::default());
        // SAFETY: the stream outlives the call.
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        stream.bytes.take()
    }

    /// The parameter that stands for a MIDI controller; 129 is the pitch wheel.
    pub fn controller(&self, channel: i16, number: i16) -> u32 {
        let (mapping, mut id) = (self.component.cast::<IMidiMapping>().unwrap(), 0);
        // SAFETY: `id` outlives the call.
        assert_eq!(unsafe { mapping.getMidiControllerAssignment(0, channel, number, &mut id) }, kResultOk);
        id
    }

    /// Each parameter's number, default and present value.
    pub fn parameters(&self) -> Vec<(u32, f64, f64)> {
        let controller = self.component.cast::<IEditController>().unwrap();
        // SAFETY: `info` is plain data, and outlives the calls.
        unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            let describe = |index| {
                assert_eq!(controller.getParameterInfo(index, &mut info), kResultOk);
                (info.id, info.defaultNormalizedValue, controller.getParamNormalized(info.id))
            };
            (0..controller.getParameterCount()).map(describe).collect()
        }
    }

    /// Each change is a parameter's number, a time and a value.
    pub fn block(&self, size: usize, events: &[Event], changes: &[(u32, i32, f64)]) -> Sound {
        let mut sound = Sound { left: vec![f32::NAN; size], right: vec![f32::NAN; size] };
        let mut input =
            vec![if let SideChain::Constant(value) = self.side_chain { value } else { 0.0 }; size];
        let is_active = matches!(self.side_chain, SideChain::Constant(_));
        let mut inputs = [if is_active { input.as_mut_ptr() } else { null_mut() }; 2];
        let mut outputs = [sound.left.as_mut_ptr(), sound.right.as_mut_ptr()];
        let [mut inputs, mut outputs] = [&mut inputs, &mut outputs].map(|channels| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        let is_absent = matches!(self.side_chain, SideChain::Absent);
        let events = ComWrapper::new(Events(events.to_vec()));
        let changes =
            ComWrapper::new(Changes(changes.iter().map(|&change| ComWrapper::new(Point(change))).collect()));
        let mut block = ProcessData {
            processMode: 0,
            symbolicSampleSize: 0,
            numSamples: size as i32,
            numInputs: (!is_absent).into(),
            numOutputs: (size > 0).into(),
            inputs: if is_absent { std::ptr::dangling_mut() } else { &mut inputs },
            outputs: if size > 0 { &mut outputs } else { null_mut() },
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: null_mut(),
            inputEvents: pointer(&events),
            outputEvents: null_mut(),
            processContext: null_mut(),
        };
        // SAFETY: all that the block points to outlives the call.
        assert_eq!(allocations::forbid(|| unsafe { self.processor.process(&mut block) }), kResultOk);
        sound
    }
}

fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().unwrap().as_ptr()
}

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

classes!(Events: IEventList, Changes: IParameterChanges, Point: IParamValueQueue, Stream: IBStream);

struct Events(Vec<Event>);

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

struct Changes(Vec<ComWrapper<Point>>);

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        null_mut()
    }
}

struct Point((u32, i32, f64));

impl IParamValueQueueTrait for Point {
    unsafe fn getParameterId(&self) -> u32 {
        self.0.0
    }

    unsafe fn getPointCount(&self) -> i32 {
        1
    }

    unsafe fn getPoint(&self, _: i32, time: *mut i32, value: *mut f64) -> tresult {
        // SAFETY: the places are the plugin's.
        unsafe { give(time, self.0.1) | give(value, self.0.2) }
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kResultFalse
    }
}

#[derive(Default)]
struct Stream {
    bytes: RefCell<Vec<u8>>,
    position: Cell<usize>,
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, wanted: i32, count: *mut i32) -> tresult {
        let rest = &self.bytes.borrow()[self.position.get()..];
        let length = rest.len().min(wanted as usize);
        self.position.update(|position| position + length);
        // SAFETY: the plugin's buffer has room for what it wanted.
        unsafe {
            buffer.cast::<u8>().copy_from(rest.as_ptr(), length);
            give(count, length as i32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: i32, count: *mut i32) -> tresult {
        // SAFETY: the plugin's buffer has this many bytes.
        unsafe {
            self.bytes.borrow_mut().extend(std::slice::from_raw_parts(buffer.cast::<u8>(), length as usize));
            give(count, length)
        }
    }

    unsafe fn seek(&self, offset: i64, mode: i32, position: *mut i64) -> tresult {
        let origin = [0, self.position.get(), self.bytes.borrow().len()][mode as usize];
        self.position.set((origin as i64 + offset) as usize);
        // SAFETY: the place is the plugin's.
        unsafe { self.tell(position) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: the place is the plugin's.
        unsafe { give(position, self.position.get() as i64) }
    }
}

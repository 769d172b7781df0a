//! A small VST3 host. Every block that it plays is checked not to use the heap.

use std::cell::{Cell, RefCell};
use std::ptr::null_mut;
use std::sync::Mutex;

use vst3::Steinberg::Vst::Event_::EventTypes_::{kNoteExpressionValueEvent, kNoteOffEvent, kNoteOnEvent};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::allocations;
use crate::sound::{RATE, Sound};
use crate::vst3_desk::Desk;
use crate::vst3_lists::{Changes, Events, Queue, Stream};

/// Parameters that the plugin may give back from a block.
const REPLIES: usize = 1024;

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
    pub component: ComPtr<IComponent>,
    pub controller: ComPtr<IEditController>,
    pub processor: ComPtr<IAudioProcessor>,
    pub side_chain: SideChain,
    pub is_offline: bool,
    /// The values that the plugin gave back from the last block, by number.
    pub replies: Mutex<Vec<(u32, f64)>>,
}

pub fn event(time: usize, kind: u16, body: Event__type0) -> Event {
    Event { busIndex: 0, sampleOffset: time as i32, ppqPosition: 0.0, flags: 0, r#type: kind, __field0: body }
}

pub fn on(time: usize, channel: i16, pitch: i16, velocity: f32, id: i32) -> Event {
    let note = NoteOnEvent { channel, pitch, tuning: 0.0, velocity, length: 0, noteId: id };
    event(time, kNoteOnEvent as _, Event__type0 { noteOn: note })
}

pub fn off(time: usize, channel: i16, pitch: i16) -> Event {
    let note = NoteOffEvent { channel, pitch, velocity: 0.0, noteId: -1, tuning: 0.0 };
    event(time, kNoteOffEvent as _, Event__type0 { noteOff: note })
}

pub fn express(time: usize, id: i32, kind: u32, value: f64) -> Event {
    let expression = NoteExpressionValueEvent { typeId: kind, noteId: id, value };
    event(time, kNoteExpressionValueEvent as _, Event__type0 { noteExpressionValue: expression })
}

impl Host {
    pub fn playing(state: &[u8]) -> Self {
        Self::at(None, state)
    }

    /// `context` is what the plugin is initialized with.
    pub fn at(context: Option<&ComWrapper<Desk>>, state: &[u8]) -> Self {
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
                controller: component.cast().unwrap(),
                component,
                side_chain: SideChain::Constant(0.0),
                is_offline: false,
                replies: Mutex::default(),
            };
            assert_eq!(host.component.initialize(context.map_or(null_mut(), pointer)), kResultOk);
            assert!(host.load(state));
            assert_eq!(host.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(host.component.setActive(1), kResultOk);
            host.processor.setProcessing(1);
            host
        }
    }

    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub fn report_to(&self, desk: &ComWrapper<Desk>) {
        // SAFETY: the plugin keeps a reference.
        unsafe { self.controller.setComponentHandler(pointer(desk)) };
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
        // SAFETY: the controller is live.
        let value = |id| unsafe { self.controller.getParamNormalized(id) };
        self.descriptions()
            .iter()
            .map(|(info, _)| (info.id, info.defaultNormalizedValue, value(info.id)))
            .collect()
    }

    /// Each parameter, with its title.
    pub fn descriptions(&self) -> Vec<(ParameterInfo, String)> {
        let controller = &self.controller;
        // SAFETY: `info` is plain data, and outlives the calls.
        unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            let describe = |index| {
                assert_eq!(controller.getParameterInfo(index, &mut info), kResultOk);
                (info, String::from_utf16_lossy(&info.title).trim_end_matches('\0').to_owned())
            };
            (0..controller.getParameterCount()).map(describe).collect()
        }
    }

    /// Each change is a parameter's number, a time and a value. Neighbours with one number share a queue.
    pub fn block(&self, size: usize, events: &[Event], changes: &[(u32, i32, f64)]) -> Sound {
        self.block_on(1, size, events, changes).remove(0)
    }

    /// Plays a block into the first `buses` outputs.
    pub fn block_on(
        &self,
        buses: usize,
        size: usize,
        events: &[Event],
        changes: &[(u32, i32, f64)],
    ) -> Vec<Sound> {
        let unwritten = |_| Sound { left: vec![f32::NAN; size], right: vec![f32::NAN; size] };
        let mut sounds: Vec<_> = (0..buses).map(unwritten).collect();
        let mut input =
            vec![if let SideChain::Constant(value) = self.side_chain { value } else { 0.0 }; size];
        let is_active = matches!(self.side_chain, SideChain::Constant(_));
        let mut inputs = [if is_active { input.as_mut_ptr() } else { null_mut() }; 2];
        let mut channels: Vec<_> =
            sounds.iter_mut().map(|sound| [sound.left.as_mut_ptr(), sound.right.as_mut_ptr()]).collect();
        let bus = |channels: &mut [*mut f32; 2]| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        let mut inputs = bus(&mut inputs);
        let mut outputs: Vec<_> = channels.iter_mut().map(bus).collect();
        let is_absent = matches!(self.side_chain, SideChain::Absent);
        let events = ComWrapper::new(Events(events.to_vec()));
        let queue = |points: &[(u32, i32, f64)]| {
            Queue::new(points[0].0, points.iter().map(|point| (point.1, point.2)).collect())
        };
        let changes =
            ComWrapper::new(Changes::new(changes.chunk_by(|a, b| a.0 == b.0).map(queue).collect(), true));
        let replies = ComWrapper::new(Changes::new(
            (0..REPLIES).map(|_| Queue::new(0, vec![(0, 0.0)])).collect(),
            false,
        ));
        let mut block = ProcessData {
            processMode: if self.is_offline { 2 } else { 0 },
            symbolicSampleSize: 0,
            numSamples: size as i32,
            numInputs: (!is_absent).into(),
            numOutputs: if size > 0 { buses as i32 } else { 0 },
            inputs: if is_absent { std::ptr::dangling_mut() } else { &mut inputs },
            outputs: if size > 0 { outputs.as_mut_ptr() } else { null_mut() },
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: pointer(&replies),
            inputEvents: pointer(&events),
            outputEvents: null_mut(),
            processContext: null_mut(),
        };
        // SAFETY: all that the block points to outlives the call.
        let mut process = || unsafe { self.processor.process(&mut block) };
        assert_eq!(if self.is_offline { process() } else { allocations::forbid(process) }, kResultOk);
        let used = replies.queues.iter().take(replies.count.get());
        *self.replies.lock().unwrap() =
            used.map(|queue| (queue.id.get(), queue.points.borrow()[0].1)).collect();
        sounds
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: these are the calls that the standard lays down, in its order.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

pub fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().unwrap().as_ptr()
}

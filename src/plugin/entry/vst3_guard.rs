//! Puts a guard in front of some of a VST3 instance's methods.

use std::ptr::{from_ref, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorVtbl, IComponent,
    IComponentVtbl, IEditController, IEditControllerVtbl, ParameterInfo, ProcessData, SpeakerArrangement,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FUnknown, IBStream, kInvalidArgument, kResultFalse, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper};

use super::{Hatch, is_connected};
use crate::plugin::instrument::Ouro;

/// VST3 carries MIDI as parameters: for each channel the controllers, the pressure and the bend.
const MIDI_PARAMETERS: std::ops::Range<u32> = (1 << 31) - 16 * PER_CHANNEL..1 << 31;
const PER_CHANNEL: u32 = 130;

/// One instance's guarded method tables.
pub(super) struct Tables {
    processor: Guard<IAudioProcessorVtbl>,
    component: Guard<IComponentVtbl>,
    controller: Guard<IEditControllerVtbl>,
}

/// The table that the host calls through, followed by the wrapper's own.
#[repr(C)]
struct Guard<Table> {
    outer: Table,
    inner: Table,
    hatch: AtomicPtr<Hatch>,
}

impl<Table: Copy> Guard<Table> {
    fn new(inner: Table, hatch: *const Hatch, outer: impl FnOnce(Table) -> Table) -> Self {
        Self { outer: outer(inner), inner, hatch: AtomicPtr::new(hatch.cast_mut()) }
    }
}

pub(super) fn instance() -> Option<ComPtr<FUnknown>> {
    let (wrapper, hatch) = Hatch::around(|| ComWrapper::new(Wrapper::<Ouro>::new()));
    let processor = wrapper.as_com_ref::<IAudioProcessor>()?.as_ptr();
    let component = wrapper.as_com_ref::<IComponent>()?.as_ptr();
    let controller = wrapper.as_com_ref::<IEditController>()?.as_ptr();
    // SAFETY: nothing else has the new object yet, so its table pointers can be replaced, with
    // tables that its own hatch keeps alive.
    unsafe {
        let tables = (*hatch).vst3.get_or_init(|| Tables {
            processor: Guard::new(*(*processor).vtbl, hatch, |inner| IAudioProcessorVtbl {
                setBusArrangements: arrange,
                process,
                getTailSamples: tail,
                ..inner
            }),
            component: Guard::new(*(*component).vtbl, hatch, |inner| IComponentVtbl {
                setState: load,
                ..inner
            }),
            controller: Guard::new(*(*controller).vtbl, hatch, |inner| IEditControllerVtbl {
                getParameterInfo: describe,
                getParamNormalized: value,
                ..inner
            }),
        });
        (*processor).vtbl = from_ref(&tables.processor).cast();
        (*component).vtbl = from_ref(&tables.component).cast();
        (*controller).vtbl = from_ref(&tables.controller).cast();
    }
    wrapper.to_com_ptr()
}

unsafe fn parts<'a, Table>(outer: *const Table) -> (&'a Table, &'a Hatch) {
    // SAFETY: the guards' methods are reached only through a table that starts a `Guard`.
    unsafe {
        let guard = &*outer.cast::<Guard<Table>>();
        (&guard.inner, &*guard.hatch.load(Relaxed))
    }
}

unsafe extern "system" fn arrange(
    this: *mut IAudioProcessor,
    inputs: *mut SpeakerArrangement,
    input_count: i32,
    outputs: *mut SpeakerArrangement,
    output_count: i32,
) -> tresult {
    // SAFETY: the host passes a live object, and counts that describe its arrays.
    unsafe {
        // The wrapper looks for the first side chain in the second place.
        let mut padded = [if input_count > 0 && !inputs.is_null() { *inputs } else { 0 }; 2];
        (parts((*this).vtbl).0.setBusArrangements)(
            this,
            padded.as_mut_ptr(),
            input_count,
            outputs,
            output_count,
        )
    }
}

unsafe extern "system" fn process(this: *mut IAudioProcessor, block: *mut ProcessData) -> tresult {
    // SAFETY: the host passes a live object, and a block whose counts describe its arrays.
    unsafe {
        let (inner, hatch) = parts((*this).vtbl);
        let Some(mut block) = block.as_ref().copied() else { return kInvalidArgument };
        let is_usable = |buses: *mut AudioBusBuffers, count: i32| {
            let has_samples = |bus: &AudioBusBuffers| {
                is_connected(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
            };
            block.numSamples > 0 && count > 0 && buses.as_ref().is_some_and(has_samples)
        };
        let (has_input, has_output) =
            (is_usable(block.inputs, block.numInputs), is_usable(block.outputs, block.numOutputs));
        if !has_input {
            (block.inputs, block.numInputs) = (null_mut(), 0);
        }
        if has_output {
            return (inner.process)(this, &mut block);
        }
        hatch.empty_block(|channels| {
            let __field0 = AudioBusBuffers__type0 { channelBuffers32: channels };
            let mut output = AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0 };
            (block.numSamples, block.outputs, block.numOutputs) = (1, &raw mut output, 1);
            (inner.process)(this, &mut block)
        })
    }
}

unsafe extern "system" fn tail(this: *mut IAudioProcessor) -> u32 {
    // SAFETY: the host passes a live object.
    unsafe { parts((*this).vtbl).1.tail.load(Relaxed) }
}

unsafe extern "system" fn load(this: *mut IComponent, stream: *mut IBStream) -> tresult {
    // SAFETY: the host passes a live object and stream.
    unsafe {
        let (inner, hatch) = parts((*this).vtbl);
        let result = (inner.setState)(this, stream);
        if result == kResultOk && !hatch.took_state() { kResultFalse } else { result }
    }
}

unsafe extern "system" fn describe(
    this: *mut IEditController,
    index: i32,
    info: *mut ParameterInfo,
) -> tresult {
    // SAFETY: the host passes a live object and a place, which the wrapper fills if it succeeds.
    unsafe {
        let result = (parts((*this).vtbl).0.getParameterInfo)(this, index, info);
        if result == kResultOk
            && let Some(rest) = at_rest((*info).id)
        {
            (*info).defaultNormalizedValue = rest;
        }
        result
    }
}

unsafe extern "system" fn value(this: *mut IEditController, id: u32) -> f64 {
    // SAFETY: the host passes a live object.
    at_rest(id).unwrap_or_else(|| unsafe { (parts((*this).vtbl).0.getParamNormalized)(this, id) })
}

/// The value of a MIDI parameter that nobody has touched.
fn at_rest(id: u32) -> Option<f64> {
    let number = MIDI_PARAMETERS.contains(&id).then(|| (id - MIDI_PARAMETERS.start) % PER_CHANNEL)?;
    Some(match number {
        // Volume, pan, then expression and the null parameter numbers, then the pitch wheel.
        7 => 100.0 / 127.0,
        10 => 64.0 / 127.0,
        11 | 98..=101 => 1.0,
        129 => 8192.0 / 16383.0,
        _ => 0.0,
    })
}

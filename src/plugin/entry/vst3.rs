//! The VST3 entry points.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorVtbl, IComponent,
    IComponentVtbl, ProcessData, SpeakerArrangement,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IBStream, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    kInvalidArgument, kResultFalse, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use super::{Hatch, is_connected};
use crate::plugin::instrument::Ouro;

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut IPluginFactory {
    ComWrapper::new(Factory(PluginInfo::for_plugin::<Ouro>()))
        .to_com_ptr()
        .map_or(null_mut(), ComPtr::into_raw)
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
#[cfg(unix)]
extern "C" fn enter(_library: *mut c_void) -> bool {
    true
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleExit"))]
#[cfg(unix)]
extern "C" fn exit() -> bool {
    true
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the class at `index`, of which there is one.
unsafe fn answer<T>(index: i32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the host passes a place to write to.
    unsafe { place.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: both IDs are 16 bytes. Nothing else has the new object yet, so its two table
        // pointers can be replaced, with tables that its own hatch keeps alive.
        unsafe {
            if class.cast::<[u8; 16]>().as_ref() != Some(self.0.cid) || interface.is_null() || out.is_null() {
                return kInvalidArgument;
            }
            let (wrapper, hatch) = Hatch::around(|| ComWrapper::new(Wrapper::<Ouro>::new()));
            let (Some(processor), Some(component)) =
                (wrapper.as_com_ref::<IAudioProcessor>(), wrapper.as_com_ref::<IComponent>())
            else {
                return kResultFalse;
            };
            let (processor, component) = (processor.as_ptr(), component.as_ptr());
            let tables =
                (*hatch).vst3.get_or_init(|| Tables::new(*(*processor).vtbl, *(*component).vtbl, hatch));
            (*processor).vtbl = (&raw const tables.processor).cast();
            (*component).vtbl = (&raw const tables.component).cast();
            (tables.processor.inner.base.queryInterface)(processor.cast(), interface.cast(), out)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _context: *mut FUnknown) -> tresult {
        kResultOk
    }
}

/// One instance's guarded method tables.
pub(super) struct Tables {
    processor: Guard<IAudioProcessorVtbl>,
    component: Guard<IComponentVtbl>,
}

/// The table that the host calls through, followed by the wrapper's own.
#[repr(C)]
struct Guard<Table> {
    outer: Table,
    inner: Table,
    hatch: AtomicPtr<Hatch>,
}

impl Tables {
    fn new(processor: IAudioProcessorVtbl, component: IComponentVtbl, hatch: *const Hatch) -> Self {
        let hatch = || AtomicPtr::new(hatch.cast_mut());
        let guarded =
            IAudioProcessorVtbl { setBusArrangements: arrange, process, getTailSamples: tail, ..processor };
        Self {
            processor: Guard { outer: guarded, inner: processor, hatch: hatch() },
            component: Guard {
                outer: IComponentVtbl { setState: load, ..component },
                inner: component,
                hatch: hatch(),
            },
        }
    }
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

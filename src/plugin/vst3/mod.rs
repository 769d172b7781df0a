//! VST3: the entry points and the factory.
#![allow(unsafe_code, non_snake_case)]
#![cfg_attr(windows, allow(clippy::unnecessary_cast, reason = "the SDK's enums are signed only there"))]

mod buses;
mod calls;
mod component;
mod controller;
mod echoes;
mod expressions;
mod meanings;
mod midi;
mod notifier;
mod plugin;
mod processing;
mod timeline;
mod units;
mod view;

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use self::calls::{give, guard};
use self::plugin::Plugin;
use super::nice::Description;
use crate::shared::{catch_panic, lock, with_large_stack};

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut IPluginFactory {
    catch_panic(null_mut(), || {
        let factory = Factory { info: PluginInfo::for_plugin::<Description>(), run_loop: Mutex::new(None) };
        ComWrapper::new(factory).to_com_ptr().map_or(null_mut(), ComPtr::into_raw)
    })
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

struct Factory {
    info: PluginInfo,
    /// The host's run loop on Linux, if it offers one to plugins that have no window open.
    run_loop: Mutex<Option<ComPtr<Linux::IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Writes `value` for the class at `index`. Ouro has only class 0.
unsafe fn answer<T>(index: i32, place: *mut T, value: T) -> tresult {
    // SAFETY: the host passes a place to write to.
    if index == 0 { unsafe { give(place, value) } } else { kInvalidArgument }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(0, info, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(index, info, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: the host passes two IDs of 16 bytes, and a place for the object.
        guard(|| unsafe {
            give(out, null_mut());
            if class.cast::<[u8; 16]>().as_ref() != Some(self.info.cid)
                || interface.is_null()
                || out.is_null()
            {
                return kInvalidArgument;
            }
            let plugin = with_large_stack(|| ComWrapper::new(Plugin::new(lock(&self.run_loop).clone())));
            let Some(instance) = plugin.to_com_ptr::<FUnknown>() else { return kResultFalse };
            ((*(*instance.as_ptr()).vtbl).queryInterface)(instance.as_ptr(), interface.cast(), out)
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(index, info, self.info.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: `info` is the host's.
        unsafe { answer(index, info, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or a live object.
        *lock(&self.run_loop) = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast());
        kResultOk
    }
}

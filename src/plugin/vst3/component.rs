//! `IComponent`: initialisation, activation, buses and state.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::calls::{give, guard, read_all, verdict, write_all};
use super::notifier::Timer;
use super::plugin::Plugin;
use crate::plugin::state;
use crate::shared::lock;

impl IPluginBaseTrait for Plugin {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        guard(|| {
            // SAFETY: the host passes null or a live object.
            let run_loop = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast());
            if let Some(run_loop) = run_loop.or_else(|| self.factory_run_loop.clone()) {
                let timer = Timer::start(&self.notifier, Some(run_loop), || {});
                *lock(&self.timer) = timer;
            }
            kResultOk
        })
    }

    unsafe fn terminate(&self) -> tresult {
        guard(|| {
            *lock(&self.timer) = None;
            *lock(&self.notifier.handler) = None;
            self.instance().deactivate();
            kResultOk
        })
    }
}

impl IComponentTrait for Plugin {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, kind: MediaType, direction: BusDirection) -> i32 {
        self.buses.count(kind, direction)
    }

    unsafe fn getBusInfo(
        &self,
        kind: MediaType,
        direction: BusDirection,
        index: i32,
        bus: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host passes a place to write to.
        self.buses.info(kind, direction, index).map_or(kInvalidArgument, |info| unsafe { give(bus, info) })
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kNotImplemented
    }

    unsafe fn activateBus(
        &self,
        kind: MediaType,
        direction: BusDirection,
        index: i32,
        state: TBool,
    ) -> tresult {
        if self.buses.activate(kind, direction, index, state != 0) { kResultOk } else { kInvalidArgument }
    }

    unsafe fn setActive(&self, state: TBool) -> tresult {
        guard(|| {
            self.apply_announced();
            if state == 0 {
                self.is_processing.store(false, Relaxed);
                self.instance().deactivate();
                return kResultOk;
            }
            let setup = *lock(&self.setup);
            verdict(setup.is_some_and(|(rate, longest_block)| self.instance().activate(rate, longest_block)))
        })
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes null or a live stream.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        guard(|| {
            self.apply_announced();
            verdict(self.instance().load_state(&read_all(stream)))
        })
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes null or a live stream.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        guard(|| {
            self.apply_announced();
            verdict(write_all(stream, &state::to_json(&self.instance().shared)))
        })
    }
}

//! `IEditController`: the parameters' descriptions, values and texts. The MIDI parameters follow the patch's.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{
    kCanAutomate, kIsHidden, kIsList, kIsProgramChange, kIsReadOnly,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::calls::{give, guard, is_same, narrow, verdict, wide};
use super::midi::Control;
use super::plugin::Plugin;
use super::units::unit_of;
use super::view::View;
use crate::engine::Info;
use crate::plugin::parameters::{Hosted, ORDER};
use crate::shared::{catch_panic, lock};

/// The component saves the whole state, so the controller's own state is empty.
impl IEditControllerTrait for Plugin {
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        catch_panic((), || self.notifier.deliver_names_unless_timed());
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> i32 {
        (ORDER.len() + Control::COUNT) as i32
    }

    unsafe fn getParameterInfo(&self, index: i32, place: *mut ParameterInfo) -> tresult {
        guard(|| {
            self.instance().follow_names();
            let info = match ORDER.get(index as usize) {
                Some(&param) => Some(self.describe(param)),
                None => Control::nth(index as usize - ORDER.len()).map(describe),
            };
            // SAFETY: the host passes a place to write to.
            info.map_or(kInvalidArgument, |info| unsafe { give(place, info) })
        })
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, value: f64, place: *mut String128) -> tresult {
        guard(|| {
            self.instance().follow_names();
            let text = Hosted::by_number(id).map(|param| self.instance().titles.text(param, value as f32));
            let text = text.or_else(|| Some(Control::by_id(id)?.text(value)));
            // SAFETY: the host passes a place to write to.
            text.map_or(kInvalidArgument, |text| unsafe { give(place, wide(&text)) })
        })
    }

    unsafe fn getParamValueByString(&self, id: ParamID, text: *mut TChar, place: *mut f64) -> tresult {
        let read = |text: String| match Hosted::by_number(id) {
            Some(param) => {
                self.instance().follow_names();
                self.instance().titles.read(param, &text).map(f64::from)
            }
            None => Control::by_id(id)?.read(&text),
        };
        // SAFETY: the host passes a string, and a place to write to.
        guard(|| unsafe { narrow(text).and_then(read).map_or(kResultFalse, |value| give(place, value)) })
    }

    /// A continuous parameter's plain value is its travel, as Ardour stores automation in these units.
    unsafe fn normalizedParamToPlain(&self, id: ParamID, value: f64) -> f64 {
        if let Some(program) = Control::by_id(id).filter(|control| control.is_host_program()) {
            return program.data(value).into();
        }
        catch_panic(value, || stepped(id).map_or(value, |info| info.value_at(value as f32).into()))
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: f64) -> f64 {
        if let Some(program) = Control::by_id(id).filter(|control| control.is_host_program()) {
            return (value / program.top()).clamp(0.0, 1.0);
        }
        catch_panic(value, || stepped(id).map_or(value, |info| info.travel(value as f32).into()))
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> f64 {
        catch_panic(0.0, || {
            let Some(Hosted { address, .. }) = Hosted::by_number(id) else {
                return Control::by_id(id).map_or(0.0, |control| self.echoes.reading(control));
            };
            let announced =
                self.with_announced(|all| all.iter().find(|one| one.0 == address).map(|one| one.1));
            announced.unwrap_or_else(|| self.instance().shared.knobs.travel(address)).into()
        })
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: f64) -> tresult {
        guard(|| {
            let Some(Hosted { address, .. }) = Hosted::by_number(id) else {
                return verdict(Control::by_id(id).map(|control| self.echoes.show(control, value)).is_some());
            };
            if !value.is_nan() && !self.is_touched(address) {
                self.with_announced(|all| {
                    all.retain(|one| one.0 != address);
                    all.push((address, value.clamp(0.0, 1.0) as f32));
                });
            }
            if !self.is_processing.load(Relaxed) {
                self.apply_announced();
            }
            kResultOk
        })
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or a live object.
        *lock(&self.notifier.handler) =
            unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr());
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the host passes a C string.
        let is_editor = unsafe { is_same(name, ViewType::kEditor) };
        catch_panic(None, || is_editor.then(|| View::create(&self.notifier))?)
            .map_or(null_mut(), |view| view.into_raw())
    }
}

fn stepped(id: ParamID) -> Option<&'static Info> {
    Hosted::by_number(id).map(Hosted::info).filter(|info| !info.is_continuous())
}

impl Plugin {
    fn describe(&self, param: Hosted) -> ParameterInfo {
        let (titles, flag) = (&self.instance().titles, |is_set: bool, flag| if is_set { flag } else { 0 });
        ParameterInfo {
            id: param.number,
            title: wide(&titles.name(param)),
            shortTitle: wide(&titles.name(param)),
            units: wide(&titles.unit(param)),
            stepCount: param.steps().unwrap_or(0.0) as i32,
            defaultNormalizedValue: param.info().travel(param.default(&self.defaults)).into(),
            unitId: unit_of(param),
            flags: flag(param.is_automatable(), kCanAutomate) | flag(param.is_choice(), kIsList),
        }
    }
}

fn describe(control: Control) -> ParameterInfo {
    ParameterInfo {
        id: control.id(),
        title: wide(&control.name()),
        shortTitle: wide(&control.name()),
        units: wide(""),
        stepCount: if control.is_host_program() { control.top() as i32 } else { 0 },
        defaultNormalizedValue: control.at_rest(),
        unitId: kRootUnitId,
        flags: if control.is_host_program() { kIsProgramChange | kIsList } else { kIsReadOnly | kIsHidden },
    }
}

impl IMidiMappingTrait for Plugin {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: i32,
        channel: i16,
        number: CtrlNumber,
        place: *mut ParamID,
    ) -> tresult {
        let control = Control::new(channel, number).filter(|_| bus == 0);
        // SAFETY: the host passes a place to write to.
        control.map_or(kResultFalse, |control| unsafe { give(place, control.id()) })
    }
}

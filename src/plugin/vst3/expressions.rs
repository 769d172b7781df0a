//! Tells the host which note expressions there are, and which an MPE controller should play.

use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::{kBrightnessTypeID, kInvalidTypeID, kTuningTypeID};
use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::kIsBipolar;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::calls::{give, guard, narrow, wide};
use super::meanings::{KINDS, Kind, PRESSURE};
use super::plugin::Plugin;

impl INoteExpressionControllerTrait for Plugin {
    unsafe fn getNoteExpressionCount(&self, bus: i32, _channel: i16) -> i32 {
        if bus == 0 { KINDS.len() as i32 } else { 0 }
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: i32,
        _: i16,
        index: i32,
        place: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let Some(kind) = KINDS.get(index as usize).filter(|_| bus == 0) else { return kInvalidArgument };
        let info = NoteExpressionTypeInfo {
            typeId: kind.id,
            title: wide(kind.title),
            shortTitle: wide(kind.title),
            units: wide(kind.unit),
            unitId: -1,
            valueDesc: NoteExpressionValueDescription {
                defaultValue: kind.default,
                minimum: 0.0,
                maximum: 1.0,
                stepCount: 0,
            },
            associatedParameterId: kNoParamId,
            flags: if kind.is_bipolar() { kIsBipolar as i32 } else { 0 },
        };
        // SAFETY: the host passes a place to write to.
        unsafe { give(place, info) }
    }

    unsafe fn getNoteExpressionStringByValue(
        &self,
        _: i32,
        _: i16,
        id: u32,
        value: f64,
        place: *mut String128,
    ) -> tresult {
        let Some(kind) = Kind::by_id(id) else { return kInvalidArgument };
        // SAFETY: the host passes a place to write to.
        guard(|| unsafe { give(place, wide(&kind.text(value))) })
    }

    unsafe fn getNoteExpressionValueByString(
        &self,
        _: i32,
        _: i16,
        id: u32,
        text: *const TChar,
        place: *mut f64,
    ) -> tresult {
        // SAFETY: the host passes a string, and a place to write to.
        guard(|| unsafe {
            let value = Kind::by_id(id).and_then(|kind| kind.read(&narrow(text)?));
            value.map_or(kResultFalse, |value| give(place, value))
        })
    }
}

impl INoteExpressionPhysicalUIMappingTrait for Plugin {
    unsafe fn getPhysicalUIMapping(&self, bus: i32, _channel: i16, list: *mut PhysicalUIMapList) -> tresult {
        /// The expressions that sideways movement, forward movement and pressure play, in VST3's order.
        const PLAYED: [u32; 3] = [kTuningTypeID, kBrightnessTypeID, PRESSURE];
        // SAFETY: the host passes a list whose count describes it.
        unsafe {
            let Some(list) = list.as_ref().filter(|list| bus == 0 && !list.map.is_null()) else {
                return kResultFalse;
            };
            for map in std::slice::from_raw_parts_mut(list.map, list.count as usize) {
                map.noteExpressionTypeID =
                    *PLAYED.get(map.physicalUITypeID as usize).unwrap_or(&kInvalidTypeID);
            }
        }
        kResultOk
    }
}

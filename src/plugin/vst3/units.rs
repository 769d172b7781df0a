//! The groups of parameters, as units under the root. The root has the list of MIDI programs.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::calls::{give, guard, wide};
use super::midi::program_name;
use super::plugin::Plugin;
use crate::files::midi::programs::BANK;
use crate::plugin::parameters::{Hosted, ORDER};
use crate::shared::catch_panic;

const PROGRAMS: ProgramListID = 0;

/// The names of the units under the root. Their IDs count from 1, in this order.
static NAMES: LazyLock<BTreeSet<String>> =
    LazyLock::new(|| ORDER.iter().map(|param| param.section_title()).collect());

pub(super) fn unit_of(param: Hosted) -> UnitID {
    NAMES.range(..=param.section_title()).count() as UnitID
}

impl IUnitInfoTrait for Plugin {
    unsafe fn getUnitCount(&self) -> i32 {
        catch_panic(0, || 1 + NAMES.len() as i32)
    }

    unsafe fn getUnitInfo(&self, id: i32, info: *mut UnitInfo) -> tresult {
        guard(|| {
            let mut names = std::iter::once("Root").chain(NAMES.iter().map(String::as_str));
            let Some(name) = names.nth(id as usize).map(wide) else { return kInvalidArgument };
            let (parentUnitId, programListId) =
                if id == kRootUnitId { (kNoParentUnitId, PROGRAMS) } else { (kRootUnitId, kNoProgramListId) };
            // SAFETY: the host passes a place to write to.
            unsafe { give(info, UnitInfo { id, parentUnitId, name, programListId }) }
        })
    }

    unsafe fn getProgramListCount(&self) -> i32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: i32, place: *mut ProgramListInfo) -> tresult {
        let info = ProgramListInfo { id: PROGRAMS, name: wide("MIDI programs"), programCount: BANK as i32 };
        // SAFETY: the host passes a place to write to.
        if index == 0 { unsafe { give(place, info) } } else { kInvalidArgument }
    }

    unsafe fn getProgramName(&self, list: ProgramListID, number: i32, place: *mut String128) -> tresult {
        let number = usize::try_from(number).ok().filter(|&number| list == PROGRAMS && number < BANK);
        let Some(number) = number else { return kInvalidArgument };
        // SAFETY: the host passes a place to write to.
        guard(|| unsafe { give(place, wide(&program_name(number))) })
    }

    unsafe fn getProgramInfo(&self, _: ProgramListID, _: i32, _: Vst::CString, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn hasProgramPitchNames(&self, _: ProgramListID, _: i32) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramPitchName(&self, _: ProgramListID, _: i32, _: i16, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, _: UnitID) -> tresult {
        kResultFalse
    }

    unsafe fn getUnitByBus(
        &self,
        kind: MediaType,
        direction: BusDirection,
        bus: i32,
        _: i32,
        place: *mut UnitID,
    ) -> tresult {
        let is_note_input =
            kind == MediaTypes_::kEvent as MediaType && self.buses.info(kind, direction, bus).is_some();
        // SAFETY: the host passes a place to write to.
        if is_note_input { unsafe { give(place, kRootUnitId) } } else { kResultFalse }
    }

    unsafe fn setUnitProgramData(&self, _: i32, _: i32, _: *mut IBStream) -> tresult {
        kInvalidArgument
    }
}

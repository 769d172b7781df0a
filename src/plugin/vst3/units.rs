//! The groups of parameters, as units under the root. There are no program lists: presets are files.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::calls::{give, guard, wide};
use super::plugin::Plugin;
use crate::engine::Param;
use crate::plugin::catch_panic;
use crate::plugin::parameters::section_title;

/// The units after the root. A unit's ID is its index.
static NAMES: LazyLock<BTreeSet<String>> = LazyLock::new(|| Param::all().map(section_title).collect());

pub(super) fn unit_of(param: Param) -> UnitID {
    NAMES.range(..=section_title(param)).count() as UnitID
}

impl IUnitInfoTrait for Plugin {
    unsafe fn getUnitCount(&self) -> i32 {
        catch_panic(0, || 1 + NAMES.len() as i32)
    }

    unsafe fn getUnitInfo(&self, id: i32, info: *mut UnitInfo) -> tresult {
        guard(|| {
            let mut names = std::iter::once("Root").chain(NAMES.iter().map(String::as_str));
            let Some(name) = names.nth(id as usize).map(wide) else { return kInvalidArgument };
            let parentUnitId = if id == kRootUnitId { kNoParentUnitId } else { kRootUnitId };
            // SAFETY: the host passes a place to write to.
            unsafe { give(info, UnitInfo { id, parentUnitId, name, programListId: kNoProgramListId }) }
        })
    }

    unsafe fn getProgramListCount(&self) -> i32 {
        0
    }

    unsafe fn getProgramListInfo(&self, _: i32, _: *mut ProgramListInfo) -> tresult {
        kInvalidArgument
    }

    unsafe fn getProgramName(&self, _: ProgramListID, _: i32, _: *mut String128) -> tresult {
        kInvalidArgument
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

    unsafe fn getUnitByBus(&self, _: MediaType, _: BusDirection, _: i32, _: i32, _: *mut UnitID) -> tresult {
        kResultFalse
    }

    unsafe fn setUnitProgramData(&self, _: i32, _: i32, _: *mut IBStream) -> tresult {
        kInvalidArgument
    }
}

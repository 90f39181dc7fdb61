//! The groups that hosts show parameters in. There are no program lists.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::plugin::{Plugin, reply, verdict};
use crate::patch::Id;
use crate::plugin::text::utf16;

/// A unit's id is its place here. The first is the root.
static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let groups: BTreeSet<&str> = Id::all().map(|id| id.spec().group.as_str()).collect();
    ["Root"].into_iter().chain(groups).collect()
});

pub fn unit_of(id: Id) -> UnitID {
    NAMES.iter().position(|&name| name == id.spec().group).unwrap_or(0) as UnitID
}

macro_rules! refuse {
    ($($method:ident($($kind:ty),*);)*) => {$(
        unsafe fn $method(&self, $(_: $kind),*) -> tresult {
            kResultFalse
        }
    )*};
}

impl IUnitInfoTrait for Plugin {
    unsafe fn getUnitCount(&self) -> int32 {
        NAMES.len() as int32
    }

    unsafe fn getUnitInfo(&self, index: int32, place: *mut UnitInfo) -> tresult {
        let info = NAMES.get(index as usize).map(|name| UnitInfo {
            id: index,
            parentUnitId: if index == kRootUnitId { kNoParentUnitId } else { kRootUnitId },
            name: utf16(name),
            programListId: kNoProgramListId,
        });
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, info) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        0
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, id: UnitID) -> tresult {
        verdict(id == kRootUnitId)
    }

    refuse! {
        getProgramListInfo(int32, *mut ProgramListInfo);
        getProgramName(ProgramListID, int32, *mut String128);
        getProgramInfo(ProgramListID, int32, Vst::CString, *mut String128);
        hasProgramPitchNames(ProgramListID, int32);
        getProgramPitchName(ProgramListID, int32, int16, *mut String128);
        getUnitByBus(MediaType, BusDirection, int32, int32, *mut UnitID);
        setUnitProgramData(int32, int32, *mut IBStream);
    }
}

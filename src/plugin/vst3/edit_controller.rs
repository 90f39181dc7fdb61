//! Parameters, MIDI controllers and note expressions, as the host's UI thread sees them.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

use super::controllers::Controller;
use super::expressions::KINDS;
use super::plugin::{Plugin, read_utf16, reply, verdict};
use super::units::unit_of;
use super::view::View;
use crate::instance::lock;
use crate::patch::{COUNT, Id, Master};
use crate::plugin::parameters::{self, numbered};
use crate::plugin::text::{c_str, utf16};
use crate::plugin::{answer, contain};
use crate::sound::library::Library;

/// The controllers stand after this many parameters, and any later parameters after them.
const BEFORE_CONTROLLERS: usize = 291;

fn info(id: ParamID, name: &str, default: f32, flags: int32) -> ParameterInfo {
    ParameterInfo {
        id,
        title: utf16(name),
        shortTitle: utf16(name),
        units: utf16(""),
        stepCount: 0,
        defaultNormalizedValue: default.into(),
        unitId: kRootUnitId,
        flags,
    }
}

fn describe(index: usize) -> Option<ParameterInfo> {
    if let Some(controller) = index.checked_sub(BEFORE_CONTROLLERS).and_then(Controller::at) {
        let (name, default) = (controller.name(), controller.default_reading());
        return Some(info(controller.parameter(), &name, default, kIsReadOnly | kIsHidden));
    }
    let id =
        parameters::at(if index < BEFORE_CONTROLLERS { index } else { index - Controller::COUNT })?;
    let flags = if id.spec().automatable { kCanAutomate } else { kNoFlags };
    Some(ParameterInfo {
        stepCount: parameters::steps(id).unwrap_or(0) as int32,
        unitId: unit_of(id),
        ..info(parameters::number(id), &id.spec().name, parameters::default_position(id), flags)
    })
}

/// A stepped parameter. The plain value of any other is its position.
fn stepped(number: ParamID) -> Option<Id> {
    numbered(number).filter(|id| !id.spec().is_continuous())
}

impl IEditControllerTrait for Plugin {
    /// The component has loaded it already, and the controller has no state of its own.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> int32 {
        (COUNT + Controller::COUNT) as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, place: *mut ParameterInfo) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, usize::try_from(index).ok().and_then(describe)) }
    }

    unsafe fn getParamStringByValue(
        &self,
        number: ParamID,
        position: ParamValue,
        place: *mut String128,
    ) -> tresult {
        let text = numbered(number)
            .map(|id| parameters::to_text(id, position as f32))
            .or(Controller::of_parameter(number).map(|_| format!("{:.0}", 127.0 * position)));
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, text.map(|text| utf16(&text))) }
    }

    unsafe fn getParamValueByString(
        &self,
        number: ParamID,
        text: *mut TChar,
        place: *mut ParamValue,
    ) -> tresult {
        // SAFETY: the host passes its text.
        let text = unsafe { read_utf16(text) };
        let parse = || match numbered(number) {
            Some(id) => parameters::from_text(id, &text).map(f64::from),
            None => Controller::of_parameter(number)
                .and(text.trim().parse::<u8>().ok())
                .map(|byte| f64::from(byte.min(127)) / 127.0),
        };
        // SAFETY: the host passes room for the answer.
        verdict(unsafe { answer(place, contain(None, parse)) })
    }

    unsafe fn normalizedParamToPlain(&self, number: ParamID, position: ParamValue) -> ParamValue {
        stepped(number).map_or(position, |id| id.spec().resolve(position as f32).1.into())
    }

    unsafe fn plainParamToNormalized(&self, number: ParamID, plain: ParamValue) -> ParamValue {
        stepped(number).map_or(plain, |id| id.spec().position(plain.round()).into())
    }

    unsafe fn getParamNormalized(&self, number: ParamID) -> ParamValue {
        let reading = || Some(Controller::of_parameter(number)?.reading(&self.store.received));
        let position = numbered(number).map(|id| self.store.values.position(id));
        position.or_else(reading).unwrap_or(0.0).into()
    }

    /// While processing, the host also sends each value to `process`, and there at the right time.
    unsafe fn setParamNormalized(&self, number: ParamID, position: ParamValue) -> tresult {
        let (store, position) = (&self.store, position as f32);
        let Some(id) = numbered(number) else {
            return Controller::of_parameter(number).map_or(kInvalidArgument, |_| kResultOk);
        };
        if store.accepts(id, position) {
            if self.is_processing.load(Relaxed) {
                store.values.show(id, position);
            } else {
                store.values.set(id, position);
            }
            if id == Master::ProgramChange.into() {
                contain((), || store.open_programs(&Library::users()));
            }
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or its handler.
        let handler = unsafe { ComRef::from_raw(handler) };
        *lock(&self.handler.host) = handler.map(|handler| handler.to_com_ptr());
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the host passes null or a C string.
        let is_editor = [c"editor", c""].contains(&unsafe { c_str(name) });
        let create = || View::create(self.editor.clone(), self.handler.clone());
        is_editor.then(|| contain(None, create)).flatten().map_or(null_mut(), ComPtr::into_raw)
    }
}

impl IMidiMappingTrait for Plugin {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        place: *mut ParamID,
    ) -> tresult {
        let controller = Controller::new(channel, number).filter(|_| bus == 0);
        // SAFETY: the host passes room for the answer.
        verdict(unsafe { answer(place, controller.map(Controller::parameter)) })
    }
}

impl INoteExpressionControllerTrait for Plugin {
    unsafe fn getNoteExpressionCount(&self, bus: int32, _: int16) -> int32 {
        if bus == 0 { KINDS.len() as int32 } else { 0 }
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        _: int16,
        index: int32,
        place: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let kind = KINDS.get(index as usize).filter(|_| bus == 0);
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, kind.map(|kind| kind.describe(index as NoteExpressionTypeID))) }
    }

    unsafe fn getNoteExpressionStringByValue(
        &self,
        _: int32,
        _: int16,
        id: NoteExpressionTypeID,
        position: NoteExpressionValue,
        place: *mut String128,
    ) -> tresult {
        let text = KINDS.get(id as usize).map(|kind| format!("{:.2}", kind.value(position)));
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, text.map(|text| utf16(&text))) }
    }

    unsafe fn getNoteExpressionValueByString(
        &self,
        _: int32,
        _: int16,
        id: NoteExpressionTypeID,
        text: *const TChar,
        place: *mut NoteExpressionValue,
    ) -> tresult {
        // SAFETY: the host passes its text, and room for the answer.
        unsafe {
            let value =
                read_utf16(text).trim().parse().ok().filter(|value: &f64| value.is_finite());
            let position =
                KINDS.get(id as usize).zip(value).map(|(kind, value)| kind.position(value));
            verdict(answer(place, position))
        }
    }
}

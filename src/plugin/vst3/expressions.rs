//! Note expressions.

use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::kIsBipolar;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::performance::{Event, Expression, Selector};
use crate::plugin::text::utf16;

pub struct Kind {
    title: &'static str,
    unit: &'static str,
    expression: Expression,
    /// The engine's values at 0 and at 1.
    range: [f64; 2],
    /// From 0 to 1.
    rest: f64,
}

const fn kind(
    title: &'static str,
    unit: &'static str,
    expression: Expression,
    range: [f64; 2],
    rest: f64,
) -> Kind {
    Kind { title, unit, expression, range, rest }
}

/// In the order of VST3's type ids.
pub const KINDS: [Kind; 6] = [
    kind("Volume", "x", Expression::Volume, [0.0, 4.0], 0.25),
    kind("Pan", "", Expression::Pan, [-1.0, 1.0], 0.5),
    kind("Tuning", "st", Expression::Bend, [-120.0, 120.0], 0.5),
    kind("Vibrato", "", Expression::Wheel, [0.0, 1.0], 0.0),
    kind("Expression", "", Expression::Swell, [0.0, 1.0], 1.0),
    kind("Brightness", "", Expression::Timbre, [0.0, 1.0], 0.0),
];

impl Kind {
    pub fn value(&self, position: f64) -> f64 {
        self.range[0] + position * (self.range[1] - self.range[0])
    }

    pub fn position(&self, value: f64) -> f64 {
        ((value - self.range[0]) / (self.range[1] - self.range[0])).clamp(0.0, 1.0)
    }

    pub fn describe(&self, id: NoteExpressionTypeID) -> NoteExpressionTypeInfo {
        NoteExpressionTypeInfo {
            typeId: id,
            title: utf16(self.title),
            shortTitle: utf16(self.title),
            units: utf16(self.unit),
            unitId: kNoParentUnitId,
            valueDesc: NoteExpressionValueDescription {
                defaultValue: self.rest,
                minimum: 0.0,
                maximum: 1.0,
                stepCount: 0,
            },
            associatedParameterId: kNoParamId,
            flags: if self.range[0] < 0.0 { kIsBipolar as int32 } else { 0 },
        }
    }
}

pub fn event(event: NoteExpressionValueEvent) -> Option<Event> {
    let kind = KINDS.get(event.typeId as usize)?;
    let notes = Selector { id: Some(event.noteId), ..Selector::default() };
    Some(Event::Expression { notes, kind: kind.expression, value: kind.value(event.value) as f32 })
}

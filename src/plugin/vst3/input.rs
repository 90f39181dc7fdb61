//! Merges a block's queues of parameters and its list of events into one order.

use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_::*;
use vst3::Steinberg::Vst::{
    self, IEventList, IEventListTrait, IParamValueQueueTrait, IParameterChanges,
    IParameterChangesTrait,
};
use vst3::Steinberg::kResultOk;

use super::controllers::Controller;
use super::expressions;
use crate::instance::Received;
use crate::patch::Id;
use crate::performance::{Event, Expression, Note, Selector};
use crate::plugin::parameters::numbered;

/// More than this in one block take several passes over the host's lists.
const CAPACITY: usize = 4096;

#[derive(Clone, Copy)]
pub enum Incoming {
    Value(Id, f32),
    Controller(Controller, f32),
    Event(Event),
    /// The host's bytes, which last until the end of the block.
    SysEx(HostBytes),
}

#[derive(Clone, Copy)]
pub struct HostBytes(pub *const [u8]);

// SAFETY: the sorter is emptied within the call that filled it, so none reaches another thread.
unsafe impl Send for HostBytes {}

/// Compared field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    time: u32,
    /// Parameters go before the notes of their sample.
    is_event: bool,
    /// How many points of its queue share its sample and come before it.
    repeat: u32,
    turn: u8,
    /// Its place in the host's lists.
    place: u32,
}

#[derive(Clone, Copy)]
pub struct Lists<'a> {
    pub parameters: Option<ComRef<'a, IParameterChanges>>,
    pub events: Option<ComRef<'a, IEventList>>,
}

fn selector(channel: i16, key: i16, id: i32) -> Selector {
    let given = |number: i16| (number >= 0).then_some(number.min(255) as u8);
    Selector { channel: given(channel), key: given(key), id: (id != -1).then_some(id) }
}

fn legacy(message: Vst::LegacyMIDICCOutEvent) -> Option<Incoming> {
    const POLY_PRESSURE: u8 = 131;
    let [first, second] = [message.value, message.value2].map(|byte| byte as u8 & 127);
    let value = match message.controlNumber {
        POLY_PRESSURE => {
            let status = 0xa0 | (message.channel as u8 & 15);
            return Event::from_midi([status, first, second]).map(Incoming::Event);
        }
        Received::BEND => (f32::from(first) + 128.0 * f32::from(second)) / 16_383.0,
        _ => f32::from(first) / 127.0,
    };
    let controller = Controller::new(message.channel.into(), message.controlNumber.into())?;
    Some(Incoming::Event(controller.event(value)))
}

fn translate(event: &Vst::Event) -> Option<Incoming> {
    let (body, is) = (&event.__field0, |kind| event.r#type == kind as u16);
    // SAFETY: the type names the field, and all are plain numbers.
    unsafe {
        Some(Incoming::Event(if is(kNoteOnEvent) {
            let Vst::NoteOnEvent { channel, pitch, tuning, velocity, noteId, .. } = body.noteOn;
            let notes = selector(channel, pitch, noteId);
            let (channel, key) = (notes.channel.unwrap_or(0), notes.key.filter(|&key| key < 128)?);
            // Hosts pass on MIDI's other way to end a note, at times with an id of its own.
            if velocity == 0.0 {
                Event::NoteOff(Selector { id: None, ..notes }, Note::USUAL_RELEASE)
            } else {
                let detune = 0.01 * tuning;
                Event::NoteOn(Note {
                    channel,
                    key,
                    id: notes.id,
                    velocity,
                    detune,
                    ..Note::default()
                })
            }
        } else if is(kNoteOffEvent) {
            let Vst::NoteOffEvent { channel, pitch, velocity, noteId, .. } = body.noteOff;
            Event::NoteOff(selector(channel, pitch, noteId), velocity)
        } else if is(kPolyPressureEvent) {
            let Vst::PolyPressureEvent { channel, pitch, pressure, noteId } = body.polyPressure;
            let notes = selector(channel, pitch, noteId);
            Event::Expression { notes, kind: Expression::Pressure, value: pressure }
        } else if is(kNoteExpressionValueEvent) {
            expressions::event(body.noteExpressionValue)?
        } else if is(kDataEvent) {
            let Vst::DataEvent { size, r#type, bytes } = body.data;
            let is_sysex = i64::from(r#type) == i64::from(Vst::DataEvent_::DataTypes_::kMidiSysEx)
                && !bytes.is_null();
            return is_sysex.then_some(Incoming::SysEx(HostBytes(std::ptr::slice_from_raw_parts(
                bytes,
                size as usize,
            ))));
        } else if is(kLegacyMIDICCOutEvent) {
            return legacy(body.midiCCOut);
        } else {
            return None;
        }))
    }
}

impl Lists<'_> {
    fn each_point(self, each: &mut impl FnMut(Order, Incoming)) {
        let Some(parameters) = self.parameters else { return };
        // SAFETY: the lists are the host's, and are asked only for what they say they hold.
        unsafe {
            for place in 0..parameters.getParameterCount() {
                let Some(queue) = ComRef::from_raw(parameters.getParameterData(place)) else {
                    continue;
                };
                let number = queue.getParameterId();
                let (id, controller) = (numbered(number), Controller::of_parameter(number));
                let (turn, mut last) = (controller.map_or(1, Controller::turn), None::<Order>);
                for index in 0..queue.getPointCount() {
                    let (mut time, mut value) = (0, 0.0);
                    if queue.getPoint(index, &mut time, &mut value) != kResultOk {
                        continue;
                    }
                    let time = last.map_or(0, |last| last.time).max(time.max(0) as u32);
                    let repeat =
                        last.filter(|last| last.time == time).map_or(0, |last| last.repeat + 1);
                    let order = Order { time, is_event: false, repeat, turn, place: place as u32 };
                    last = Some(order);
                    match (id, controller) {
                        (Some(id), _) => each(order, Incoming::Value(id, value as f32)),
                        (_, Some(controller)) => {
                            each(order, Incoming::Controller(controller, value as f32))
                        }
                        _ => {}
                    }
                }
            }
        }
    }

    fn each_event(self, each: &mut impl FnMut(Order, Incoming)) {
        let Some(events) = self.events else { return };
        // SAFETY: the list is the host's, and zeros are a valid event.
        unsafe {
            for place in 0..events.getEventCount() {
                let mut event: Vst::Event = std::mem::zeroed();
                if events.getEvent(place, &mut event) == kResultOk
                    && let Some(incoming) = translate(&event)
                {
                    let (time, place) = (event.sampleOffset.max(0) as u32, place as u32);
                    each(Order { time, is_event: true, repeat: 0, turn: 0, place }, incoming);
                }
            }
        }
    }
}

pub struct Sorter(Vec<(Order, Incoming)>);

impl Default for Sorter {
    fn default() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }
}

impl Sorter {
    /// Hands over everything in `lists` with its time, in order, however much it is.
    pub fn play(&mut self, lists: Lists, mut play: impl FnMut(u32, Incoming)) {
        let mut from = None;
        loop {
            // Whenever there is no room, the later half is left for the next pass.
            let mut until = None;
            let mut keep = |order: Order, incoming: Incoming| {
                if self.0.len() == CAPACITY {
                    until =
                        Some(self.0.select_nth_unstable_by_key(CAPACITY / 2, |item| item.0).1.0);
                    self.0.truncate(CAPACITY / 2);
                }
                if Some(order) >= from && until.is_none_or(|until| order < until) {
                    self.0.push((order, incoming));
                }
            };
            lists.each_point(&mut keep);
            lists.each_event(&mut keep);
            self.0.sort_unstable_by_key(|item| item.0);
            self.0.drain(..).for_each(|(order, incoming)| play(order.time, incoming));
            if until.is_none() {
                return;
            }
            from = until;
        }
    }
}

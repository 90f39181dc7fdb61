//! The host's audio thread. Every block checks that the plugin did not call the allocator.

use std::ptr::null_mut;
use std::sync::Arc;

use vst3::Steinberg::Vst::Event_::EventTypes_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::lists::{Changes, Events, pointer};
use crate::allocator::without_allocating;
use crate::support::Take;

pub const PRESSURE: usize = 128;
pub const BEND: usize = 129;
const PROGRAM: usize = 130;

#[derive(Clone, Copy)]
pub enum Input {
    Value(ParamID, f64),
    /// Controllers go through the parameters that the plugin has named for them.
    Midi([u8; 3]),
    SysEx(&'static [u8]),
    On {
        key: u8,
        id: i32,
        cents: f32,
    },
    Expression {
        id: i32,
        kind: NoteExpressionTypeID,
        value: f64,
    },
    /// A controller of the first channel, as a legacy event.
    Legacy([u8; 2]),
}

#[derive(Clone, Debug)]
pub enum SideChain {
    NoBus,
    NullArray,
    NullChannels,
    Mono(Vec<f32>),
    /// In the same memory as the output.
    InPlace(Vec<f32>),
}

#[derive(Clone)]
pub struct Audio {
    pub processor: ComPtr<IAudioProcessor>,
    pub controllers: Arc<[[ParamID; 131]; 16]>,
    pub rate: f64,
    pub side_chain: SideChain,
    /// The values that the plugin sent out in the last block.
    pub sent: Vec<(ParamID, f64)>,
}

fn event(time: int32, kind: Event_::EventTypes, body: Event__type0) -> Event {
    let r#type = kind as u16;
    Event { busIndex: 0, sampleOffset: time, ppqPosition: 0.0, flags: 0, r#type, __field0: body }
}

fn note_on(channel: i16, key: u8, velocity: f32, id: i32, tuning: f32) -> Event__type0 {
    let note = NoteOnEvent { channel, pitch: key.into(), tuning, velocity, length: 0, noteId: id };
    Event__type0 { noteOn: note }
}

fn bus(channels: *mut *mut f32, count: int32) -> AudioBusBuffers {
    let buffers = AudioBusBuffers__type0 { channelBuffers32: channels };
    AudioBusBuffers { numChannels: count, silenceFlags: 0, __field0: buffers }
}

impl Audio {
    fn translate(&self, time: int32, input: Input, changes: &Changes) -> Option<Event> {
        let (kind, body) = match input {
            Input::Value(id, value) => {
                changes.add(id, time, value);
                return None;
            }
            Input::Midi(message) => self.translate_midi(time, message, changes)?,
            Input::SysEx(bytes) => {
                let data = DataEvent { size: bytes.len() as u32, r#type: 0, bytes: bytes.as_ptr() };
                (kDataEvent, Event__type0 { data })
            }
            Input::On { key, id, cents } => (kNoteOnEvent, note_on(0, key, 1.0, id, cents)),
            Input::Expression { id, kind, value } => {
                let body = NoteExpressionValueEvent { typeId: kind, noteId: id, value };
                (kNoteExpressionValueEvent, Event__type0 { noteExpressionValue: body })
            }
            Input::Legacy([number, value]) => {
                let body = LegacyMIDICCOutEvent {
                    controlNumber: number,
                    channel: 0,
                    value: value as _,
                    value2: 0,
                };
                (kLegacyMIDICCOutEvent, Event__type0 { midiCCOut: body })
            }
        };
        Some(event(time, kind, body))
    }

    fn translate_midi(
        &self,
        time: int32,
        [status, first, second]: [u8; 3],
        changes: &Changes,
    ) -> Option<(Event_::EventTypes, Event__type0)> {
        let (channel, pitch, level) =
            (i16::from(status & 15), first.into(), f32::from(second) / 127.0);
        let (number, value) = match status >> 4 {
            8 => {
                let note =
                    NoteOffEvent { channel, pitch, velocity: level, noteId: -1, tuning: 0.0 };
                return Some((kNoteOffEvent, Event__type0 { noteOff: note }));
            }
            9 => return Some((kNoteOnEvent, note_on(channel, first, level, -1, 0.0))),
            10 => {
                let body = PolyPressureEvent { channel, pitch, pressure: level, noteId: -1 };
                return Some((kPolyPressureEvent, Event__type0 { polyPressure: body }));
            }
            11 => (first.into(), f64::from(second) / 127.0),
            12 => (PROGRAM, f64::from(first) / 127.0),
            13 => (PRESSURE, f64::from(first) / 127.0),
            _ => (BEND, (f64::from(first) + 128.0 * f64::from(second)) / 16_383.0),
        };
        changes.add(self.controllers[channel as usize][number], time, value);
        None
    }

    /// Runs one block, on this thread. A block of no samples is a flush, and has no buses.
    pub fn process(&mut self, inputs: &[(int32, Input)], len: usize) -> Take {
        let is_program = |it: &&(_, Input)| matches!(it.1, Input::Midi([0xc0..=0xcf, ..]));
        let room = inputs.len() + 1024 * inputs.iter().filter(is_program).count().min(1);
        let (changes, sent) = (Changes::with_room(inputs.len()), Changes::with_room(room));
        let events =
            inputs.iter().filter_map(|&(time, input)| self.translate(time, input, &changes));
        let events = ComWrapper::new(Events(events.collect()));
        let [mut left, mut right] = [(); 2].map(|()| match &self.side_chain {
            SideChain::InPlace(samples) => samples[..len].to_vec(),
            _ => vec![f32::NAN; len],
        });
        let mut outputs = [left.as_mut_ptr(), right.as_mut_ptr()];
        let mut inputs = match &mut self.side_chain {
            SideChain::Mono(samples) => vec![samples.as_mut_ptr()],
            SideChain::InPlace(_) => outputs.to_vec(),
            _ => vec![null_mut(); 2],
        };
        let mut input = match self.side_chain {
            SideChain::NoBus => None,
            SideChain::NullArray => Some(bus(null_mut(), 2)),
            _ => Some(bus(inputs.as_mut_ptr(), inputs.len() as int32)),
        }
        .filter(|_| len > 0);
        let mut output = (len > 0).then_some(bus(outputs.as_mut_ptr(), 2));
        let mut data = ProcessData {
            processMode: 0,
            symbolicSampleSize: 0,
            numSamples: len as int32,
            numInputs: input.is_some().into(),
            numOutputs: output.is_some().into(),
            inputs: input.as_mut().map_or(null_mut(), std::ptr::from_mut),
            outputs: output.as_mut().map_or(null_mut(), std::ptr::from_mut),
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: pointer(&sent),
            inputEvents: pointer(&events),
            outputEvents: null_mut(),
            processContext: null_mut(),
        };
        // SAFETY: everything that `data` points to lives until the end of this function.
        assert_eq!(without_allocating(|| unsafe { self.processor.process(&mut data) }), kResultOk);
        if output.is_some_and(|bus| bus.silenceFlags != 0) {
            assert!(left.iter().chain(&right).all(|&sample| sample == 0.0), "flagged as silent");
        }
        self.sent = sent.last_values();
        Take { left, right, rate: self.rate }
    }

    pub fn set_processing(&self, is_on: bool) {
        // SAFETY: it takes no pointers.
        let result = without_allocating(|| unsafe { self.processor.setProcessing(is_on.into()) });
        assert_eq!(result, kResultOk);
    }

    pub fn tail(&self) -> f64 {
        // SAFETY: it takes no pointers.
        f64::from(without_allocating(|| unsafe { self.processor.getTailSamples() })) / self.rate
    }
}

//! The audio thread's calls, and the set-up for them.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::{INPUT, OUTPUT};
use super::input::{Incoming, Lists};
use super::plugin::{Audio, Plugin, reply, verdict};
use crate::engine::SAMPLE_RATES;
use crate::instance::{Buffers, Bus};
use crate::performance::Transport;
use crate::plugin::parameters;

const SINGLE_PRECISION: int32 = SymbolicSampleSizes_::kSample32 as _;

fn transport(context: &ProcessContext, rate: f64) -> Transport {
    let has = |flag: ProcessContext_::StatesAndFlags| u64::from(context.state) & flag as u64 != 0;
    let song = Transport::of_host(
        has(kTempoValid).then_some(context.tempo),
        has(kPlaying),
        has(kProjectTimeMusicValid).then_some(context.projectTimeMusic),
        Some(context.projectTimeSamples as f64 / rate),
    );
    let is_looping = has(ProcessContext_::StatesAndFlags_::kCycleActive)
        && has(ProcessContext_::StatesAndFlags_::kCycleValid);
    Transport {
        cycle: is_looping.then_some([context.cycleStartMusic, context.cycleEndMusic]),
        ..song
    }
}

impl Audio {
    pub fn reset(&mut self) {
        self.processor.reset();
        self.selections = Default::default();
    }
}

impl Plugin {
    fn play(
        &self,
        audio: &mut Audio,
        buffers: &mut Buffers,
        transport: Option<Transport>,
        lists: Lists,
        out: Option<ComRef<IParameterChanges>>,
    ) {
        let Audio { processor, sorter, selections } = audio;
        selections.begin_block();
        processor.process(buffers, |block| {
            transport.into_iter().for_each(|transport| block.set_transport(transport));
            sorter.play(lists, |time, incoming| {
                block.play_until(time);
                match incoming {
                    Incoming::Value(id, position) => block.automate(id, position),
                    Incoming::Controller(controller, value) => {
                        if value != controller.reading(&self.store.received) {
                            selections.pass(controller, value, time, |event| block.handle(event));
                        }
                    }
                    Incoming::Event(event) => block.handle(event),
                    // SAFETY: the host keeps these bytes until `process` returns.
                    Incoming::SysEx(bytes) => block.sysex(unsafe { &*bytes.0 }),
                }
            });
            let last = block.last_sample() as int32;
            block.turned(|id, position| {
                // SAFETY: the list is the host's, and returns null or a queue.
                out.inspect(|out| unsafe {
                    let queue =
                        ComRef::from_raw(out.addParameterData(&parameters::number(id), &mut 0));
                    queue.map(|queue| queue.addPoint(last, position.into(), &mut 0));
                });
            });
        });
    }
}

impl IAudioProcessorTrait for Plugin {
    /// The output is stereo. The side-chain may also be mono, empty or left out.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: each array is null, or as long as it is said to be.
        let only = |speakers: *mut SpeakerArrangement, count| unsafe {
            (count == 1).then(|| speakers.as_ref().copied()).flatten()
        };
        let input = only(inputs, input_count).filter(|speakers| speakers.count_ones() <= 2);
        let fits = only(outputs, output_count).is_some_and(|speakers| speakers.count_ones() == 2)
            && (input.is_some() || input_count == 0);
        if fits {
            let speakers = input.filter(|&speakers| speakers != SpeakerArr::kEmpty);
            self.side_chain.store(speakers.unwrap_or(SpeakerArr::kStereo), Relaxed);
        }
        verdict(fits)
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        place: *mut SpeakerArrangement,
    ) -> tresult {
        let speakers = match (direction, index) {
            (INPUT, 0) => Some(self.side_chain.load(Relaxed)),
            (OUTPUT, 0) => Some(SpeakerArr::kStereo),
            _ => None,
        };
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, speakers) }
    }

    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        verdict(size == SINGLE_PRECISION)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        0
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes null or its set-up.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.rate.store(setup.sampleRate.to_bits(), Relaxed);
        let is_playable = SAMPLE_RATES.contains(&(setup.sampleRate as f32));
        // Some hosts change the rate without deactivating.
        if is_playable && self.is_active.load(Relaxed) {
            // SAFETY: it takes no pointers.
            unsafe { self.setActive(1) };
        }
        verdict(is_playable && setup.symbolicSampleSize == SINGLE_PRECISION)
    }

    /// Note-offs may be lost while processing is stopped, so stopping ends all notes.
    unsafe fn setProcessing(&self, state: TBool) -> tresult {
        if self.is_processing.swap(state != 0, Relaxed) && state == 0 {
            self.audio.try_lock().iter_mut().for_each(|audio| audio.reset());
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: everything that the call points to is null, or valid until we return.
        unsafe {
            let Some(data) = data.as_ref() else { return kInvalidArgument };
            let len = data.numSamples.max(0) as usize;
            if len > 0 && data.symbolicSampleSize != SINGLE_PRECISION {
                return kInvalidArgument;
            }
            let first = |buses: *mut AudioBusBuffers, exists: bool| -> Bus {
                let bus = if exists && len > 0 { buses.as_ref() } else { None };
                bus.map_or(Buffers::NO_BUS, |bus| {
                    (bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
                })
            };
            let has_input = data.numInputs > 0 && self.side_chain_is_active.load(Relaxed);
            let (input, output) =
                (first(data.inputs, has_input), first(data.outputs, data.numOutputs > 0));
            let mut buffers = Buffers::new(input, output, len);
            let rate = f64::from_bits(self.rate.load(Relaxed));
            // A flush often comes without a context, and must not change the tempo.
            let transport = data.processContext.as_ref().map(|context| transport(context, rate));
            let transport = transport.or((len > 0).then(Transport::default));
            let lists = Lists {
                parameters: ComRef::from_raw(data.inputParameterChanges),
                events: ComRef::from_raw(data.inputEvents),
            };
            let out = ComRef::from_raw(data.outputParameterChanges);
            match self.audio.try_lock() {
                Some(mut audio) => self.play(&mut audio, &mut buffers, transport, lists, out),
                None => buffers.silence(),
            }
            if !output.0.is_null() {
                (*data.outputs).silenceFlags = if buffers.are_silent() { 0b11 } else { 0 };
            }
        }
        kResultOk
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.store.tail()
    }
}

impl IProcessContextRequirementsTrait for Plugin {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        use IProcessContextRequirements_::Flags_::*;
        (kNeedProjectTimeMusic | kNeedTempo | kNeedTransportState) as _
    }
}

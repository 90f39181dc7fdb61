//! Buses, activation and state.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::plugin::{Plugin, reply, verdict};
use crate::instance::lock;
use crate::plugin::text::utf16;
use crate::plugin::{contain, read_state, wait_for, write_state};

pub const INPUT: BusDirection = BusDirections_::kInput as _;
pub const OUTPUT: BusDirection = BusDirections_::kOutput as _;
const AUDIO: MediaType = MediaTypes_::kAudio as _;
const EVENT: MediaType = MediaTypes_::kEvent as _;

impl Plugin {
    fn bus(&self, media: MediaType, direction: BusDirection, index: int32) -> Option<BusInfo> {
        let side_chain = self.side_chain.load(Relaxed).count_ones() as int32;
        let (name, kind, channels) = match (media, direction, index) {
            (AUDIO, INPUT, 0) => ("Side-chain", BusTypes_::kAux, side_chain),
            (AUDIO, OUTPUT, 0) => ("Output", BusTypes_::kMain, 2),
            (EVENT, INPUT, 0) => ("Note Input", BusTypes_::kMain, 16),
            _ => return None,
        };
        Some(BusInfo {
            mediaType: media,
            direction,
            channelCount: channels,
            name: utf16(name),
            busType: kind as _,
            flags: BusInfo_::BusFlags_::kDefaultActive as _,
        })
    }
}

/// Some hosts call these for the component, and again for the controller.
impl IPluginBaseTrait for Plugin {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or its context.
        let context = unsafe { ComRef::from_raw(context) };
        *lock(&self.handler.context) = context.map(|context| context.to_com_ptr());
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        *lock(&self.handler.context) = None;
        *lock(&self.handler.host) = None;
        kResultOk
    }
}

impl IComponentTrait for Plugin {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, media: MediaType, direction: BusDirection) -> int32 {
        self.bus(media, direction, 0).is_some().into()
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        place: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host passes room for the answer.
        unsafe { reply(place, self.bus(media, direction, index)) }
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kResultFalse
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        state: TBool,
    ) -> tresult {
        if (media, direction, index) == (AUDIO, INPUT, 0) {
            self.side_chain_is_active.store(state != 0, Relaxed);
        }
        self.bus(media, direction, index).map_or(kInvalidArgument, |_| kResultOk)
    }

    /// Ardour calls this on the audio thread too, but then at the same rate.
    unsafe fn setActive(&self, state: TBool) -> tresult {
        verdict(contain(false, || {
            let Some(mut audio) = wait_for(&self.audio) else { return false };
            self.is_active.store(state != 0, Relaxed);
            if state == 0 {
                self.is_processing.store(false, Relaxed);
                audio.reset();
                return true;
            }
            audio.processor.activate(f64::from_bits(self.rate.load(Relaxed)) as f32)
        }))
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes null or its stream.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        // Some streams report failure for a last, short read, so only the count is believed.
        let read = |room: &mut [u8]| {
            let mut len = 0;
            // SAFETY: the stream writes no more than it is told there is room for.
            unsafe { stream.read(room.as_mut_ptr().cast(), room.len() as int32, &mut len) };
            len.max(0) as usize
        };
        let loaded =
            contain(false, || read_state(read).is_some_and(|state| self.store.load_state(state)));
        if loaded {
            self.handler.values_changed.raise();
        }
        verdict(loaded)
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes null or its stream.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        // Some streams succeed without giving a count.
        let write = |bytes: &[u8]| {
            let mut len = bytes.len() as int32;
            // SAFETY: the stream only reads, and no more than it is told there is.
            let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), len, &mut len) };
            if result == kResultOk { len.max(0) as usize } else { 0 }
        };
        verdict(contain(false, || write_state(&self.store.save_state(), write)))
    }
}

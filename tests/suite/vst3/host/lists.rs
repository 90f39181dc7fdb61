//! What the host lends to a call: parameter queues, events and streams.

use std::ffi::c_void;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper, Interface};

pub fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

/// Keeps one value for each sample, as the SDK's own queue does.
pub struct Queue {
    id: AtomicU32,
    points: Mutex<Vec<(int32, ParamValue)>>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id.load(Relaxed)
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.points.lock().unwrap().len() as int32
    }

    unsafe fn getPoint(&self, index: int32, time: *mut int32, value: *mut ParamValue) -> tresult {
        // SAFETY: the plugin passes room for both.
        unsafe { (*time, *value) = self.points.lock().unwrap()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, time: int32, value: ParamValue, _: *mut int32) -> tresult {
        let mut points = self.points.lock().unwrap();
        match points.binary_search_by_key(&time, |point| point.0) {
            Ok(index) => points[index].1 = value,
            Err(index) => points.insert(index, (time, value)),
        }
        kResultOk
    }
}

/// Its queues are made beforehand, so that the plugin can fill them without allocating.
pub struct Changes {
    queues: Vec<ComWrapper<Queue>>,
    used: AtomicUsize,
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl Changes {
    pub fn with_room(queues: usize) -> ComWrapper<Self> {
        let queue =
            |_| ComWrapper::new(Queue { id: 0.into(), points: Vec::with_capacity(2).into() });
        ComWrapper::new(Self { queues: (0..queues).map(queue).collect(), used: 0.into() })
    }

    fn in_use(&self) -> &[ComWrapper<Queue>] {
        &self.queues[..self.used.load(Relaxed)]
    }

    /// There is none for a further parameter once the list is full.
    fn queue(&self, id: ParamID) -> Option<&ComWrapper<Queue>> {
        self.in_use().iter().find(|queue| queue.id.load(Relaxed) == id).or_else(|| {
            let queue = self.queues.get(self.used.load(Relaxed))?;
            self.used.fetch_add(1, Relaxed);
            queue.id.store(id, Relaxed);
            Some(queue)
        })
    }

    pub fn add(&self, id: ParamID, time: int32, value: ParamValue) {
        // SAFETY: our queue ignores the pointer.
        unsafe { self.queue(id).unwrap().addPoint(time, value, &mut 0) };
    }

    pub fn last_values(&self) -> Vec<(ParamID, ParamValue)> {
        let last = |queue: &ComWrapper<Queue>| {
            (queue.id.load(Relaxed), queue.points.lock().unwrap().last().unwrap().1)
        };
        self.in_use().iter().map(last).collect()
    }
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.in_use().len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.in_use()[index as usize])
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        // SAFETY: the plugin passes an id.
        self.queue(unsafe { *id }).map_or(std::ptr::null_mut(), pointer)
    }
}

pub struct Events(pub Vec<Event>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes room for it.
        unsafe { *event = self.0[index as usize] };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kResultFalse
    }
}

/// It cannot seek, and moves only a few bytes at a time.
pub struct Stream(pub Mutex<std::collections::VecDeque<u8>>);

const PIECE: usize = 1000;

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, room: *mut c_void, len: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin passes this much room, and a place for the count.
        unsafe {
            let room = std::slice::from_raw_parts_mut(room.cast(), PIECE.min(len as usize));
            *done = std::io::Read::read(&mut *self.0.lock().unwrap(), room).unwrap() as int32;
        }
        kResultOk
    }

    unsafe fn write(&self, bytes: *mut c_void, len: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin passes this many bytes, and a place for the count.
        unsafe {
            let bytes: &[u8] = std::slice::from_raw_parts(bytes.cast(), PIECE.min(len as usize));
            self.0.lock().unwrap().extend(bytes);
            *done = bytes.len() as int32;
        }
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

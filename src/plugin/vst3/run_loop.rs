//! Gets a turn on a Linux host's UI thread, through both a socket and a timer: DawDreamer accepts
//! timers that it never runs, and other hosts refuse sockets.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

const TIMER_MS: TimerInterval = 16;

/// The two ends of a socket.
pub struct Bell(Option<(UnixStream, UnixStream)>);

impl Bell {
    pub fn new() -> Self {
        let never_waits = |end: &UnixStream| end.set_nonblocking(true).is_ok();
        Self(UnixStream::pair().ok().filter(|ends| never_waits(&ends.0) && never_waits(&ends.1)))
    }

    /// Asks for a turn, from any thread. If the socket is full, one is due anyway.
    pub fn ring(&self) {
        self.0.iter().for_each(|(writer, _)| drop({ writer }.write(&[0])));
    }
}

struct Listener {
    bell: Arc<Bell>,
    turn: Arc<dyn Fn()>,
}

impl Class for Listener {
    type Interfaces = (ITimerHandler, IEventHandler);
}

impl Listener {
    /// The turn may end the registration, and with it this listener.
    fn take_turn(&self) {
        self.turn.clone()();
    }
}

impl ITimerHandlerTrait for Listener {
    unsafe fn onTimer(&self) {
        self.take_turn();
    }
}

impl IEventHandlerTrait for Listener {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        self.bell.0.iter().for_each(|(_, reader)| drop({ reader }.read(&mut [0; 1024])));
        self.take_turn();
    }
}

/// Lasts until it is dropped.
pub struct Registration {
    run_loop: ComPtr<IRunLoop>,
    timer: Option<ComPtr<ITimerHandler>>,
    socket: Option<ComPtr<IEventHandler>>,
}

impl Registration {
    pub fn new(run_loop: ComPtr<IRunLoop>, bell: Arc<Bell>, turn: Arc<dyn Fn()>) -> Self {
        let reader = bell.0.as_ref().map(|(_, reader)| reader.as_raw_fd());
        let listener = ComWrapper::new(Listener { bell, turn });
        // SAFETY: we keep the listener, and so the socket, until both are unregistered.
        unsafe {
            let timer = (listener.to_com_ptr())
                .filter(|timer| run_loop.registerTimer(timer.as_ptr(), TIMER_MS) == kResultOk);
            let socket = listener.to_com_ptr().filter(|socket| {
                reader.is_some_and(|fd| {
                    run_loop.registerEventHandler(socket.as_ptr(), fd) == kResultOk
                })
            });
            Self { run_loop, timer, socket }
        }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: we hold a reference to the run loop and to each handler.
        unsafe {
            self.timer.iter().for_each(|timer| _ = self.run_loop.unregisterTimer(timer.as_ptr()));
            (self.socket.iter())
                .for_each(|socket| _ = self.run_loop.unregisterEventHandler(socket.as_ptr()));
        }
    }
}

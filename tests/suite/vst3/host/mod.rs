//! A VST3 host that takes every freedom the specification gives it, and never hands an edit back.

mod audio;
mod callbacks;
mod lists;
#[cfg(not(target_os = "macos"))]
mod view;

use std::ptr::null_mut;
use std::sync::Arc;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

pub use audio::{Audio, BEND, Input, SideChain};
pub use callbacks::Call;
#[cfg(not(target_os = "macos"))]
pub use view::View;

use crate::support::clap::{preset_text, state_of};
use crate::support::{RATE, Script, Step, Take};
use callbacks::Callbacks;
use lists::{Stream, pointer};

/// The library in `SEQUENCY_VST3`, or else the plugin that is linked into this program, and so uses
/// its allocator.
pub fn factory() -> ComPtr<IPluginFactory> {
    type Entry = extern "system" fn() -> *mut IPluginFactory;
    unsafe extern "system" {
        safe fn GetPluginFactory() -> *mut IPluginFactory;
    }
    // SAFETY: it is our own plugin, and is never unloaded. It returns a reference for us to own.
    unsafe {
        let entry = std::env::var_os("SEQUENCY_VST3").map_or(GetPluginFactory as Entry, |path| {
            let library = Box::leak(Box::new(libloading::Library::new(path).unwrap()));
            *library.get(b"GetPluginFactory").unwrap()
        });
        ComPtr::from_raw(entry()).unwrap()
    }
}

pub fn text(units: &String128) -> String {
    String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap())
}

/// The thread that makes it is its UI thread.
pub struct Host {
    pub audio: Audio,
    pub component: ComPtr<IComponent>,
    pub controller: ComPtr<IEditController>,
    pub parameters: Vec<ParameterInfo>,
    callbacks: ComWrapper<Callbacks>,
}

impl Host {
    pub fn new() -> Self {
        let (factory, callbacks) = (factory(), ComWrapper::new(Callbacks::new()));
        // SAFETY: these are the calls of VST3's start-up, each with room for its answer.
        let mut host = unsafe {
            let (mut class, mut object): (PClassInfo, _) = (std::mem::zeroed(), null_mut());
            factory.getClassInfo(0, &mut class);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            let controller = component.cast::<IEditController>().unwrap();
            controller.setComponentHandler(pointer(&callbacks));
            let describe = |index| {
                let mut info = std::mem::zeroed();
                assert_eq!(controller.getParameterInfo(index, &mut info), kResultOk);
                info
            };
            let parameters = (0..controller.getParameterCount()).map(describe).collect();
            let mapping = controller.cast::<IMidiMapping>().unwrap();
            let controllers = Arc::new(std::array::from_fn(|channel| {
                std::array::from_fn(|number| {
                    let mut id = 0;
                    mapping.getMidiControllerAssignment(0, channel as _, number as _, &mut id);
                    id
                })
            }));
            let (processor, side_chain) = (component.cast().unwrap(), SideChain::NullChannels);
            let audio = Audio { processor, controllers, rate: RATE, side_chain, sent: Vec::new() };
            Self { audio, component, controller, parameters, callbacks }
        };
        host.activate(RATE);
        host
    }

    pub fn with(sound: &sequency::Sound) -> Self {
        let host = Self::new();
        assert!(host.load(&state_of(&preset_text(sound))[8..]));
        host
    }

    pub fn activate(&mut self, rate: f64) {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 8192,
            sampleRate: rate,
        };
        self.audio.rate = rate;
        self.audio.set_processing(false);
        // SAFETY: the set-up outlives the call.
        let results = unsafe {
            [
                self.component.setActive(0),
                self.audio.processor.setupProcessing(&mut setup),
                self.component.setActive(1),
            ]
        };
        assert_eq!(results, [kResultOk; 3]);
        self.audio.set_processing(true);
    }

    pub fn id(&self, name: &str) -> ParamID {
        self.parameters.iter().find(|info| text(&info.title) == name).expect(name).id
    }

    pub fn value(&self, id: ParamID) -> f64 {
        // SAFETY: it takes no pointers.
        unsafe { self.controller.getParamNormalized(id) }
    }

    pub fn shown(&self, name: &str) -> String {
        let (id, mut units) = (self.id(name), [0; 128]);
        // SAFETY: there is room for the text.
        unsafe { self.controller.getParamStringByValue(id, self.value(id), &mut units) };
        text(&units)
    }

    /// Sets the parameter with this host name to typed text.
    pub fn automation(&self, name: &str, typed: &str) -> Input {
        let (id, mut value) = (self.id(name), 0.0);
        let mut units: Vec<u16> = typed.encode_utf16().chain([0]).collect();
        // SAFETY: the text ends in a zero.
        let result =
            unsafe { self.controller.getParamValueByString(id, units.as_mut_ptr(), &mut value) };
        assert_eq!(result, kResultOk, "{typed}");
        Input::Value(id, value)
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(Default::default()));
        // SAFETY: the stream outlives the call.
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        stream.0.lock().unwrap().drain(..).collect()
    }

    /// Returns whether the plugin accepted it.
    pub fn load(&self, state: &[u8]) -> bool {
        let stream = || ComWrapper::new(Stream(std::sync::Mutex::new(state.to_vec().into())));
        // SAFETY: each stream outlives its call.
        unsafe {
            let accepted = self.component.setState(pointer(&stream())) == kResultOk;
            self.controller.setComponentState(pointer(&stream()));
            accepted
        }
    }

    /// Gives the UI thread's timers a turn. Returns the plugin's calls since the last time.
    pub fn idle(&self) -> Vec<Call> {
        let timers = self.callbacks.timers.lock().unwrap().clone();
        // SAFETY: we hold a reference to each.
        timers.iter().for_each(|timer| unsafe { Linux::ITimerHandlerTrait::onTimer(timer) });
        std::mem::take(&mut self.callbacks.calls.lock().unwrap())
    }

    fn process(&mut self, inputs: &[(i32, Input)], len: usize) -> Take {
        std::thread::scope(|scope| scope.spawn(|| self.audio.process(inputs, len)).join().unwrap())
    }

    /// Runs one block that starts with these inputs.
    pub fn run(&mut self, inputs: &[Input], len: usize) -> Take {
        self.process(&inputs.iter().map(|&input| (0, input)).collect::<Vec<_>>(), len)
    }

    /// Plays a script in which parameters go by their host names.
    pub fn play(&mut self, script: &Script, seconds: f64, block: usize) -> Take {
        let rate = self.audio.rate;
        let (mut take, len) = (Take { rate, ..Take::default() }, (seconds * rate).round() as usize);
        let mut steps =
            script.iter().map(|(time, step)| ((time * rate).round() as usize, step)).peekable();
        for start in (0..len).step_by(block) {
            let due = std::iter::from_fn(|| steps.next_if(|step| step.0 < start + block));
            let input = |(sample, step): (usize, &Step)| match step {
                Step::Midi(message) => ((sample - start) as i32, Input::Midi(*message)),
                Step::SysEx(message) => {
                    ((sample - start) as i32, Input::SysEx(message.clone().leak()))
                }
                Step::Set(name, typed) => ((sample - start) as i32, self.automation(name, typed)),
            };
            let played = self.process(&due.map(input).collect::<Vec<_>>(), block.min(len - start));
            take.left.extend(played.left);
            take.right.extend(played.right);
        }
        take
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: neither takes a pointer.
        unsafe {
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

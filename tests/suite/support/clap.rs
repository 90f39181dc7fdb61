//! The plugin in clack-host.

use std::cell::Cell;
use std::collections::HashMap;
use std::ffi::{CStr, CString};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::ThreadId;

use clack_extensions::context_menu::*;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::preset_discovery::preset_data::Location;
use clack_extensions::preset_discovery::{HostPresetLoad, HostPresetLoadImpl};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_host::events::EventFlags;
use clack_host::events::event_types::*;
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use super::{Script, Step, Take};

#[derive(Default)]
pub struct Requests {
    pub wants_callback: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {
        self.wants_callback.store(true, Relaxed);
    }
}

pub struct Project {
    pub is_dirty: Cell<bool>,
    /// Where the plugin has asked for a parameter's menu.
    pub menu: Cell<Option<[i32; 2]>>,
    /// Why the last preset was not loaded.
    pub preset_error: Cell<String>,
    main_thread: ThreadId,
}

impl MainThreadHandler<'_> for Project {}

impl HostStateImpl for Project {
    fn mark_dirty(&self) {
        self.is_dirty.set(std::thread::current().id() == self.main_thread);
    }
}

impl HostPresetLoadImpl for Project {
    fn on_error(&self, _: Location, _: Option<&CStr>, _: i32, message: Option<&CStr>) {
        self.preset_error.set(message.unwrap_or_default().to_string_lossy().into());
    }

    fn loaded(&self, _: Location, _: Option<&CStr>) {}
}

impl HostContextMenuImpl for Project {
    fn populate(&self, _: ContextMenuTarget, _: &mut ContextMenuBuilder) -> Result<(), HostError> {
        Ok(())
    }

    fn perform(&self, _: ContextMenuTarget, _: ClapId) -> Result<(), HostError> {
        Ok(())
    }

    fn can_popup(&self) -> bool {
        true
    }

    fn popup(&self, target: ContextMenuTarget, _: i32, x: i32, y: i32) -> Result<(), HostError> {
        let is_right = matches!(target, ContextMenuTarget::Param(_))
            && std::thread::current().id() == self.main_thread;
        self.menu.set(is_right.then_some([x, y]));
        Ok(())
    }
}

impl HostHandlers for Requests {
    type Shared<'a> = Self;
    type MainThread<'a> = Project;
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions
            .register::<HostState>()
            .register::<HostContextMenu>()
            .register::<HostPresetLoad>();
    }
}

/// The bundle in `SEQUENCY_BUNDLES`, or else the library that Cargo built beside this program.
pub fn built() -> PluginEntry {
    let library = || {
        std::env::current_exe().unwrap().with_file_name(format!(
            "{}sequency{}",
            std::env::consts::DLL_PREFIX,
            std::env::consts::DLL_SUFFIX
        ))
    };
    let path = std::env::var_os("SEQUENCY_BUNDLES")
        .map_or_else(library, |folder| PathBuf::from(folder).join("Sequency.clap"));
    // SAFETY: it is our own plugin.
    unsafe { PluginEntry::load(path) }.unwrap()
}

/// The plugin that is linked into this program, and so uses its allocator.
pub fn linked() -> PluginEntry {
    unsafe extern "C" {
        static clap_entry: clack_host::entry::EntryDescriptor;
    }
    // SAFETY: the library defines this symbol as a CLAP entry.
    unsafe { PluginEntry::load_from_raw(&clap_entry, c"linked") }.unwrap()
}

/// The audio thread's half of an instance.
pub struct Processor {
    pub inner: StartedPluginAudioProcessor<Requests>,
    ports: [AudioPorts; 2],
    pub output_events: EventBuffer,
    pub transport: Option<TransportEvent>,
    pub rate: f64,
    pub status: ProcessStatus,
}

impl Processor {
    /// With no side-chain the host passes no input ports at all.
    pub fn process(
        &mut self,
        events: &EventBuffer,
        side_chain: Option<[&mut [f32]; 2]>,
        output: [&mut [f32]; 2],
    ) {
        let [input_ports, output_ports] = &mut self.ports;
        let port = |channels: [_; 2]| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                channels.into_iter().map(InputChannel::variable::<[f32]>),
            ),
        };
        let inputs = side_chain.map_or(InputAudioBuffers::empty(), |channels| {
            input_ports.with_input_buffers([port(channels)])
        });
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(output.into_iter()),
        }]);
        self.output_events.clear();
        self.status = self
            .inner
            .process(
                &inputs,
                &mut outputs,
                &events.as_input(),
                &mut self.output_events.as_output(),
                None,
                self.transport.as_ref(),
            )
            .unwrap();
    }
}

pub struct Host {
    pub processor: Option<Processor>,
    pub instance: PluginInstance<Requests>,
    /// By host name, with the largest value.
    pub parameters: HashMap<String, (ClapId, f64)>,
}

impl Host {
    pub fn new(entry: &PluginEntry, rate: f64) -> Self {
        let info = HostInfo::new("Tests", "Sequency", "", "1").unwrap();
        let mut instance = PluginInstance::<Requests>::new(
            |_| Requests::default(),
            |_| Project {
                is_dirty: false.into(),
                menu: None.into(),
                preset_error: Cell::default(),
                main_thread: std::thread::current().id(),
            },
            entry,
            c"org.sequency.sequency",
            &info,
        )
        .unwrap();
        let handle = instance.plugin_handle();
        let params: PluginParams = handle.get_extension().unwrap();
        let describe = |index| {
            params
                .get_info(&handle, index, &mut ParamInfoBuffer::new())
                .map(|info| (String::from_utf8_lossy(info.name).into(), (info.id, info.max_value)))
        };
        let parameters = (0..params.count(&handle)).filter_map(describe).collect();
        let mut host = Self { processor: None, instance, parameters };
        host.activate(rate);
        host
    }

    pub fn activate(&mut self, rate: f64) {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: 8192,
        };
        let inner =
            self.instance.activate(|_, _| (), configuration).unwrap().start_processing().unwrap();
        let ports = [AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1)];
        self.processor = Some(Processor {
            inner,
            ports,
            output_events: EventBuffer::with_capacity(4096),
            transport: None,
            status: ProcessStatus::Continue,
            rate,
        });
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.inner.stop_processing());
        }
    }

    pub fn audio(&mut self) -> &mut Processor {
        self.processor.as_mut().unwrap()
    }

    /// The event that sets the parameter with this host name to typed text.
    pub fn automation(&mut self, time: u32, name: &str, text: &str) -> ParamValueEvent {
        let (handle, id) = (self.instance.plugin_handle(), self.parameters[name].0);
        let value = handle.get_extension::<PluginParams>().unwrap().text_to_value(
            &handle,
            id,
            &CString::new(text).unwrap(),
        );
        ParamValueEvent::new(time, id, Pckn::match_all(), value.unwrap())
    }

    pub fn shown(&mut self, name: &str) -> String {
        let (handle, id) = (self.instance.plugin_handle(), self.parameters[name].0);
        let params: PluginParams = handle.get_extension().unwrap();
        String::from_utf8_lossy(
            params
                .value_to_text(&handle, id, params.get_value(&handle, id).unwrap(), &mut [0; 128])
                .unwrap(),
        )
        .into()
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (handle, mut state) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut state).unwrap();
        state
    }

    /// Returns whether the plugin accepted it.
    #[must_use]
    pub fn load(&mut self, mut state: &[u8]) -> bool {
        let handle = self.instance.plugin_handle();
        let accepted =
            handle.get_extension::<PluginState>().unwrap().load(&handle, &mut state).is_ok();
        self.instance.call_on_main_thread_callback();
        accepted
    }

    pub fn load_sound(&mut self, sound: &sequency::Sound) {
        assert!(self.load(&state_of(&preset_text(sound))));
    }

    /// Runs one block that starts with these events.
    pub fn run(&mut self, events: &[&UnknownEvent], len: usize) -> Take {
        let mut buffer = EventBuffer::new();
        events.iter().for_each(|event| buffer.push(*event));
        let mut take =
            Take { left: vec![0.0; len], right: vec![0.0; len], rate: self.audio().rate };
        self.audio().process(&buffer, None, [&mut take.left, &mut take.right]);
        take
    }

    /// Plays a script in which parameters go by their host names.
    pub fn play(&mut self, script: &Script, seconds: f64, block: usize) -> Take {
        let transport = self.audio().transport;
        self.play_song(script, seconds, block, |_| transport)
    }

    /// The same, with the transport that `song` gives for the time at which each block starts.
    pub fn play_song(
        &mut self,
        script: &Script,
        seconds: f64,
        block: usize,
        mut song: impl FnMut(f64) -> Option<TransportEvent>,
    ) -> Take {
        let rate = self.audio().rate;
        let len = (seconds * rate).round() as usize;
        let mut take = Take { left: vec![0.0; len], right: vec![0.0; len], rate };
        let mut steps =
            script.iter().map(|(time, step)| ((time * rate).round() as usize, step)).peekable();
        for (index, (left, right)) in
            take.left.chunks_mut(block).zip(take.right.chunks_mut(block)).enumerate()
        {
            let mut events = EventBuffer::new();
            while let Some((sample, step)) =
                steps.next_if(|step| step.0 < index * block + left.len())
            {
                let time = (sample - index * block) as u32;
                match step {
                    Step::Midi(message) => events.push(&MidiEvent::new(time, 0, *message)),
                    Step::SysEx(message) => {
                        // SAFETY: the script outlives the block.
                        events.push(&unsafe { MidiSysExEvent::new(time, 0, message) })
                    }
                    Step::Set(name, text) => events.push(&self.automation(time, name, text)),
                }
            }
            self.audio().transport = song((index * block) as f64 / rate);
            self.audio().process(&events, None, [left, right]);
        }
        take
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}

/// A song that plays at a tempo, and stands at a number of beats.
pub fn playing(tempo: f64, beats: f64) -> Option<TransportEvent> {
    let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    Some(TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::IS_PLAYING,
        song_pos_beats: BeatTime::from_float(beats),
        song_pos_seconds: no_seconds,
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    })
}

pub fn preset_text(sound: &sequency::Sound) -> String {
    let folder = super::Folder::new();
    sound.save(folder.path("Sound.sequency")).unwrap();
    String::from_utf8(folder.read("Sound.sequency")).unwrap()
}

/// A preset as a CLAP state: its length, then JSON.
pub fn state_of(preset: &str) -> Vec<u8> {
    let json = serde_json::json!({ "params": {}, "fields": { "sequency": preset } }).to_string();
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

/// The document inside a state.
pub fn document_of(state: &[u8]) -> serde_json::Value {
    serde_json::from_str(
        serde_json::from_slice::<serde_json::Value>(&state[8..]).unwrap()["fields"]["sequency"]
            .as_str()
            .unwrap(),
    )
    .unwrap()
}

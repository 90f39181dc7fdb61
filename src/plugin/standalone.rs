//! The standalone's shell. nice-plug runs the sound card and MIDI, and a file stands in for a
//! DAW's project: with a window, it goes on where it stopped.

use std::error::Error;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::Result;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, SpawnedEditor};
use nice_plug::midi::MidiResult;
use nice_plug::prelude::*;

use crate::editor::{SharedEditor, Window};
use crate::formats::{file, preset, text};
use crate::instance::{self, Buffers, Processor, Store, lock};
use crate::performance::Event;
use crate::sound::Sound;
use crate::sound::library::{Library, make_folder};

/// The framework makes the one instance with no arguments, so it finds them here.
pub static STANDALONE: OnceLock<Standalone> = OnceLock::new();

pub struct Standalone {
    /// The sound that the command line asked for.
    sound: Option<Sound>,
    /// Without a window there are no edits to keep.
    state_file: Option<PathBuf>,
    store: OnceLock<Arc<Store>>,
}

impl Standalone {
    pub fn new(sound: Option<Sound>, with_editor: bool) -> Self {
        let state_file = with_editor.then(|| Library::users().standalone_file());
        Self { sound, state_file, store: OnceLock::new() }
    }

    fn begin(&self, store: &Arc<Store>) {
        let restored = self.state_file.iter().filter(|path| path.exists()).try_for_each(|path| {
            file::read(path, preset::MAX_BYTES, |bytes| store.restore(&text::decode(&bytes)))
        });
        if let Some(sound) = &self.sound {
            store.set_sound(sound.clone());
        }
        match restored {
            Ok(()) => _ = self.store.set(store.clone()),
            // The file may be a newer version's, so it is left as it is.
            Err(error) => {
                let advice = "Until that file is removed, this sound is not kept on closing.";
                *lock(&store.notice) = Some(format!("{error:#}. {advice}"));
            }
        }
    }

    /// Keeps the state for the next run.
    pub fn end(&self) -> Result<()> {
        let (Some(path), Some(store)) = (&self.state_file, self.store.get()) else { return Ok(()) };
        path.parent().map_or(Ok(()), make_folder)?;
        file::write(path, store.document().as_bytes())
    }
}

pub struct Shell {
    processor: Processor,
    editor: Option<Arc<SharedEditor>>,
}

impl Default for Shell {
    fn default() -> Self {
        let (store, processor, monitor) = instance::new();
        STANDALONE.get().inspect(|standalone| standalone.begin(&store));
        let has_editor = STANDALONE.get().is_some_and(|standalone| standalone.state_file.is_some());
        Self { processor, editor: has_editor.then(|| SharedEditor::new(store, monitor, true)) }
    }
}

/// A message up to the longest that retunes.
#[derive(Clone, Debug, PartialEq)]
pub struct SysEx([u8; 520], usize);

impl SysExMessage for SysEx {
    type Buffer = [u8; 520];

    fn from_buffer(message: &[u8]) -> Option<Self> {
        let mut bytes = [0; _];
        bytes.get_mut(..message.len())?.copy_from_slice(message);
        Some(Self(bytes, message.len()))
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.0, self.1)
    }
}

/// There is no host to show parameters to.
#[derive(Params)]
struct NoParameters {}

impl Plugin for Shell {
    const NAME: &'static str = super::NAME;
    const VENDOR: &'static str = super::NAME;
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = super::VERSION;

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        AudioIOLayout {
            main_output_channels: NonZeroU32::new(2),
            aux_input_ports: &[new_nonzero_u32(2)],
            names: PortNames { aux_inputs: &["Side-chain"], ..PortNames::const_default() },
            ..AudioIOLayout::const_default()
        },
        AudioIOLayout {
            main_output_channels: NonZeroU32::new(2),
            ..AudioIOLayout::const_default()
        },
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;

    type Editor = Desktop;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(NoParameters {})
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Desktop> {
        self.editor.take().map(Desktop)
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.processor.activate(config.sample_rate)
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let [left, right] = buffer.as_slice() else { return ProcessStatus::Normal };
        let input = aux.inputs.first().map_or(&[][..], |input| input.as_slice_immutable());
        self.processor.process(&mut Buffers::of_slices(input, [left, right]), |block| {
            let song = context.transport();
            let (beats, seconds) = (song.pos_beats(), song.pos_seconds());
            block.set_transport(crate::performance::Transport::of_host(
                song.tempo,
                song.playing,
                beats,
                seconds,
            ));
            while let Some(event) = context.next_event() {
                block.play_until(event.timing());
                match event.as_midi() {
                    Some(MidiResult::Basic(message)) => {
                        Event::from_midi(message).into_iter().for_each(|event| block.handle(event))
                    }
                    Some(MidiResult::SysEx(bytes, len)) => block.sysex(&bytes[..len]),
                    None => {}
                }
            }
        });
        ProcessStatus::KeepAlive
    }
}

/// Gives the framework our window to wait for. It asks nothing else of a standalone's editor.
pub struct Desktop(Arc<SharedEditor>);

impl Editor for Desktop {
    type Handle = Self;

    fn spawn(
        &self,
        _: Option<ParentWindowHandle>,
        _: bool,
        _: Option<f64>,
        _: GuiContext,
        _: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self>, Box<dyn Error>> {
        Ok(SpawnedEditor {
            handle: Self(self.0.clone()),
            window: Window::new(self.0.clone(), None),
        })
    }

    fn size(&self) -> NativeSize<u32> {
        let size = Window::new(self.0.clone(), None).size();
        NativeSize::new(size.width, size.height)
    }
}

impl EditorHandle for Desktop {
    type Window = Window;
    type Error = io::Error;

    fn run_until_closed(window: Window) -> io::Result<()> {
        window.run().map_err(io::Error::other)
    }

    fn set_parent(&self, _: ParentWindowHandle, _: &Window) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn show(&self, _: &Window) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn hide(&self, _: &Window) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn set_size(&self, _: NativeSize<u32>, _: &Window) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn host_main_thread_callback(&self, _: &Window) {}

    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}

//! The glue between hosts and the engine.

mod clap_entry;
mod events;
mod formats;
mod standalone;
#[cfg(target_os = "linux")]
mod vst3_entry;
#[cfg(target_os = "linux")]
mod vst3_view;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use nice_plug::prelude::*;

pub use standalone::{STANDALONE, Standalone};

use crate::dsp::{BLOCK, simd};
use crate::editor;
use crate::engine::{self, Engine, Event, Machine, SAMPLE_RATES};
use crate::params::{Inbox, Monitor, Probe, Store, telemetry};
use crate::patch::Master;

pub struct Sequency {
    /// Exists while the plugin is active. It is dropped first, as the store keeps its content alive.
    engine: Option<Box<Engine>>,
    store: Arc<Store>,
    inbox: Inbox,
    probe: Probe,
    monitor: Option<Monitor>,
    /// The tail in samples, and the tempo that it holds for.
    tail: Option<(u32, f64)>,
}

impl Default for Sequency {
    fn default() -> Self {
        let ((store, inbox), (probe, monitor)) = (Store::new(), telemetry());
        if let Some(standalone) = STANDALONE.get() {
            standalone.begin(&store);
        }
        Self { engine: None, store, inbox, probe, monitor: Some(monitor), tail: None }
    }
}

impl Plugin for Sequency {
    const NAME: &'static str = "Sequency";
    const VENDOR: &'static str = "Sequency";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        AudioIOLayout {
            main_output_channels: NonZeroU32::new(2),
            aux_input_ports: &[new_nonzero_u32(2)],
            names: PortNames {
                layout: Some("Stereo with side-chain"),
                aux_inputs: &["Side-chain"],
                ..PortNames::const_default()
            },
            ..AudioIOLayout::const_default()
        },
        AudioIOLayout {
            main_output_channels: NonZeroU32::new(2),
            ..AudioIOLayout::const_default()
        },
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// The framework allocates once a block holds more events than this.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = editor::Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.store.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let monitor =
            self.monitor.take().filter(|_| STANDALONE.get().is_none_or(Standalone::has_editor))?;
        Some(editor::Window::new(self.store.clone(), monitor))
    }

    /// The store restores the parameters from its own versioned document, or not at all.
    fn filter_state(state: &mut PluginState) {
        state.params.clear();
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let machine = Machine { level: simd::chosen_level(), rate: config.sample_rate };
        if self.engine.as_ref().is_none_or(|engine| engine.rate() != machine.rate) {
            self.engine = SAMPLE_RATES.contains(&machine.rate).then(|| {
                Box::new(Engine::new(machine, &self.store.params.patch(), self.store.content()))
            });
        }
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
        self.store.params.mark_all();
        self.engine.is_some()
    }

    fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let [left, right] = buffer.as_slice() else { return ProcessStatus::Normal };
        let input = aux.inputs.first().map_or(&[][..], |input| input.as_slice_immutable());
        // No panic is known, but the framework would let one end the host.
        if catch_unwind(AssertUnwindSafe(|| self.play([left, right], input, context))).is_err() {
            left.fill(0.0);
            right.fill(0.0);
            self.reset();
        }
        ProcessStatus::Tail(self.tail.map_or(0, |tail| tail.0))
    }
}

impl Sequency {
    fn play(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        input: &[&mut [f32]],
        context: &mut impl ProcessContext<Self>,
    ) {
        let Some(engine) = &mut self.engine else { return };
        let (store, len) = (&*self.store, left.len().min(right.len()));
        let mut changed =
            store.params.take_changes(|id, position| engine.set_position(id, position));
        if let Some(content) = self.inbox.receive() {
            engine.set_content(content);
            changed = true;
        }
        engine.set_live_colour(store.live_colour());
        let transport = context.transport();
        let tempo = transport.tempo.unwrap_or(engine::Transport::default().tempo);
        engine.set_transport(engine::Transport {
            tempo,
            position: transport
                .pos_beats()
                .zip(transport.pos_seconds())
                .filter(|_| transport.playing),
        });
        while let Some(event) = self.probe.next_event() {
            engine.handle(event);
        }

        let mut done = 0;
        loop {
            let event = context.next_event();
            let until =
                event.as_ref().map_or(len, |event| (event.timing() as usize).clamp(done, len));
            render(engine, [&mut left[done..until], &mut right[done..until]], input, done);
            done = until;
            let Some(event) = event else { break };
            let Some(event) = events::from_host(event) else { continue };
            if let Event::Controller { number, value, .. } = event
                && let Some(id) = store
                    .controllers
                    .target(number, engine.patch().is_on(Master::MidiMap))
                    .filter(|_| value.is_finite())
            {
                store.params.force(id, value);
                engine.set_position(id, value);
                store.repaint.request_repaint();
            }
            engine.handle(event);
        }

        let tells_host = context.plugin_api() == PluginApi::Clap;
        for note in engine.ended_notes().filter(|_| tells_host) {
            // A host whose queue is full just keeps the note's modulators a little longer.
            let _ = context.try_send_event(events::ended(note, len.saturating_sub(1) as u32));
        }
        if changed || self.tail.is_none_or(|tail| tail.1 != tempo) {
            self.tail = Some((engine.tail(), tempo));
            context.set_current_voice_capacity(engine.voice_limit() as u32);
        }
        store.repaint.request_repaint_with(self.probe.report(engine, [left, right]));
    }
}

/// Runs the engine with the side-chain from sample `start` on, mixed to mono.
fn render(engine: &mut Engine, [left, right]: [&mut [f32]; 2], input: &[&mut [f32]], start: usize) {
    let (Some(first), Some(last), true) = (input.first(), input.last(), engine.hears_input())
    else {
        return engine.process([left, right], &[]);
    };
    let mut mono =
        first.iter().zip(last.iter()).skip(start).map(|(left, right)| 0.5 * (left + right));
    for (left, right) in left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK)) {
        engine.process(
            [left, right],
            &std::array::from_fn::<_, BLOCK, _>(|_| mono.next().unwrap_or(0.0)),
        );
    }
}

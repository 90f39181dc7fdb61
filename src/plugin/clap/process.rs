//! Activation, the audio thread's calls, and what the host needs to know to schedule them.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{CLAP_EVENT_DONT_RECORD, clap_input_events, clap_output_events};
use clap_sys::ext::latency::clap_plugin_latency;
use clap_sys::ext::tail::clap_plugin_tail;
use clap_sys::ext::voice_info::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;

use super::events::{self, Incoming, Outgoing};
use super::plugin::{Audio, Plugin, with};
use crate::engine::{Engine, voice_limit};
use crate::instance::{Block, Buffers, Bus};
use crate::patch::{Master, Patch};
use crate::performance::Transport;
use crate::plugin::{answer, wait_for};

pub static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
pub static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
pub static VOICES: clap_plugin_voice_info = clap_plugin_voice_info { get: Some(voices) };

extern "C" fn latency(_: *const clap_plugin) -> u32 {
    0
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, |plugin| plugin.store.tail()) }
}

unsafe extern "C" fn voices(plugin: *const clap_plugin, info: *mut clap_voice_info) -> bool {
    let describe = |patch: Patch| clap_voice_info {
        voice_count: voice_limit(&patch) as u32,
        voice_capacity: Master::Polyphony.of(0).spec().max as u32,
        flags: CLAP_VOICE_INFO_SUPPORTS_OVERLAPPING_NOTES,
    };
    // SAFETY: the host passes our plugin, and room for the answer.
    unsafe { answer(info, with(plugin, |plugin| Some(describe(plugin.store.values.patch())))) }
}

pub unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, _: u32, _: u32) -> bool {
    let activate = |plugin: &Plugin| {
        let mut audio = wait_for(&plugin.audio)?;
        audio.processor.activate(rate as f32).then_some(())?;
        (audio.tail, audio.voices) = (plugin.store.tail(), audio.processor.voice_limit());
        plugin.is_active.store(true, Relaxed);
        Some(())
    };
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, activate) }.is_some()
}

pub unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    let deactivate = |plugin: &Plugin| {
        plugin.is_active.store(false, Relaxed);
        if let Some(mut audio) = wait_for(&plugin.audio) {
            audio.reset();
            // The host has forgotten its notes too.
            audio.processor.process(&mut Buffers::flush(), |block| block.ended_notes(drop));
        }
    };
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, deactivate) }
}

/// Hosts stop and start a plugin whenever it sleeps, so neither changes anything.
pub extern "C" fn start(_: *const clap_plugin) -> bool {
    true
}

pub extern "C" fn stop(_: *const clap_plugin) {}

pub unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, |plugin| plugin.audio.try_lock().map(|mut audio| audio.reset())) };
}

impl Audio {
    fn reset(&mut self) {
        self.processor.reset();
        self.steady_time = None;
    }
}

/// # Safety
/// `list` is null or the host's, for as long as the result is used.
unsafe fn incoming<'a>(
    list: *const clap_input_events,
) -> impl Iterator<Item = (u32, Incoming<'a>)> {
    // SAFETY: the caller's promise. The list has events at all indices below its size.
    unsafe {
        let functions = list.as_ref().and_then(|list| list.size.zip(list.get));
        functions.into_iter().flat_map(move |(size, get)| {
            (0..size(list)).filter_map(move |index| events::read(get(list, index)))
        })
    }
}

impl Plugin {
    fn play<'a>(
        &self,
        block: &mut Block,
        events: impl Iterator<Item = (u32, Incoming<'a>)>,
        out: Outgoing,
    ) {
        let last = block.last_sample();
        self.store.announce(|id, gesture| out.gesture(id, gesture));
        // A host whose list is full just keeps a note's modulators a little longer.
        let tell_ends = |block: &mut Block| block.ended_notes(|note| _ = out.note_end(last, note));
        for (index, (time, event)) in events.enumerate() {
            block.play_until(time);
            match event {
                Incoming::Event(event) => block.handle(event),
                Incoming::SysEx(message) => block.sysex(message),
                Incoming::Value { id, position, by_hand } => {
                    if by_hand && position != self.store.values.position(id) {
                        self.store.take_over_state();
                    }
                    block.automate(id, position);
                }
                Incoming::Modulation { id, note_id, offset } => block.modulate(id, note_id, offset),
                Incoming::Transport(transport) => block.set_transport(transport),
            }
            if (index + 1) % Engine::UNTOLD_NOTES == 0 {
                tell_ends(block);
            }
        }
        block.finish();
        block.turned(|id, position| _ = out.value(last, id, position, CLAP_EVENT_DONT_RECORD));
        tell_ends(block);
    }

    /// Asks for the main thread if there is something that only it may tell.
    fn look_for_news(&self, audio: &mut Audio) {
        let voices = audio.processor.voice_limit();
        if std::mem::replace(&mut audio.voices, voices) != voices {
            self.voices_changed.raise();
        }
        if self.voices_changed.is_raised()
            || self.store.dirty.is_raised()
            || self.store.wants_programs()
        {
            self.host.request_callback();
        }
    }
}

pub unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    call: *const clap_process,
) -> clap_process_status {
    // SAFETY: everything that the call points to is null, or valid until we return.
    let (call, mut buffers, transport, events, out) = unsafe {
        let Some(call) = call.as_ref() else { return CLAP_PROCESS_ERROR };
        let first = |ports: *const clap_audio_buffer, count: u32| -> Bus {
            let port = if count > 0 { ports.as_ref() } else { None };
            port.map_or(Buffers::NO_BUS, |port| (port.data32, port.channel_count as usize))
        };
        if call.audio_outputs_count > 0 {
            call.audio_outputs.as_mut().into_iter().for_each(|port| port.constant_mask = 0);
        }
        let input = first(call.audio_inputs, call.audio_inputs_count);
        let output = first(call.audio_outputs, call.audio_outputs_count);
        let buffers = Buffers::new(input, output, call.frames_count as usize);
        let transport = call.transport.as_ref().map_or(Transport::default(), events::transport);
        (call, buffers, transport, incoming(call.in_events), Outgoing(call.out_events.as_ref()))
    };
    let process = |plugin: &Plugin| {
        let Some(mut audio) = plugin.audio.try_lock() else {
            buffers.silence();
            return CLAP_PROCESS_CONTINUE;
        };
        let now = Some(call.steady_time).filter(|&time| time >= 0);
        let next = now.and_then(|now| now.checked_add(call.frames_count.into()));
        if let Some((expected, now)) = std::mem::replace(&mut audio.steady_time, next).zip(now)
            && now > expected
        {
            audio.processor.sleep_through(now.abs_diff(expected));
        }
        audio.processor.process(&mut buffers, |block| {
            block.set_transport(transport);
            plugin.play(block, events, out);
        });
        let tail = plugin.store.tail();
        if std::mem::replace(&mut audio.tail, tail) != tail {
            plugin.host.tail_changed();
        }
        plugin.look_for_news(&mut audio);
        // A host may drop the block that comes with the wish to sleep, so that one must be silent.
        match audio.processor.is_idle() && buffers.are_silent() {
            true => CLAP_PROCESS_SLEEP,
            false => CLAP_PROCESS_CONTINUE,
        }
    };
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, process) }
}

pub unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    events: *const clap_input_events,
    out: *const clap_output_events,
) {
    // SAFETY: both lists are null, or valid until we return.
    let (events, out) = unsafe { (incoming(events), Outgoing(out.as_ref())) };
    let flush = |plugin: &Plugin| {
        if let Some(mut audio) = plugin.audio.try_lock() {
            audio.processor.process(&mut Buffers::flush(), |block| plugin.play(block, events, out));
            return plugin.look_for_news(&mut audio);
        }
        // The host is processing at the same time, against the rules.
        for (_, event) in events {
            if let Incoming::Value { id, position, .. } = event
                && plugin.store.accepts(id, position)
            {
                plugin.store.values.set(id, position);
            }
        }
    };
    // SAFETY: the host passes our plugin.
    unsafe { with(plugin, flush) }
}

//! What the CLAP tells its host.

use clack_host::events::EventFlags;
use clack_host::events::event_types::*;
use clack_host::prelude::*;

use crate::clap::{host, note};
use crate::support::clap::*;
use crate::support::*;

/// The ids of the notes that ended in the last block.
fn ended(host: &mut Host) -> Vec<u32> {
    let events = host.audio().output_events.iter();
    events.filter_map(|event| event.as_event::<NoteEndEvent>()?.note_id().into_specific()).collect()
}

#[test]
fn it_sleeps_once_it_is_silent_and_not_before() {
    let mut host = host("delay_on=on delay_feedback=30 delay_sync=1/8");
    host.run(&[], 64);
    assert_eq!(host.audio().status, ProcessStatus::Sleep);
    host.play(&[(0.0, on(69)), (0.02, off(69))], 0.2, 512);
    let (mut slept_after, mut last_heard) = (None, 0);
    for block in 0..1000 {
        if peak(&host.run(&[], 512).left) > 0.0 {
            last_heard = block;
        }
        slept_after =
            slept_after.or((host.audio().status == ProcessStatus::Sleep).then_some(block));
    }
    assert!(last_heard > 50 && slept_after.is_some_and(|block| block > last_heard));
}

#[test]
fn a_note_on_with_no_velocity_is_a_note() {
    let mut host = host("velocity=0");
    let take =
        host.run(&[NoteOnEvent::new(0, Pckn::new(0u16, 0u16, 69u16, 1u32), 0.0).as_ref()], 4800);
    assert_near(peak(take.part(0.05, 0.1)), FULL, 1e-3, "level");
}

#[test]
fn every_note_ends_exactly_once_and_only_when_it_cannot_sound_again() {
    for settings in [
        "",
        "polyphony=2",
        "voice_mode=mono",
        "voice_mode=legato",
        "arp_on=on arp_rate=1/64 arp_octaves=2",
        "arp_on=on arp_latch=on voice_mode=legato",
    ] {
        let (mut host, mut dice) = (host(&format!("{settings} amp_release=20")), Dice::new(3));
        let (mut held, mut ends) = (Vec::new(), Vec::new());
        for id in 0..300 {
            let key = 60 + dice.below(5) as u16;
            host.run(&[note(key, id).as_ref()], 1 + dice.below(700));
            ends.extend(ended(&mut host));
            held.push(Pckn::new(0u16, 0u16, key, id));
            while held.len() > dice.below(5) {
                let off = NoteOffEvent::new(0, held.swap_remove(dice.below(held.len())), 0.0);
                host.run(&[off.as_ref()], 1 + dice.below(700));
                ends.extend(ended(&mut host));
            }
            if id % 100 == 99 {
                host.audio().inner.reset();
            }
        }
        host.run(&[], 64);
        ends.extend(ended(&mut host));
        ends.sort_unstable();
        assert_eq!(ends, Vec::from_iter(0..300), "{settings}");
    }
    // A legato line comes back to a key that is still held.
    let mut host = host("voice_mode=legato");
    host.run(&[note(60, 1).as_ref(), note(64, 2).as_ref()], 4096);
    assert!(ended(&mut host).is_empty());
}

#[test]
fn a_parameter_that_a_controller_turns_is_sent_to_the_host() {
    let mut host = host("midi_map=on");
    host.play(&[(0.0, cc(1, 127))], 0.001, 64);
    let id = host.parameters["A Position"].0;
    let sent = host
        .audio()
        .output_events
        .iter()
        .find_map(|event| event.as_event::<ParamValueEvent>())
        .unwrap();
    assert_eq!(
        (sent.param_id(), sent.value(), sent.header().flags()),
        (Some(id), 1.0, EventFlags::DONT_RECORD)
    );
}

#[test]
fn modulation_of_one_note_takes_the_place_of_that_for_all() {
    let mut host = host("");
    let id = host.parameters["A Semitones"].0;
    let all = ParamModEvent::new(0, id, Pckn::match_all(), 2.0 / 96.0);
    let one = ParamModEvent::new(0, id, Pckn::new(0u16, 0u16, 81u16, 2u32), 7.0 / 96.0);
    host.run(&[note(69, 1).as_ref(), note(81, 2).as_ref(), all.as_ref(), one.as_ref()], 4096);
    assert_eq!(host.run(&[], 8192).keys(0.0, 0.17, [69, 71, 81, 83, 88, 90]), [71, 88]);
    assert_eq!(host.shown("A Semitones"), "0 st");
}

#[test]
fn a_newer_state_is_refused_and_saved_back() {
    let (mut host, newer) = (host(""), state_of(r#"{ "format_version": 99, "theremin": [1] }"#));
    assert!(!host.load(&newer));
    host.play(&[(0.0, on(60)), (0.01, set("Gain", -9))], 0.1, 512);
    assert_eq!(host.save(), newer);
}

#[test]
#[cfg(target_os = "linux")]
fn an_edit_in_the_window_is_one_gesture_and_makes_the_project_dirty() {
    use std::sync::atomic::Ordering::Relaxed;

    use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
    use clack_host::events::spaces::CoreEventSpace::*;

    use crate::desktop::*;

    on_a_desktop(|desktop| {
        desktop.set_dpi(192);
        let (mut host, window) = (host(""), desktop.window());
        let handle = host.instance.plugin_handle();
        let gui = handle.get_extension::<PluginGui>().unwrap();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
            .unwrap();
        let size = gui.get_size(&handle).map(|size| [size.width as i32, size.height as i32]);
        // SAFETY: the window outlives the editor.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(window.into())) }.unwrap();
        gui.show(&handle).unwrap();
        wait_until(|| desktop.is_painted([2400, 1520], 2.0));
        assert_eq!([size, desktop.child_size(window)], [Some([2400, 1520]); 2]);

        let mut steps = String::new();
        let mut listen_for = |host: &mut Host, wanted: char| {
            wait_until(|| {
                host.run(&[], 64);
                steps.extend(host.audio().output_events.iter().map(|event| {
                    match event.as_core_event() {
                        Some(ParamGestureBegin(_)) => '(',
                        Some(ParamValue(_)) => 'v',
                        Some(ParamGestureEnd(_)) => ')',
                        _ => '?',
                    }
                }));
                steps.contains(wanted)
            })
        };
        press_at(POSITION_KNOB.map(|points| 2 * points));
        xdotool("mousemove_relative 0 80");
        listen_for(&mut host, 'v');
        xdotool("mouseup 1");
        listen_for(&mut host, ')');
        assert_eq!(steps.replace('v', ""), "()");
        assert!(
            steps.starts_with("(v") && steps.ends_with("v)") && host.shown("A Position") != "60 %"
        );

        assert!(host.instance.access_shared_handler(|asked| asked.wants_callback.load(Relaxed)));
        host.instance.call_on_main_thread_callback();
        assert!(host.instance.access_handler(|project| project.is_dirty.get()));

        ask_for_host_menu(2);
        let menu = |host: &Host| host.instance.access_handler(|project| project.menu.get());
        wait_until(|| {
            host.instance.call_on_main_thread_callback();
            menu(&host).is_some()
        });
        assert!(
            menu(&host)
                .unwrap()
                .iter()
                .zip(POSITION_KNOB)
                .all(|(at, knob)| (at - 2 * knob).abs() < 40)
        );
        gui.destroy(&host.instance.plugin_handle());
        assert_eq!(desktop.child_size(window), None);
    });
}

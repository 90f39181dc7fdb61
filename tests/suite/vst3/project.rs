//! What a project relies on: identities, indices, readings and state.

use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::kCanAutomate;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::host::{BEND, Host, Input, factory, text};
use crate::support::clap::{document_of, preset_text, state_of};
use crate::support::*;

fn describe(info: &ParameterInfo) -> String {
    format!("{} {} {} {}", info.id, info.flags, info.stepCount, text(&info.title))
}

#[test]
fn the_class_and_every_released_parameter_keep_their_identity_and_index() {
    // SAFETY: zeros are a valid description, and there is room for the answer.
    let class = unsafe {
        let mut class: PClassInfo = std::mem::zeroed();
        factory().getClassInfo(0, &mut class);
        class
    };
    assert_eq!(class.cid, vst3::uid(0x5365_7175, 0x656e_6379, 0x4879_6272, 0x6964_3031));
    let (host, released) =
        (Host::new(), std::fs::read_to_string(fixture("vst3-parameters-0.1.txt")).unwrap());
    let (own, controllers) = host.parameters[..291 + 2080].split_at(291);
    assert_eq!(released.lines().count(), own.len());
    for (info, line) in own.iter().zip(released.lines()) {
        // A list that hosts cannot automate may have grown.
        let steps = line.split(' ').nth(2).unwrap().parse().unwrap();
        let may_grow = info.flags & kCanAutomate == 0 && info.stepCount > steps;
        let steps = if may_grow { steps } else { info.stepCount };
        assert_eq!(describe(&ParameterInfo { stepCount: steps, ..*info }), line);
    }
    assert_eq!(own.iter().filter(|info| info.flags & kCanAutomate != 0).count(), 252);
    let ids = (1 << 31) - 2080..1 << 31;
    assert!(controllers.iter().map(|info| info.id).eq(ids.clone()));
    assert!(host.audio.controllers.iter().flat_map(|channel| &channel[..130]).copied().eq(ids));
    assert!(controllers.iter().all(|info| info.flags & kCanAutomate == 0));
}

#[test]
fn a_new_instance_reads_back_every_declared_default() {
    let host = Host::new();
    for info in &host.parameters {
        assert_eq!(host.value(info.id), info.defaultNormalizedValue, "{}", describe(info));
    }
}

#[test]
fn controllers_read_back_their_values_and_sending_all_values_again_changes_nothing() {
    let script = [
        cc(101, 0),
        cc(100, 0),
        cc(6, 5),
        cc(7, 90),
        cc(1, 50),
        cc(64, 127),
        cc(123, 0),
        bend(0.5),
        on(60),
    ];
    let script: Vec<_> = (0..).map(|turn| 0.001 * f64::from(turn)).zip(script).collect();
    let [mut calm, mut busy] = [(); 2].map(|()| {
        let mut host = Host::with(&sound("midi_map=on"));
        host.play(&script, 0.1, 512);
        // The knob has moved on since its controller turned it.
        host.play(&[(0.0, set("A Position", 10))], 0.1, 512);
        host
    });
    for (number, expected) in [(7, 90.0 / 127.0), (64, 1.0), (11, 1.0), (2, 0.0), (BEND, 0.75)] {
        assert_near(busy.value(busy.audio.controllers[0][number]), expected, 1e-4, number);
    }
    let values = busy.parameters.iter().map(|info| Input::Value(info.id, busy.value(info.id)));
    let take = busy.run(&values.collect::<Vec<_>>(), 8192);
    assert!(peak(&take.left) > 0.01 && take == calm.run(&[], 8192));
}

#[test]
fn a_value_given_to_the_controller_of_a_stopped_instance_is_saved_and_played() {
    let mut host = Host::with(&sine(""));
    host.audio.set_processing(false);
    let Input::Value(id, value) = host.automation("Transpose", "12") else { unreachable!() };
    // SAFETY: it takes no pointers.
    unsafe { host.controller.setParamNormalized(id, value) };
    let mut reopened = Host::new();
    assert!(reopened.load(&host.save()));
    host.audio.set_processing(true);
    for host in [&mut host, &mut reopened] {
        assert_near(host.play(&[(0.0, on(57))], 0.3, 512).hz(0.1, 0.3), 440.0, 0.01, "pitch");
    }
}

#[test]
fn a_released_state_opens_whole() {
    for format in ["format-1", "format-2"] {
        let file = |kind: &str| fixture(&format!("{format}.{kind}"));
        let (mut host, state) = (Host::new(), std::fs::read(file("vst3-state")).unwrap());
        assert!(host.load(&state));
        let take = host.play(&[(0.0, on(48)), (0.1, on(65)), (0.3, cc(123, 0))], 0.5, 512);
        let expected = read_wav(&file("wav"));
        assert_below(difference_db(&expected.left, &take.left), -60.0, format);
        let [before, after] = [state, host.save()].map(|state| {
            let mut document = document_of(&[&[0; 8], &state[..]].concat());
            document["format_version"].take();
            document
        });
        assert_eq!(before, after);
    }
}

pub fn newer_state() -> Vec<u8> {
    state_of(r#"{ "format_version": 99, "theremin": [1, 2] }"#).split_off(8)
}

#[test]
fn a_newer_state_is_refused_and_saved_back_whatever_the_host_plays() {
    let mut host = Host::new();
    assert!(!host.load(&newer_state()));
    host.play(&[(0.0, on(60)), (0.0, cc(7, 3)), (0.01, set("Gain", -9))], 0.1, 512);
    host.activate(44_100.0);
    assert_eq!(host.save(), newer_state());
    assert!(host.load(&state_of(&preset_text(&sound("gain=-7")))[8..]));
    assert!(host.save() != newer_state() && host.shown("Gain") == "-7 dB");
}

#[test]
fn a_damaged_state_is_refused_and_changes_nothing() {
    let host = Host::with(&sound("transpose=3"));
    let state = host.save();
    for bytes in [&state[..state.len() / 2], &[0xff; 64], &[], b"{}"] {
        assert!(!host.load(bytes) && host.save() == state);
    }
    // Some hosts pad what they keep.
    assert!(host.load(&[&state[..], &[0; 3]].concat()));
}

//! Buses, notes and controllers.

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::host::{Host, Input, SideChain};
use crate::clap::{RICH, phrase};
use crate::support::*;

fn host(settings: &str) -> Host {
    Host::with(&sine(settings))
}

fn at_once(steps: impl IntoIterator<Item = Step>) -> Vec<(f64, Step)> {
    steps.into_iter().map(|step| (0.0, step)).collect()
}

/// How far a full bend moves a new note, in semitones.
fn bend_range(host: &mut Host) -> f64 {
    cents(host.play(&at_once([bend(1.0), on(57)]), 0.4, 512).hz(0.2, 0.4), 220.0) / 100.0
}

#[test]
fn it_matches_the_renderer_at_any_block_size() {
    let expected = play(&sine(RICH), &phrase(), 1.0);
    for block in [7, 64, 333, 8192] {
        let take = host(RICH).play(&phrase(), 1.0, block);
        assert_below(difference_db(&expected.left, &take.left), -100.0, block);
    }
}

#[test]
fn automation_acts_at_its_sample_however_many_points_a_block_has() {
    let gain = |sample: usize| -((sample / 64 % 20) as f64);
    let script = |name| -> Vec<_> {
        let points = (0..8000).map(|sample| (sample as f64 / RATE, set(name, gain(sample))));
        [(0.0, on(69))].into_iter().chain(points).collect()
    };
    let take = host("").play(&script("Gain"), 8192.0 / RATE, 8192);
    let expected = play(&sine(""), &script("gain"), 8192.0 / RATE);
    assert_below(difference_db(&expected.left, &take.left), -100.0, "automation");
}

#[test]
fn the_side_chain_may_be_missing_null_mono_or_in_place() {
    let input = tone(230.0, RATE, 8192.0 / RATE);
    for (side_chain, depth) in [
        (SideChain::NoBus, 0.0),
        (SideChain::NullArray, 0.0),
        (SideChain::NullChannels, 0.0),
        (SideChain::Mono(input.clone()), 2.0),
        (SideChain::InPlace(input), 2.0),
    ] {
        let mut host = host("a_fixed=on a_freq=3000 a_pm_input=2");
        host.audio.side_chain = side_chain;
        let spectrum = host.play(&[(0.0, on(60))], 8192.0 / RATE, 8192).spectrum(0.01, 0.17);
        assert_near(spectrum.amplitude(3000.0) / FULL, bessel(0, depth), 0.005, depth);
    }
}

#[test]
fn it_takes_a_stereo_output_with_any_side_chain_up_to_stereo() {
    use SpeakerArr::{k51, kEmpty, kMono, kStereo};
    let host = host("");
    let cases: [(&[_], &[_], bool); 8] = [
        (&[kStereo], &[kStereo], true),
        (&[], &[kStereo], true),
        (&[kEmpty], &[kStereo], true),
        (&[kMono], &[kStereo], true),
        (&[k51], &[kStereo], false),
        (&[kStereo], &[kMono], false),
        (&[kStereo], &[], false),
        (&[kStereo; 2], &[kStereo; 2], false),
    ];
    for (inputs, outputs, fits) in cases {
        let (mut inputs, mut outputs, mut kept) = (inputs.to_vec(), outputs.to_vec(), 0);
        let counts = [inputs.len() as int32, outputs.len() as int32];
        // SAFETY: each array is as long as it is said to be.
        let result = unsafe {
            let processor = &host.audio.processor;
            let result = processor.setBusArrangements(
                inputs.as_mut_ptr(),
                counts[0],
                outputs.as_mut_ptr(),
                counts[1],
            );
            processor.getBusArrangement(BusDirections_::kOutput as _, 0, &mut kept);
            result
        };
        assert_eq!((result == kResultTrue, kept), (fits, kStereo), "{inputs:?} {outputs:?}");
    }
}

#[test]
fn a_pedal_can_be_lifted_in_a_flush() {
    let mut host = host("amp_release=0");
    let held = host.play(&[(0.0, cc(64, 127)), (0.0, on(69)), (0.01, off(69))], 0.1, 512);
    assert_near(peak(held.part(0.05, 0.1)), FULL, 1e-3, "under the pedal");
    host.run(&[Input::Midi([0xb0, 64, 0])], 0);
    assert_eq!(peak(host.run(&[], 4800).part(0.05, 0.1)), 0.0);
}

#[test]
fn a_bend_range_survives_hosts_that_keep_one_value_for_each_sample() {
    let burst = [[101, 0], [100, 0], [6, 12], [38, 50], [101, 127], [100, 127]];
    for gap in [0.0, 1.0 / RATE] {
        let mut host = host("");
        let script = (0..)
            .zip(burst)
            .map(|(turn, [number, value])| (f64::from(turn) * gap, cc(number, value)));
        host.play(&script.collect::<Vec<_>>(), 0.01, 512);
        // With no parameter chosen, later data must be ignored.
        host.play(&[(0.0, cc(6, 3))], 0.01, 512);
        assert_near(bend_range(&mut host), 12.5, 0.001, gap);
    }
    let mut host = host("");
    host.run(&burst.map(Input::Legacy), 64);
    assert_near(bend_range(&mut host), 12.5, 0.001, "legacy events");
}

#[test]
fn bend_range_volume_and_tail_outlast_a_restart() {
    let restarts: [fn(&mut Host); 3] = [
        |host| [false, true].into_iter().for_each(|is_on| host.audio.set_processing(is_on)),
        |host| host.activate(RATE),
        |host| host.activate(44_100.0),
    ];
    for (index, restart) in restarts.into_iter().enumerate() {
        let mut host = host("amp_release=700");
        host.play(
            &at_once([cc(101, 0), cc(100, 0), cc(6, 7), cc(7, 64), cc(64, 127), on(40)]),
            0.1,
            512,
        );
        restart(&mut host);
        assert_near(host.audio.tail(), 0.75, 0.051, index);
        assert_eq!(peak(&host.run(&[], 512).left), 0.0);
        assert_near(bend_range(&mut host), 7.0, 0.001, index);
        // General MIDI's curve.
        assert_near(peak(&host.run(&[], 4096).left) / FULL, (64.0f64 / 127.0).powi(2), 1e-3, index);
    }
}

#[test]
fn each_note_expression_does_what_its_type_id_says() {
    use NoteExpressionTypeIDs_::*;
    let routes = "mod1_source=timbre mod1_target=a_semi mod1_amount=12.5 mod2_source=wheel mod2_target=a_semi mod2_amount=-12.5";
    // The key that sounds, and its level on the left.
    for (kind, value, key, level) in [
        (kVolumeTypeID, 0.125, 69, 0.5),
        (kPanTypeID, 1.0, 69, 0.0),
        (kTuningTypeID, 0.5 + 7.0 / 240.0, 76, 1.0),
        (kVibratoTypeID, 1.0, 57, 1.0),
        (kExpressionTypeID, 0.0, 69, 0.0),
        (kBrightnessTypeID, 1.0, 81, 1.0),
    ] {
        let mut host = host(&format!("{routes} amp_release=0"));
        host.run(&[Input::On { key: 69, id: 1, cents: 0.0 }], 64);
        for id in 2..200 {
            host.run(&[Input::On { key: 30, id, cents: 0.0 }, Input::Midi([0x80, 30, 0])], 64);
        }
        host.run(&[Input::Expression { id: 1, kind: kind as _, value }], 4096);
        let spectrum = host.run(&[], 8192).spectrum(0.0, 0.17);
        assert_near(spectrum.amplitude(key_hz(key)) / FULL, level, 1e-3, kind);
    }
}

#[test]
fn a_note_ons_own_tuning_adds_to_the_tuning_expression() {
    let mut host = host("");
    host.run(&[Input::On { key: 69, id: 5, cents: 30.0 }], 512);
    assert_near(cents(host.run(&[], 8192).hz(0.0, 0.17), 440.0), 30.0, 0.05, "alone");
    host.run(&[Input::Expression { id: 5, kind: 2, value: 0.5 + 1.0 / 240.0 }], 4096);
    assert_near(cents(host.run(&[], 8192).hz(0.0, 0.17), 440.0), 130.0, 0.05, "with a semitone");
}

#[test]
fn a_parameter_that_a_controller_turns_is_sent_to_the_host() {
    let mut host = host("midi_map=on");
    host.run(&[Input::Midi([0xb0, 1, 127])], 64);
    assert_eq!(host.audio.sent, [(host.id("A Position"), 1.0)]);
    assert_eq!(host.shown("A Position"), "100 %");
}

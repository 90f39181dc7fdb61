//! The built plugin in clack-host.

use clack_extensions::latency::PluginLatency;
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::tail::PluginTail;
use clack_extensions::voice_info::PluginVoiceInfo;
use clack_host::events::Match::{All, Specific};
use clack_host::events::event_types::*;
use clack_host::prelude::*;

use crate::support::clap::*;
use crate::support::*;

pub fn host(settings: &str) -> Host {
    let mut host = Host::new(&built(), RATE);
    host.load_sound(&sine(settings));
    host
}

pub fn note(key: u16, id: u32) -> NoteOnEvent {
    NoteOnEvent::new(0, Pckn::new(0u16, 0u16, key, id), 1.0)
}

pub const RICH: &str = "a_table=vowels a_unison=3 a_mode=swept b_on=on b_engine=string filter_on=on filter_cutoff=1234.5 filter_env=19 lp_on=on reverb_on=on mod1_source=lfo1 mod1_target=fine mod1_amount=7";

pub fn phrase() -> Vec<(f64, Step)> {
    vec![
        (0.001, on(48)),
        (0.1103, on(67)),
        (0.2, cc(64, 127)),
        (0.25, bend(0.3)),
        (0.3, off(48)),
        (0.4, cc(64, 0)),
        (0.5, off(67)),
    ]
}

#[test]
fn notes_start_on_their_sample_and_the_latency_is_zero() {
    for start in [0, 1, 255, 256, 777] {
        let mut host = host("a_table=pulse a_position=50");
        assert_eq!(
            host.play(&[(start as f64 / RATE, on(60))], 0.05, 256)
                .left
                .iter()
                .position(|&sample| sample != 0.0),
            Some(start)
        );
        let handle = host.instance.plugin_handle();
        assert_eq!(handle.get_extension::<PluginLatency>().unwrap().get(&handle), 0);
    }
}

#[test]
fn the_plugin_matches_the_renderer_at_any_block_size() {
    let options: String = RICH.split(' ').map(|setting| format!(" --set {setting}")).collect();
    let rendered =
        Folder::new().render(song(&phrase()), &format!("--tail 0.5 --set {SINE}{options}"));
    for block in [1, 64, 333, 4096] {
        let played = host(RICH).play(&phrase(), 1.0, block);
        assert_below(
            difference_db(&rendered.left, &played.left)
                .max(difference_db(&rendered.right, &played.right)),
            -100.0,
            block,
        );
    }
}

#[test]
fn automation_acts_at_its_sample_and_typed_text_is_understood() {
    let mut host = host("");
    let take = host.play(
        &[
            (0.0, on(69)),
            (0.2001, set("Gain", "-20 dB")),
            (0.2001, set("Filter Cutoff", "1,2 kHz")),
            (0.3, set("A Table", "Bell")),
        ],
        0.5,
        4096,
    );
    let expected = play(
        &sine(""),
        &[(0.0, on(69)), (0.2001, set("gain", -20)), (0.3, set("a_table", "bell"))],
        0.5,
    );
    assert_below(difference_db(&expected.left, &take.left), -100.0, "automation");
    assert_near(peak(take.part(0.27, 0.3)), 0.1 * FULL, 1e-4, "gain");
    assert_eq!(
        ["Gain", "Filter Cutoff", "A Table"].map(|name| host.shown(name)),
        ["-20 dB", "1.2 kHz", "Bell"]
    );
}

#[test]
fn restored_state_sounds_the_same_from_the_first_block_with_its_files_gone() {
    let table = Wav::table(Dice::new(1).noise(1024), 256).bytes();
    let files = [
        ("a", table),
        ("scl", b"\n2\n7/5\n2".into()),
        ("b", Wav::new(tone(200.0, 44_100.0, 1.0), 44_100).bytes()),
        ("reverb", Wav::new(Dice::new(2).noise(5000), 48_000).bytes()),
    ];
    let sound = files
        .into_iter()
        .fold(sound("b_engine=sample a_harmonics=0.5,1"), |sound, (slot, bytes)| {
            loaded(sound, slot, bytes)
        });
    let mut first = Host::new(&built(), RATE);
    first.load_sound(&sound);
    first.play(&[(0.0, set("A Position", "37.3")), (0.0, set("Filter On", "on"))], 0.01, 64);
    let state = first.save();

    // The second has been playing something else, and is not activated again.
    let mut second = host("a_unison=9 delay_on=on transpose=5");
    second.play(&[(0.0, on(60)), (0.05, off(60))], 0.1, 64);
    assert!(second.load(&state));
    assert_eq!(second.save(), state);
    second.audio().inner.reset();
    assert_eq!(
        second.play(&phrase(), 0.6, 512),
        play(&with(sound, "a_position=37.3 filter_on=on"), &phrase(), 0.6)
    );
}

#[test]
fn state_has_a_format_version_and_stores_choices_by_id() {
    let document = document_of(&host("a_table=horn lp_slope=36 mod1_target=filter_cutoff").save());
    assert_eq!(document["format_version"], 2);
    assert_eq!(
        ["a_table", "lp_slope", "mod1_target"].map(|id| document["params"][id].as_str().unwrap()),
        ["horn", "36", "filter_cutoff"]
    );
}

#[test]
fn damaged_state_changes_nothing() {
    let mut host = host("transpose=3");
    let (state, good) = (host.save(), preset_text(&sound("gain=-7 pan=20")));
    let bad = [
        state[..state.len() / 2].to_vec(),
        vec![0xff; 64],
        Vec::new(),
        state_of(&good[..good.len() / 2]),
        state_of(&good.replace("20", "2000")),
    ];
    for bytes in bad {
        assert!(!host.load(&bytes));
        assert_eq!(host.save(), state);
    }
    assert_near(host.play(&[(0.0, on(66))], 0.3, 512).hz(0.05, 0.3), 440.0, 0.01, "the sound");
}

#[test]
fn learnt_controllers_survive_save_and_load() {
    let mut document = document_of(&host("").save());
    document["controllers"] = serde_json::json!({ "21": "gain" });
    let (mut first, mut second) = (host(""), host(""));
    assert!(first.load(&state_of(&document.to_string())) && second.load(&first.save()));
    let take = second.play(&[(0.0, on(69)), (0.1, cc(21, 0))], 0.4, 512);
    assert_near(db(peak(take.part(0.3, 0.4)) / FULL), -60.0, 0.01, "level");
    assert_eq!(second.shown("Gain"), "-60 dB");
}

#[test]
fn note_off_works_with_an_id_without_one_and_with_wildcards() {
    let cases = [
        (Pckn::new(All, All, All, 2u32), vec![60, 76]),
        (Pckn::new(0u16, 0u16, 60u16, All), vec![67, 76]),
        (Pckn::new(All, All, 76u16, All), vec![60, 67]),
        (Pckn::new(0u16, 1u16, All, All), vec![60, 67, 76]),
        (Pckn::match_all(), vec![]),
    ];
    for (notes, left) in cases {
        for end in
            [NoteOffEvent::new(0, notes, 0.0).as_ref(), NoteChokeEvent::new(0, notes).as_ref()]
        {
            let mut host = host("amp_release=0");
            host.run(&[note(60, 1).as_ref(), note(67, 2).as_ref(), note(76, 3).as_ref()], 512);
            assert_eq!(host.run(&[end], 8192).keys(0.02, 0.17, [60, 67, 76]), left, "{notes:?}");
            let ended = host
                .audio()
                .output_events
                .iter()
                .filter(|event| event.as_event::<NoteEndEvent>().is_some());
            assert_eq!(ended.count(), 3 - left.len());
        }
    }
}

#[test]
fn polyphonic_modulation_moves_one_voice_and_not_its_neighbour() {
    let mut host = host("");
    let modulation = ParamModEvent::new(
        0,
        host.parameters["A Semitones"].0,
        Pckn::new(All, All, All, Specific(2u32)),
        7.0 / 96.0,
    );
    host.run(&[note(69, 1).as_ref(), note(81, 2).as_ref(), modulation.as_ref()], 512);
    assert_eq!(host.run(&[], 8192).keys(0.0, 0.17, [69, 76, 81, 88]), [69, 88]);
    assert_eq!(host.shown("A Semitones"), "0 st");
}

#[test]
fn note_expressions_shape_one_note() {
    let mut host = host("mod1_source=timbre mod1_target=a_semi mod1_amount=12.5");
    let express =
        |kind, value| NoteExpressionEvent::new(0, Pckn::new(All, All, All, 2u32), kind, value);
    let expressions = [
        express(NoteExpressionType::Tuning, -5.0),
        express(NoteExpressionType::Volume, 0.5),
        express(NoteExpressionType::Pan, 0.0),
        express(NoteExpressionType::Brightness, 1.0),
    ];
    host.run(&[note(60, 1).as_ref(), note(81, 2).as_ref()], 64);
    host.run(&expressions.each_ref().map(AsRef::as_ref), 4096);
    let take = host.run(&[], 8192);
    assert_near(take.spectrum(0.0, 0.17).amplitude(key_hz(88)), 0.5 * FULL, 1e-4, "the note");
    assert_eq!(take.swapped().keys(0.0, 0.17, [60, 76, 81, 88]), [60]);
}

#[test]
fn voice_info_and_remote_controls_are_offered() {
    let mut host = host("polyphony=12");
    host.run(&[], 64);
    let handle = host.instance.plugin_handle();
    let voices = handle.get_extension::<PluginVoiceInfo>().unwrap().get(&handle).unwrap();
    assert_eq!((voices.voice_count, voices.voice_capacity), (12, 128));
    let first_knob = handle
        .get_extension::<PluginRemoteControls>()
        .unwrap()
        .get(&handle, 0, &mut RemoteControlsPageBuffer::new())
        .unwrap()
        .param_ids[0];
    assert_eq!(first_knob, Some(host.parameters["Macro 1"].0));
}

#[test]
fn the_reported_tail_covers_the_sound_and_little_more() {
    for settings in [
        "amp_release=700",
        "delay_on=on delay_feedback=60 delay_sync=1/16",
        "reverb_on=on",
        "peak_on=on peak_freq=440 peak_q=24 peak_gain=24",
    ] {
        let mut host = host(settings);
        let take = host.play(&[(0.0, on(69)), (0.5, off(69))], 6.0, 512);
        let handle = host.audio().inner.plugin_handle();
        let tail =
            f64::from(handle.get_extension::<PluginTail>().unwrap().get(&handle).to_raw()) / RATE;
        assert_below(db(peak(take.part(0.5 + tail, 6.0)) / peak(&take.left)), -95.0, settings);
        assert!(
            db(peak(take.part(0.5 + 0.5 * tail, 6.0)) / peak(&take.left)) > -95.0,
            "{settings}"
        );
    }
}

#[test]
fn one_instance_keeps_pitch_envelope_and_beating_across_sample_rates() {
    let mut host = host("a_unison=2 a_spread=0 a_detune=5 amp_attack=300");
    let envelope = |take: &Take| {
        (1..20)
            .map(|step| peak(take.part(0.05 * f64::from(step), 0.05 * f64::from(step) + 0.005)))
            .collect::<Vec<_>>()
    };
    let reference = host.play(&[(0.0, on(81))], 1.0, 512);
    for rate in [44_100.0, 192_000.0, 8000.0, 384_000.0] {
        host.activate(rate);
        let take = host.play(&[(0.0, on(81))], 1.0, 512);
        assert_near(
            take.spectrum(0.3, 1.0).centroid(800.0, 960.0),
            reference.spectrum(0.3, 1.0).centroid(800.0, 960.0),
            0.01,
            rate,
        );
        envelope(&take)
            .into_iter()
            .zip(envelope(&reference))
            .for_each(|(level, expected)| assert_near(level, expected, 0.003, rate));
    }
}

#[test]
fn the_side_chain_is_heard_and_a_nan_in_it_or_in_a_note_does_no_lasting_harm() {
    let mut host = host("a_fixed=on a_freq=3000 a_pm_input=2");
    let mut events = EventBuffer::new();
    events.push(&NoteOnEvent::new(0, Pckn::new(0u16, 0u16, 50u16, 9u32), f64::NAN));
    events.push(&note(60, 1));
    events.push(&NoteExpressionEvent::new(
        0,
        Pckn::match_all(),
        NoteExpressionType::Tuning,
        f64::NAN,
    ));
    events.push(&ParamValueEvent::new(0, host.parameters["Gain"].0, Pckn::match_all(), f64::NAN));
    let mut input = tone(230.0, RATE, 8192.0 / RATE);
    (input[5], input[9]) = (f32::NAN, f32::INFINITY);
    let (mut left, mut right) = (vec![0.0; input.len()], vec![0.0; input.len()]);
    host.audio().process(&events, Some([&mut input.clone(), &mut input]), [&mut left, &mut right]);
    assert_below(peak(&left), 2.0 * FULL, "level");
    assert_near(
        Spectrum::of(&left[500..], RATE).amplitude(3230.0) / FULL,
        bessel(1, 2.0),
        0.005,
        "the first sideband",
    );
}

#[test]
fn synced_rates_follow_the_hosts_tempo_and_position() {
    let mut host = host("tremolo_depth=100 tremolo_shape=saw tremolo_sync=1/4");
    host.audio().transport = playing(150.0, 8.25);
    // A tenth of a second is a quarter of a beat.
    assert_near(
        peak(host.run(&[note(105, 1).as_ref()], 8192).part(0.099, 0.101)) / FULL,
        0.5,
        0.01,
        "gain",
    );
}

//! Which regions a note sets off.

use super::*;

const SAMPLES: [u8; 4] = [57, 60, 64, 67];
/// Each sample keeps its pitch on every key, so the pitches tell which of them play.
const FIXED: &str = "<global> pitch_keytrack=0 amp_veltrack=0";

/// The samples that sound in each fifth of a second, where step `n` comes at the start of the `n`th.
fn heard(regions: &str, turns: &[&[Step]]) -> Vec<Vec<u8>> {
    let timed = (0..).zip(turns).flat_map(|(turn, steps)| {
        steps.iter().map(move |step| (0.2 * f64::from(turn), step.clone()))
    });
    let take = play(
        &instrument(&format!("{FIXED} {regions}")),
        &timed.collect::<Vec<_>>(),
        0.2 * turns.len() as f64,
    );
    (0..turns.len())
        .map(|turn| 0.2 * turn as f64)
        .map(|time| take.keys(time + 0.02, time + 0.2, SAMPLES))
        .collect()
}

fn next(step: Step) -> [Step; 2] {
    [cc(123, 0), step]
}

#[test]
fn ranges_split_and_layer_and_headers_hand_down() {
    let regions = "<master> hivel=100 <group> lokey=c3 hikey=b3 <region> sample=57.wav <region> sample=60.wav lovel=64
        <group> key=f#4 <region> sample=64.wav <master> <region> sample=67.wav lokey=Eb4";
    let turns = [(48, 63), (59, 64), (59, 101), (66, 100), (66, 127), (62, 1)]
        .map(|(key, velocity)| next(strike(key, velocity)));
    let expected: [&[u8]; 6] = [&[57], &[57, 60], &[], &[64, 67], &[67], &[]];
    assert_eq!(heard(regions, &turns.each_ref().map(|turn| &turn[..])), expected);
}

#[test]
fn a_round_robin_takes_turns_over_its_own_keys() {
    let regions =
        "<group> seq_length=3 hikey=50 <region> sample=57.wav <region> sample=60.wav seq_position=2
        <region> sample=64.wav seq_position=3 <group> <region> key=70 sample=67.wav";
    let turns = [40, 41, 70, 40, 40].map(|key| next(on(key)));
    assert_eq!(
        heard(regions, &turns.each_ref().map(|turn| &turn[..])),
        [[57], [60], [67], [64], [57]]
    );
}

#[test]
fn chance_picks_one_region_as_often_as_its_range_says() {
    let turn = next(on(60));
    let picks = heard(
        "<region> sample=57.wav hirand=0.25 <region> sample=64.wav lorand=0.25",
        &[&turn[..]; 200],
    );
    assert!(picks.iter().all(|pick| pick.len() == 1));
    // Three standard deviations of the binomial distribution.
    assert_near(picks.iter().filter(|pick| pick[0] == 57).count() as f64, 50.0, 18.4, "count");
}

#[test]
fn key_switches_select_and_are_silent_themselves() {
    let regions = "lokey=48 sw_lokey=24 sw_hikey=30 sw_default=d1 <region> sample=57.wav sw_last=c1
        <region> sample=60.wav sw_last=26 <region> sample=64.wav sw_down=30 <region> sample=67.wav sw_previous=70";
    let turns: [&[Step]; 6] = [
        &[on(60)],
        &next(on(24)),
        &next(on(70)),
        &next(on(60)),
        &[cc(123, 0), on(30), on(60)],
        &[off(30), off(60), on(26), on(60)],
    ];
    let expected: [&[u8]; 6] = [&[60], &[], &[57], &[57, 67], &[57, 64], &[60]];
    assert_eq!(heard(regions, &turns), expected);
    // Nor does a switch take a mono voice, or play the other source.
    let sound = with(instrument(&format!("{FIXED} {regions}")), "voice_mode=mono b_on=on");
    assert_eq!(play(&sound, &[(0.0, on(60)), (0.1, on(24))], 0.3), hold(&sound, 60, 0.3));
}

#[test]
fn controllers_select_from_their_defaults_on() {
    let regions = "<region> sample=57.wav locc20=64 <region> sample=60.wav hicc20=63 <region> sample=64.wav on_locc64=127
        <control> set_cc20=100";
    assert_eq!(heard(regions, &[&[on(60)], &[cc(123, 0), cc(20, 63), on(60)]]), [[57], [60]]);
}

#[test]
fn first_and_legato_regions_tell_a_line_from_a_new_note() {
    let regions = "<region> sample=57.wav trigger=first <region> sample=64.wav trigger=legato";
    assert_eq!(heard(regions, &[&[on(60)], &[on(62), off(60)], &next(on(60))]), [[57], [64], [57]]);
}

#[test]
fn release_samples_come_with_the_key_or_with_the_pedal() {
    let regions = "<region> sample=57.wav end=12000 <region> sample=60.wav trigger=release_key <region> sample=64.wav trigger=release";
    let turns: [&[Step]; 4] = [&[cc(64, 127), on(60)], &[], &[off(60)], &[cc(64, 0)]];
    let heard = heard(regions, &turns);
    assert_eq!([&heard[0][..], &heard[2], &heard[3]], [&[57][..], &[60], &[60, 64]]);
    let sound =
        instrument("<region> sample=60.wav trigger=release rt_decay=12 loop_mode=loop_continuous");
    let take = play(&sound, &[(0.0, strike(60, 100)), (0.5, off(60))], 1.7);
    assert_near(
        db(peak(take.part(1.3, 1.45)) / FULL),
        2.0 * db(100.0 / 127.0) - 6.0,
        0.05,
        "level",
    );
    assert_eq!([peak(take.part(0.0, 0.5)), peak(take.part(1.55, 1.7))], [0.0; 2]);
}

#[test]
fn groups_choke_each_other_and_themselves() {
    let regions = "loop_mode=one_shot <region> key=46 sample=57.wav group=1 off_by=2 <region> key=42 sample=60.wav group=2
        <region> key=36 sample=64.wav <region> key=44 sample=*silence group=2";
    let expected: [&[u8]; 4] = [&[57, 64], &[60, 64], &[57, 60, 64], &[60, 64]];
    assert_eq!(
        heard(regions, &[&[on(46), off(46), on(36)], &[on(42)], &[on(46)], &[on(44)]]),
        expected
    );
    let robin = "seq_length=2 loop_mode=one_shot <region> sample=57.wav <region> sample=60.wav seq_position=2";
    for (rule, key, expected) in [
        ("", 60, &[57, 60][..]),
        ("group=1 off_by=1", 60, &[60]),
        ("polyphony=1", 62, &[60]),
        ("note_polyphony=1", 60, &[60]),
        ("note_polyphony=1", 62, &[57, 60]),
    ] {
        assert_eq!(
            heard(&format!("{rule} {robin}"), &[&[on(60), off(60)], &[on(key)]])[1],
            expected,
            "{rule}"
        );
    }
}

#[test]
fn a_choked_region_falls_in_the_time_that_it_names() {
    for (rule, seconds) in [("off_mode=normal ampeg_release=0.9", 0.9), ("off_time=0.45", 0.45)] {
        let sound = instrument(&format!(
            "<region> key=60 sample=*sine group=1 off_by=2 {rule} <region> key=1 sample=*silence group=2"
        ));
        let take = play(&sound, &[(0.0, on(60)), (0.1, on(1))], 0.3);
        // The sine has its 53rd peak here.
        let time = 52.25 / key_hz(60);
        let level = f64::from(take.part(time, 0.3)[0]) / FULL;
        assert_near(db(level), db((-9.0 * (time - 0.1) / seconds).exp()), 0.1, rule);
    }
}

#[test]
fn every_one_of_8128_zones_is_found() {
    let region = |index: u32| {
        let (key, velocity) = (index / 127, index % 127 + 1);
        format!(
            "<region> key={} lovel={velocity} hivel={velocity} tune={}\n",
            key + 30,
            index % 1000
        )
    };
    let sound = instrument(&format!(
        "<group> sample=60.wav amp_veltrack=0 {}",
        (0..8128).map(region).collect::<String>()
    ));
    for index in [0, 126, 127, 4095, 4096, 8127] {
        let take =
            play(&sound, &[(0.0, strike((index / 127 + 30) as u8, (index % 127 + 1) as u8))], 0.2);
        assert_near(cents(take.hz(0.02, 0.2), key_hz(60)), f64::from(index % 1000), 0.05, index);
    }
}

#[test]
fn a_release_sample_can_choke_its_own_note_and_keeps_the_notes_key_switch() {
    let regions = "lokey=48 <region> sample=57.wav loop_mode=one_shot off_by=1 <group> trigger=release group=1
        <region> sample=60.wav sw_last=24 <region> sample=64.wav sw_last=25 <group> <region> sample=67.wav trigger=first";
    assert_eq!(heard(regions, &[&[on(24), on(60)], &[on(25), off(60)]]), [&[57, 67][..], &[60]]);
}

#[test]
fn expression_selects_regions_though_the_voice_follows_it_too() {
    let regions = "amplitude_oncc11=100 <region> sample=57.wav hicc11=99 <region> sample=60.wav locc11=100 <control> set_cc11=0";
    assert_eq!(heard(regions, &[&[on(60)], &[cc(123, 0), cc(11, 127), on(60)]]), [[57], [60]]);
}

//! Bend, controllers and MPE.

use crate::support::*;

fn semitones(settings: &str, steps: &[Step]) -> f64 {
    let script: Vec<_> =
        steps.iter().enumerate().map(|(index, step)| (0.01 * index as f64, step.clone())).collect();
    cents(play(&sine(settings), &script, 0.6).hz(0.3, 0.6), 440.0) / 100.0
}

fn rpn_bend_range(semitones: u8, cents: u8, channel: u8) -> [Step; 4] {
    [cc(101, 0), cc(100, 0), cc(6, semitones), cc(38, cents)].map(|step| step.channel(channel))
}

#[test]
fn without_mpe_bend_and_wheel_work_on_every_channel_and_stay_there() {
    for channel in 0..16 {
        let steps = [on(69), bend(-1.0), cc(1, 127)].map(|step| step.channel(channel));
        assert_near(
            semitones("bend_range=7 mod1_source=wheel mod1_target=fine mod1_amount=25", &steps),
            -6.5,
            0.001,
            channel,
        );
    }
    assert_near(
        semitones("", &[on(69).channel(2), bend(1.0)]),
        0.0,
        0.001,
        "another channel's bend",
    );
}

#[test]
fn rpn_0_sets_the_bend_range_and_other_parameter_numbers_do_not() {
    let bent = [on(69), bend(1.0)];
    assert_near(
        semitones("", &[&rpn_bend_range(12, 50, 0)[..], &bent].concat()),
        12.5,
        0.001,
        "RPN",
    );
    assert_near(
        semitones(
            "",
            &[&[cc(101, 0), cc(100, 0), cc(99, 1), cc(98, 2), cc(6, 30)][..], &bent].concat(),
        ),
        2.0,
        0.001,
        "NRPN",
    );
}

#[test]
fn with_mpe_master_and_member_bend_each_count_once() {
    assert_near(
        semitones("mpe=on", &[bend(0.25).channel(3), on(69).channel(3), bend(1.0)]),
        14.0,
        0.005,
        "member",
    );
    assert_near(semitones("mpe=on", &[on(69), bend(1.0)]), 2.0, 0.001, "master");
    assert_near(
        semitones("mpe=on", &[on(69).channel(3), bend(1.0).channel(4)]),
        0.0,
        0.001,
        "neighbour",
    );
    assert_near(
        semitones(
            "mpe=on",
            &[&rpn_bend_range(24, 0, 1)[..], &[on(69).channel(5), bend(-0.5).channel(5)]].concat(),
        ),
        -12.0,
        0.001,
        "zone range",
    );
    let upper_zone = [cc(101, 0), cc(100, 6), cc(6, 15), bend(1.0)].map(|step| step.channel(15));
    assert_near(
        semitones("mpe=on", &[&upper_zone[..], &[on(69).channel(14)]].concat()),
        2.0,
        0.001,
        "upper zone",
    );
}

#[test]
fn switching_mpe_mid_bend_leaves_nothing_detuned() {
    for (from, to) in [("on", "off"), ("off", "on")] {
        assert_near(
            semitones(
                &format!("mpe={from}"),
                &[on(69).channel(3), bend(0.5).channel(3), bend(0.3), set("mpe", to)],
            ),
            0.0,
            0.001,
            to,
        );
    }
}

#[test]
fn with_mpe_pressure_and_timbre_shape_one_note_and_the_master_pedal_holds_all() {
    for (source, step) in [("pressure", Step::Midi([0xd0, 127, 0])), ("timbre", cc(74, 127))] {
        let script = [
            (0.0, on(69).channel(1)),
            (0.0, on(81).channel(2)),
            (0.0, cc(64, 127)),
            (0.1, step.channel(2)),
            (0.2, off(69).channel(1)),
        ];
        let take = play(
            &sine(&format!("mpe=on mod1_source={source} mod1_target=fine mod1_amount=50")),
            &script,
            1.0,
        );
        assert_eq!(take.keys(0.3, 1.0, 69..=82), [69, 82], "{source}");
    }
}

#[test]
fn volume_pan_and_expression_follow_general_midi() {
    let take = play(
        &sine(""),
        &[(0.0, on(69)), (0.1, cc(7, 100)), (0.1, cc(11, 64)), (0.1, cc(10, 127))],
        0.4,
    );
    assert_eq!(peak(take.part(0.3, 0.4)), 0.0);
    assert_near(
        db(peak(take.swapped().part(0.3, 0.4)) / FULL),
        40.0 * (100.0f64 * 64.0 / 127.0 / 127.0).log10(),
        0.01,
        "level",
    );
}

#[test]
fn the_ready_map_turns_its_parameters_only_when_it_is_on() {
    let script = [
        (0.0, cc(1, 0)),
        (0.0, cc(16, 0)),
        (0.0, cc(18, 127)),
        (0.0, cc(19, 0)),
        (0.0, cc(20, 0)),
        (0.0, on(60)),
    ];
    let turned = sound(
        "flanger_on=on a_position=0 amp_sustain=0 flanger_mix=100 flanger_delay=0.1 flanger_rate=0",
    );
    assert_eq!(play(&sound("flanger_on=on midi_map=on"), &script, 0.5), hold(&turned, 60, 0.5));
    assert_eq!(play(&sound("flanger_on=on"), &script, 0.5), hold(&sound("flanger_on=on"), 60, 0.5));
}

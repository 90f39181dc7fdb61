//! Keys, pedals, envelopes, stealing, mono modes and unison.

use crate::support::*;

const CHORD: [u8; 3] = [60, 67, 76];

#[test]
fn notes_start_and_end_on_their_sample() {
    let sound = sound("a_table=pulse a_position=50 amp_attack=0 amp_release=10");
    let reference = play(&sound, &[(0.0, on(69)), (1000.0 / RATE, off(69))], 0.1);
    for start in [1, 37, 63, 64, 1001] {
        let take = play(
            &sound,
            &[(start as f64 / RATE, on(69)), ((start + 1000) as f64 / RATE, off(69))],
            0.1,
        );
        assert_eq!(take.left.iter().position(|&sample| sample != 0.0), Some(start));
        assert_below(
            difference_db(&reference.left[..2000], &take.left[start..][..2000]),
            -100.0,
            start,
        );
    }
}

#[test]
fn the_envelope_keeps_its_times_at_any_rate() {
    for rate in [44_100.0, 192_000.0] {
        let take = play_at(
            &sine("amp_attack=200 amp_decay=400 amp_sustain=25 amp_release=300"),
            rate,
            &[(0.0, on(105)), (1.0, off(105))],
            1.4,
        );
        for (time, level) in [
            (0.1, 0.5),
            (0.2, 1.0),
            (0.4, 0.25 + 0.75 / 8.0),
            (0.6, 0.25),
            (0.99, 0.25),
            (1.15, 0.25 / 8.0),
        ] {
            assert_near(
                peak(take.part(time - 0.001, time + 0.001)) / FULL,
                level,
                0.01,
                (rate, time),
            );
        }
        assert!(peak(take.part(1.28, 1.29)) > 0.0 && peak(take.part(1.3001, 1.4)) == 0.0);
    }
}

#[test]
fn velocity_follows_a_square_law_as_far_as_its_sensitivity() {
    let level = |settings: &str| {
        peak(&play(&sine(settings), &[(0.0, Step::Midi([0x90, 69, 64]))], 0.1).left) / FULL
    };
    assert_near(level(""), (64.0f64 / 127.0).powi(2), 0.001, "full");
    assert_near(level("velocity=0"), 1.0, 0.001, "none");
}

#[test]
fn lifting_the_pedal_leaves_held_keys_sounding_on_every_channel() {
    for channel in 0..16 {
        let script =
            [(0.0, cc(64, 127)), (0.0, on(60)), (0.0, on(67)), (0.1, off(60)), (0.4, cc(64, 0))]
                .map(|(time, step)| (time, step.channel(channel)));
        let take = play(&sine(""), &script, 0.8);
        assert_eq!(
            [take.keys(0.2, 0.4, CHORD), take.keys(0.5, 0.8, CHORD)],
            [vec![60, 67], vec![67]]
        );
    }
}

#[test]
fn a_key_struck_again_under_the_pedal_sounds_again_and_all_copies_end() {
    // 440 Hz has a whole number of cycles between the strokes.
    let take = play(
        &sine(""),
        &[
            (0.0, cc(64, 127)),
            (0.0, on(69)),
            (0.1, off(69)),
            (0.2, on(69)),
            (0.3, off(69)),
            (0.5, cc(64, 0)),
        ],
        0.7,
    );
    assert_near(peak(take.part(0.35, 0.5)), 2.0 * FULL, 0.001, "two copies");
    assert_eq!(peak(take.part(0.56, 0.7)), 0.0);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let take = play(
        &sine(""),
        &[
            (0.0, on(60)),
            (0.05, cc(66, 127)),
            (0.1, on(67)),
            (0.12, cc(66, 120)),
            (0.15, off(60)),
            (0.15, off(67)),
            (0.6, cc(66, 0)),
        ],
        0.8,
    );
    assert_eq!(take.keys(0.3, 0.6, CHORD), [60]);
    assert_eq!(peak(take.part(0.7, 0.8)), 0.0);
}

#[test]
fn a_note_that_has_left_its_sostenuto_pedal_still_ends() {
    let cases = [
        ("mpe=on", [on(60).channel(1), cc(66, 127), set("mpe", "off")]),
        ("voice_mode=legato", [on(55), cc(66, 127), on(60).channel(1)]),
    ];
    for (settings, steps) in cases {
        let ending = [off(55), off(60).channel(1), cc(66, 0)];
        let script: Vec<_> =
            (0..).map(|n| 0.02 * f64::from(n)).zip(steps.into_iter().chain(ending)).collect();
        let take = play(&sound(settings), &script, 0.5);
        assert!(peak(take.part(0.04, 0.06)) > 0.05, "{settings}");
        assert_eq!(peak(take.part(0.4, 0.5)), 0.0, "{settings}");
    }
}

#[test]
fn mono_modes_return_only_to_keys_that_are_down() {
    for mode in ["mono", "legato"] {
        let script = [
            (0.0, cc(64, 127)),
            (0.0, on(60)),
            (0.05, on(67)),
            (0.1, on(76)),
            (0.15, off(67)),
            (0.4, off(76)),
            (0.7, off(60)),
            (1.0, cc(64, 0)),
        ];
        let take = play(&sine(&format!("voice_mode={mode}")), &script, 1.2);
        assert_eq!(
            [0.2, 0.5, 0.8].map(|time| take.keys(time, time + 0.2, CHORD)),
            [[76], [60], [60]],
            "{mode}"
        );
        assert_eq!(peak(take.part(1.1, 1.2)), 0.0);
        assert_below(roughness(take.part(0.01, 1.2)), 0.06 * FULL, mode);
    }
}

#[test]
fn mono_attacks_again_and_legato_does_not() {
    let level = |mode: &str| {
        peak(
            play(
                &sine(&format!("voice_mode={mode} amp_decay=100 amp_sustain=20")),
                &[(0.0, on(72)), (0.3, on(76))],
                0.4,
            )
            .part(0.3, 0.4),
        ) / FULL
    };
    assert!(level("mono") > 0.9 && level("legato") < 0.21);
}

#[test]
fn glide_takes_its_time_and_legato_slides_only_between_overlapping_keys() {
    for mode in ["poly", "mono", "legato"] {
        let take = play(
            &sine(&format!("voice_mode={mode} glide=400 amp_release=0")),
            &[(0.0, on(69)), (0.2, on(81)), (0.2, off(69))],
            1.0,
        );
        assert_near(cents(take.hz(0.39, 0.41), 440.0), 600.0, 6.0, mode);
        assert_near(take.hz(0.61, 1.0), 880.0, 0.01, mode);
    }
    let detached = play(
        &sine("voice_mode=legato glide=400"),
        &[(0.0, on(69)), (0.1, off(69)), (0.2, on(81))],
        0.3,
    );
    assert_near(detached.hz(0.21, 0.3), 880.0, 0.01, "detached");
}

#[test]
fn velocity_zero_and_channel_modes_end_notes() {
    let after =
        |settings: &str, step: Step| play(&sine(settings), &[(0.0, on(69)), (0.1, step)], 0.8);
    for step in [Step::Midi([0x90, 69, 0]), cc(123, 0)] {
        let take = after("amp_release=500", step);
        assert!(peak(take.part(0.2, 0.3)) > 0.1 * FULL && peak(take.part(0.61, 0.8)) == 0.0);
    }
    let silenced = after("amp_release=500 delay_on=on reverb_on=on", cc(120, 0));
    assert_below(peak(silenced.part(0.125, 0.8)), 1e-4 * FULL, "CC 120");
    assert!(peak(after("", cc(123, 0).channel(1)).part(0.7, 0.8)) > 0.9 * FULL);
}

#[test]
fn cc_121_resets_bend_wheel_expression_and_pedals() {
    let script = [
        (0.0, bend(1.0)),
        (0.0, cc(1, 127)),
        (0.0, cc(11, 30)),
        (0.0, cc(64, 127)),
        (0.0, on(60)),
        (0.0, on(69)),
        (0.1, off(60)),
        (0.2, cc(121, 0)),
    ];
    let take = play(&sine("mod1_source=wheel mod1_target=fine mod1_amount=20"), &script, 0.8);
    assert_near(take.hz(0.35, 0.8), 440.0, 0.01, "pitch");
    assert_near(peak(take.part(0.35, 0.8)), FULL, 0.001, "level");
}

#[test]
fn all_128_voices_sound_and_note_129_steals_the_oldest() {
    // Each key gets its own hundred hertz.
    let scale = format!("\n128\n{}", (11..139).map(|k| format!("{k}/10\n")).collect::<String>());
    let sound = loaded(loaded(sine(""), "scl", scale), "kbm", "0\n0\n127\n0\n0\n1000\n0");
    let script: Vec<_> =
        (0..128).map(|key| (0.0, on(key))).chain([(0.5, on(64).channel(1))]).collect();
    let take = play(&sound, &script, 1.1);
    let (before, after) = (take.spectrum(0.0, 0.5), take.spectrum(0.55, 1.1));
    for key in 0..128 {
        let hz = 1000.0 + 100.0 * f64::from(key);
        assert_near(before.level(hz), 0.0, 0.01, key);
        match key {
            0 => assert_below(after.level(hz), -100.0, "the stolen note"),
            64 => assert_near(after.level(hz), db(2.0), 0.01, "note 129"),
            _ => assert_near(after.level(hz), 0.0, 0.01, key),
        }
    }
}

#[test]
fn released_voices_are_stolen_first_and_without_a_click() {
    let take = play(
        &sine("polyphony=2 amp_release=9000 amp_attack=10"),
        &[(0.0, on(48)), (0.01, on(55)), (0.1, off(55)), (0.2013, on(60))],
        1.0,
    );
    assert_eq!(take.keys(0.3, 1.0, [48, 55, 60]), [48, 60]);
    assert_below(roughness(&take.left), 0.006 * FULL, "the steal");
}

#[test]
fn a_reused_voice_sounds_exactly_like_a_fresh_one() {
    let common = "polyphony=1 filter_on=on filter_res=80 filter_env=24 mod1_source=lfo1 mod1_target=fine mod1_amount=20";
    for settings in [
        "a_unison=7 a_mode=swept",
        "a_dac=variable a_shaper=fold a_shape=40",
        "a_engine=string a_body=violin",
        "a_engine=sample",
        "a_engine=grain a_grain_scatter=30",
    ] {
        let sound = sound(&format!("{common} {settings}"));
        let reused =
            play(&sound, &[(0.0, on(40)), (0.1, on(90)), (0.2, off(90)), (0.4, on(60))], 0.8);
        assert_eq!(reused.part(0.4, 0.8), hold(&sound, 60, 0.4).left, "{settings}");
    }
}

#[test]
fn a_voice_keeps_nothing_of_another_sound() {
    let ids = ["a_engine", "a_unison", "a_stack", "a_shaper", "a_warp", "filter2_on"];
    let sounds = [
        ["table", "1", "off", "off", "off", "off"],
        ["table", "9", "octave", "pwm", "off", "on"],
        ["table", "3", "off", "sync", "bend", "off"],
        ["table", "1", "off", "fold", "off", "on"],
        ["table", "2", "fifth", "drive", "smear", "off"],
        ["sample", "1", "off", "drive", "off", "off"],
    ];
    let common = sound("a_shape=40 a_warp_amount=30 amp_release=10 filter2_res=80");
    let settings = |values: [&str; 6]| {
        ids.iter().zip(values).map(|(id, value)| format!("{id}={value} ")).collect::<String>()
    };
    for (before, after) in sounds.iter().flat_map(|it| sounds.map(|after| (*it, after))) {
        let change = ids.iter().zip(after).map(|(id, value)| (0.3, set(id, value)));
        // Each of the two sets of voices that a switch fades between is left used.
        let used =
            [(0.0, on(40)), (0.05, set("b_on", "on")), (0.1, set("b_on", "off")), (0.2, off(40))];
        let script: Vec<_> = used.into_iter().chain(change).chain([(0.4, on(60))]).collect();
        let reused = play(&with(common.clone(), &settings(before)), &script, 0.5);
        let fresh = hold(&with(common.clone(), &settings(after)), 60, 0.1);
        assert!(reused.part(0.4, 0.5) == fresh.left, "{after:?} after {before:?}");
    }
}

#[test]
fn unison_spreads_its_copies_in_pitch_and_from_left_to_right() {
    for (rate, copies) in [(48_000.0, 2), (96_000.0, 5), (44_100.0, 16)] {
        let take = play_at(
            &sine(&format!("a_unison={copies} a_detune=100 a_spread=0")),
            rate,
            &[(0.0, on(105))],
            2.0,
        );
        let spectrum = take.spectrum(0.1, 2.0);
        for copy in 0..copies {
            let hz = key_hz(104.0 + 2.0 * f64::from(copy) / f64::from(copies - 1));
            assert_near(
                db(spectrum.amplitude(hz) / FULL),
                -db(f64::from(copies).sqrt()),
                0.05,
                (copies, copy),
            );
        }
        assert_eq!(take.left, take.right);
    }
    let wide = hold(&sine("a_unison=2 a_detune=100 a_spread=100"), 81, 1.0);
    assert_eq!(
        [wide.keys(0.1, 1.0, 80..=82), wide.swapped().keys(0.1, 1.0, 80..=82)],
        [[80], [82]]
    );
}

#[test]
fn the_output_does_not_depend_on_the_block_size() {
    let patches = [
        "filter_on=on filter_env=30 a_unison=3 a_mode=swept tremolo_depth=40 lp_on=on hp_on=on peak_on=on peak_gain=6",
        "a_mode=multi b_on=on b_dac=variable a_pm_other=2 a_shaper=fold a_shape=30 flanger_on=on delay_on=on delay_sync=1/32 reverb_on=on limiter_on=on",
        "a_engine=grain b_on=on b_engine=string noise_level=10 voice_mode=legato glide=50 mod1_source=lfo1 mod1_target=gain mod1_amount=10",
    ];
    let script = [
        (0.0003, on(48)),
        (0.0507, on(64)),
        (0.1, bend(0.4)),
        (0.1501, set("filter_cutoff", 500)),
        (0.2002, off(48)),
        (0.25, set("oversampling", "4x")),
        (0.3, off(64)),
        (0.45, on(70)),
    ];
    for settings in patches {
        let (sound, mut dice) = (sound(settings), Dice::new(7));
        let reference = play_in_blocks(&sound, RATE, &script, 0.6, || 64);
        let sizes: [&mut dyn FnMut() -> usize; 3] =
            [&mut || 1, &mut || 4096, &mut || dice.below(700)];
        for size in sizes {
            let take = play_in_blocks(&sound, RATE, &script, 0.6, size);
            assert_below(
                difference_db(&reference.left, &take.left)
                    .max(difference_db(&reference.right, &take.right)),
                -100.0,
                settings,
            );
        }
    }
}

//! Flanger, delay, reverb and limiter.

use crate::support::*;

/// A short burst of noise, through `effects`.
fn burst(effects: &sequency::Sound, seconds: f64) -> Take {
    play(
        &with(effects.clone(), "a_on=off noise_level=100 amp_release=0"),
        &[(0.0, on(60)), (0.01, off(60))],
        seconds,
    )
}

fn delayed(samples: &[f32], by: usize, gain: f32) -> Vec<f32> {
    std::iter::repeat_n(0.0, by)
        .chain(samples.iter().map(|sample| sample * gain))
        .take(samples.len())
        .collect()
}

#[test]
fn a_still_flanger_is_a_comb_at_any_delay() {
    let dry = burst(&sound(""), 0.2).left;
    for (ms, samples) in [(0.125, 6), (8.0, 384), (30.0, 1440)] {
        let wet = burst(&sound(&format!("flanger_on=on flanger_rate=0 flanger_delay={ms} flanger_feedback=-50 flanger_mix=25")), 0.2).left;
        let mut line = dry.clone();
        (samples..line.len()).for_each(|n| line[n] -= 0.5 * line[n - samples]);
        let expected: Vec<f32> = dry
            .iter()
            .zip(delayed(&line, samples, 0.25))
            .map(|(dry, wet)| 0.75 * dry + wet)
            .collect();
        assert_below(difference_db(&expected, &wet), -65.0, ms);
    }
}

#[test]
fn a_fully_wet_flanger_is_a_vibrato_and_the_chorus_is_wide() {
    // The delay swings by ±2 ms at 4 Hz, which modulates the phase of 880 Hz.
    let spectrum = steady(
        &sine("flanger_on=on flanger_mix=100 flanger_delay=8 flanger_depth=50 flanger_rate=4"),
        RATE,
        81,
    );
    for order in [0, 3, 9] {
        assert_near(
            spectrum.amplitude(880.0 + 4.0 * f64::from(order)) / FULL,
            bessel(order, std::f64::consts::TAU * 880.0 * 0.002).abs(),
            0.005,
            order,
        );
    }
    let chorus = hold(&sound("flanger_on=on flanger_mode=chorus"), 60, 1.0);
    assert!(difference_db(&chorus.left, &chorus.right) > -10.0);
}

#[test]
fn the_delay_echoes_on_the_beat_and_bounces() {
    let dry = burst(&sound(""), 1.0).left;
    let folder = Folder::new();
    // At 100 beats a minute an eighth lasts 0.3 s.
    let options = "--tail 1 --set a_on=off --set noise_level=100 --set amp_release=0 --set delay_on=on --set delay_sync=1/8 --set delay_feedback=0 --set delay_mix=100";
    let take = folder.render(
        midi_file(0, 600, &[b"\0\xff\x51\x03\x09\x27\xc0\0\x90\x3c\x7f\x0a\x80\x3c\0"]),
        options,
    );
    assert_below(
        difference_db(&delayed(&dry, 14_400, 1.0), &take.left[..48_000]),
        -100.0,
        "synced",
    );

    let bouncing = play(
        &sine(
            "delay_on=on delay_sync=off delay_time=200 delay_feedback=50 delay_tone=20000 delay_pingpong=on delay_mix=100",
        ),
        &[(0.0, on(69)), (0.05, off(69))],
        1.0,
    );
    let echoes = |take: &Take| {
        [0.2, 0.4, 0.6].map(|time| (peak(take.part(time, time + 0.1)) / FULL * 100.0).round())
    };
    assert_eq!(
        [echoes(&bouncing), echoes(&bouncing.swapped())],
        [[100.0, 0.0, 25.0], [0.0, 50.0, 0.0]]
    );
}

#[test]
fn convolution_matches_a_direct_one_with_no_latency() {
    let mut dice = Dice::new(3);
    let response = [(); 2].map(|()| {
        dice.noise(72_000)
            .iter()
            .zip(0..)
            .map(|(sample, n)| sample * (-n as f32 / 30_000.0).exp())
            .collect::<Vec<f32>>()
    });
    let scale =
        (response.as_slice().concat().iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>()
            / 2.0)
            .sqrt()
            .recip();
    let reverb = with(
        loaded(sound(""), "reverb", Wav::stereo(&response[0], &response[1], 48_000).bytes()),
        "reverb_mix=100",
    );
    let (dry, wet) = (burst(&sound(""), 0.02).left, burst(&reverb, 1.6));
    for (response, wet) in response.iter().zip([wet.left, wet.right]) {
        let direct = |n: usize| {
            dry.iter()
                .take(n + 1)
                .enumerate()
                .map(|(m, &x)| f64::from(x) * f64::from(*response.get(n - m).unwrap_or(&0.0)))
                .sum::<f64>()
        };
        assert_below(
            difference_db(
                &(0..wet.len()).map(|n| (scale * direct(n)) as f32).collect::<Vec<_>>(),
                &wet,
            ),
            -100.0,
            "convolution",
        );
    }
}

#[test]
fn an_impulse_response_keeps_its_timing_and_gain_at_another_rate() {
    let mut response = vec![0.0; 22_050];
    response[11_025] = 1.0;
    let reverb = with(
        loaded(sine(""), "reverb", Wav::new(response, 44_100).bytes()),
        "reverb_mix=100 reverb_predelay=50",
    );
    assert_below(
        difference_db(
            &delayed(&hold(&sine(""), 69, 1.0).left, 14_400, 1.0),
            &hold(&reverb, 69, 1.0).left,
        ),
        -55.0,
        "delay",
    );
}

#[test]
fn generated_rooms_decay_in_their_length_and_damping_shortens_the_treble() {
    for (room, rate) in
        [("room", RATE), ("hall", RATE), ("plate", 96_000.0), ("cathedral", 44_100.0)]
    {
        let reverb = |damping: u8| {
            let settings = format!(
                "a_on=off noise_level=100 reverb_on=on reverb_room={room} reverb_length=3000 reverb_mix=100 reverb_damping={damping}"
            );
            play_at(&sound(&settings), rate, &[(0.0, on(60)), (0.05, off(60))], 3.3)
        };
        let fall = |take: &Take, from: f64, to: f64| {
            take.spectrum(0.3, 0.9).band(from, to) - take.spectrum(1.3, 1.9).band(from, to)
        };
        let (live, damped) = (reverb(0), reverb(100));
        assert_near(fall(&live, 200.0, 16_000.0), 20.0, 1.0, room);
        assert_near(fall(&damped, 100.0, 900.0), 20.0, 3.0, room);
        let tilt = |take: &Take| {
            take.spectrum(0.5, 1.1).band(8000.0, 16_000.0)
                - take.spectrum(0.5, 1.1).band(100.0, 900.0)
        };
        assert!(tilt(&damped) < tilt(&live) - 6.0, "{room}");
        assert!(
            difference_db(&live.left, &live.right) > -3.0 && peak(live.part(3.2, 3.3)) < 1e-6,
            "{room}"
        );
    }
}

#[test]
fn a_changed_room_ends_up_as_if_it_had_always_been_so() {
    let settings = "reverb_on=on reverb_mix=100 reverb_length=6000";
    let changed = play(
        &sound(settings),
        &[(0.0, on(60)), (0.5, set("reverb_room", "plate")), (0.5, set("reverb_length", 900))],
        2.0,
    );
    let direct = hold(&sound(&format!("{settings} reverb_room=plate reverb_length=900")), 60, 2.0);
    assert_below(difference_db(direct.part(1.5, 2.0), changed.part(1.5, 2.0)), -100.0, "room");
}

#[test]
fn the_limiter_holds_its_ceiling_and_leaves_quiet_and_steady_sound_undistorted() {
    let chord: Vec<_> = (40..70).map(|key| (0.01 * f64::from(key - 40), on(key))).collect();
    assert_near(
        db(peak(&play(&sound("gain=10 limiter_on=on limiter_ceiling=-3"), &chord, 1.0).left)),
        -3.0,
        0.001,
        "ceiling",
    );
    assert_eq!(hold(&sine("limiter_on=on"), 60, 0.2), hold(&sine(""), 60, 0.2));
    assert_below(
        steady(&sine("gain=10 limiter_on=on limiter_ceiling=-20"), RATE, 33).band(100.0, 20_000.0),
        -70.0,
        "distortion",
    );
}

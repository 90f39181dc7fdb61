//! The convolution reverb.

use super::*;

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

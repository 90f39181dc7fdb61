//! A loop's period and direction, and legato lines across zones.

use crate::support::*;

fn looped(samples: Vec<f32>, settings: &str) -> sequency::Sound {
    let sampler = sound("a_engine=sample amp_attack=0 a_loop=forward");
    with(loaded(sampler, "a", Wav::new(samples, 48_000).bytes()), settings)
}

#[test]
fn a_period_is_exact_whatever_the_crossfade() {
    let saw: Vec<f32> = (0..600).map(|n| n as f32 / 300.0 - 1.0).collect();
    let cases = [
        (tone(80.0, RATE, 600.5 / RATE), "", 600),
        (saw, "", 600),
        (Dice::new(1).noise(9000), "", 9000),
        (tone(110.3, RATE, 0.25), "", 12_000),
        (Dice::new(2).noise(1000), "a_loop_start=2 a_loop_end=90", 880),
        (Dice::new(3).noise(1000), "a_loop_start=30 a_loop_end=90 a_loop_backward=on", 600),
        (Dice::new(4).noise(1000), "a_loop_start=1 a_loop_end=99 a_reverse=on", 980),
    ];
    for (samples, ends, period) in cases {
        for fade in [0, 1, 10, 2000] {
            let take =
                hold(&looped(samples.clone(), &format!("{ends} a_loop_fade={fade}")), 60, 1.0);
            let [first, second] = [2, 3].map(|turn| &take.left[turn * period..][..period]);
            assert_below(difference_db(first, second), -90.0, (ends, period, fade));
        }
    }
}

#[test]
fn a_whole_sample_that_joins_itself_is_left_as_it_is() {
    let saw: Vec<f32> = (0..600).map(|n| n as f32 / 300.0 - 1.0).collect();
    let cosine = tone(1000.0, RATE, 0.3)[12..12 + 9600].to_vec();
    for samples in [saw, cosine] {
        let [bare, faded] = [0, 50]
            .map(|fade| hold(&looped(samples.clone(), &format!("a_loop_fade={fade}")), 64, 1.0));
        assert_below(difference_db(&bare.left, &faded.left), -120.0, samples.len());
    }
}

#[test]
fn a_backward_loop_has_a_crossfade_and_can_be_left() {
    let ends = "a_loop_backward=on a_loop_start=21 a_loop_end=60";
    let rough = |fade: u8| {
        let take =
            hold(&looped(tone(110.3, RATE, 0.5), &format!("{ends} a_loop_fade={fade}")), 60, 2.0);
        roughness(take.part(0.35, 2.0)) / FULL
    };
    assert!(rough(0) > 0.01 && rough(20) < 0.003, "{} {}", rough(0), rough(20));
    let ramp = (0..48_000).map(|n| n as f32 / 48_000.0).collect();
    let sound = looped(ramp, &format!("{ends} a_loop_fade=0 a_loop_release=on amp_release=10000"));
    // It comes back to 60 % at 0.99 s, and by 1.3 s the release has fallen to 0.94³.
    let take = play(&sound, &[(0.0, on(60)), (0.7, off(60))], 1.5);
    assert_near(
        f64::from(take.part(1.3, 1.4)[0]) / FULL,
        0.91 * 0.94f64.powi(3),
        0.01,
        "past the loop",
    );
}

#[test]
fn legato_across_zones_keeps_sounding_without_a_click() {
    let folder = Folder::new();
    folder.write("long.wav", Wav::new(tone(key_hz(45), RATE, 4.0), 48_000).bytes());
    folder.write("short.wav", Wav::new(tone(key_hz(52), 22_050.0, 0.9), 22_050).bytes());
    // The line goes into a sample that is too short to be joined, out of every zone, and back.
    let line = [
        (0.0, on(45)),
        (1.0, on(50)),
        (1.3, on(57)),
        (1.5, off(57)),
        (1.6, off(50)),
        (2.0, off(45)),
    ];
    for engine in ["sample", "grain"] {
        let zones =
            "--zone a:0-47::45=long.wav --zone a:48-54::52=short.wav --set voice_mode=legato";
        let take = folder.render(song(&line), &format!("{zones} --set a_engine={engine}"));
        // A sine bends by the square of its step, and where its pitch leaps by a little more.
        assert_below(roughness(take.part(0.1, 2.0)), 0.003 * FULL, engine);
        for start in (5..98).map(|step| 0.02 * f64::from(step)) {
            assert!(peak(take.part(start, start + 0.02)) > 0.3 * FULL, "{engine} at {start}");
        }
        for (time, key) in [(0.8, 45), (1.12, 50), (1.38, 57), (1.8, 45)] {
            assert_near(cents(take.hz(time, time + 0.1), key_hz(key)), 0.0, 5.0, (engine, key));
        }
    }
}

#[test]
fn legato_under_the_pedal_starts_a_sample_again_once_it_has_ended() {
    let sound = looped(tone(440.0, RATE, 0.1), "a_loop=off voice_mode=legato");
    let take =
        play(&sound, &[(0.0, cc(64, 127)), (0.0, on(60)), (0.05, off(60)), (0.2, on(60))], 0.3);
    assert_near(peak(take.part(0.2, 0.3)), FULL, 1e-3, "the second note");
}

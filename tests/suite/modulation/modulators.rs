//! Notes, controllers, the side-chain and pictures as modulators.

use super::*;

#[test]
fn controllers_keys_and_macros_reach_their_targets() {
    let cases = [
        ("velocity", "", Step::Midi([0x90, 60, 32]), 32.0 / 127.0),
        ("key", "", on(30), -0.5),
        ("macro1", "macro1=40", on(60), 0.4),
        ("macro8", "macro8=90", on(60), 0.9),
    ];
    for (source, settings, step, expected) in cases {
        assert_near(
            value(&play(&routed(source, settings), &[(0.0, step)], 0.2), 0.15),
            expected,
            0.002,
            source,
        );
    }
    for (source, step) in [
        ("wheel", cc(1, 100)),
        ("cc21", cc(21, 100)),
        ("cc119", cc(119, 100)),
        ("timbre", cc(74, 100)),
        ("pressure", Step::Midi([0xd0, 100, 0])),
        ("pressure", Step::Midi([0xa0, 60, 100])),
    ] {
        let take = play(&routed(source, ""), &[(0.0, on(60)), (0.1, step)], 0.3);
        assert_near(value(&take, 0.05), 0.0, 0.002, source);
        assert_near(value(&take, 0.25), 100.0 / 127.0, 0.002, source);
    }
}

#[test]
fn a_controller_counts_on_the_notes_own_channel_from_before_the_note_and_without_steps() {
    let elsewhere =
        [(0.0, cc(21, 127)), (0.0, cc(22, 9)), (0.0, on(60)), (0.0, cc(21, 0).channel(3))];
    check_values("cc21", "", &elsewhere, &[(0.004, 1.0), (0.1, 1.0)]);
    let member = [(0.0, cc(21, 127)), (0.0, on(60).channel(2)), (0.1, cc(21, 0).channel(2))];
    check_values("cc21", "mpe=on", &member, &[(0.05, 1.0), (0.104, (-1.0f64).exp()), (0.2, 0.0)]);
    check_values(
        "cc21",
        "",
        &[(0.0, cc(21, 127)), (0.0, on(60)), (0.1, cc(121, 0))],
        &[(0.2, 0.0)],
    );
}

#[test]
fn release_velocity_comes_as_the_key_rises_even_under_the_pedal() {
    for (up, speed) in [([0x80, 60, 100], 100.0), ([0x90, 60, 0], 64.0), ([0xb0, 123, 0], 64.0)] {
        let script = [(0.0, cc(64, 127)), (0.0, on(60)), (0.1, Step::Midi(up)), (0.15, off(60))];
        check_values("release-velocity", "", &script, &[(0.05, 0.0), (0.2, speed / 127.0)]);
    }
}

#[test]
fn alternate_changes_sides_with_each_note_and_key_follows_a_legato_line() {
    let script = [(0.0, on(60)), (0.1, off(60)), (0.2, on(64)), (0.3, off(64)), (0.4, on(60))];
    check_values("alternate", "", &script, &[(0.05, 1.0), (0.28, -1.0), (0.45, 1.0)]);
    check_values(
        "key",
        "voice_mode=legato",
        &[(0.0, on(30)), (0.1, on(90))],
        &[(0.05, -0.5), (0.2, 0.5)],
    );
}

#[test]
fn the_input_modulator_follows_the_side_chains_peaks() {
    let folder = Folder::new();
    let burst =
        |n: usize| if (9600..24_000).contains(&n) { 0.25 * (0.3 * n as f32).sin() } else { 0.0 };
    folder.write("in.wav", Wav::new((0..48_000).map(burst).collect::<Vec<_>>(), 48_000).bytes());
    let render = |settings: &str| {
        with(routed("input", "input_gain=6.02"), settings)
            .save(folder.path("sound.sequency"))
            .unwrap();
        folder.render(
            song(&[(0.0, on(60)), (1.0, off(60))]),
            "--preset sound.sequency --input in.wav",
        )
    };
    let (quick, slow) = (render(""), render("input_attack=100 input_release=300"));
    let (rising, falling) = (0.5 - 0.5 * (-1.0f64).exp(), 0.5 * (-1.0f64).exp());
    for (take, time, expected) in
        [(&quick, 0.1, 0.0), (&quick, 0.4, 0.5), (&quick, 0.603, falling), (&slow, 0.302, rising)]
    {
        assert_near(value(take, time), expected, 0.01, time);
    }
    // A route to one of its settings equals turning that.
    for (id, low, middle) in [("gain", -12, 18), ("attack", 0, 125), ("release", 0, 625)] {
        let route = format!(
            "input_{id}={low} macro1=50 {}",
            slot_settings(2, &format!("macro1 input_{id} 100"))
        );
        assert_below(
            difference_db(&render(&format!("input_{id}={middle}")).left, &render(&route).left),
            -100.0,
            id,
        );
    }
}

#[test]
fn a_picture_drives_the_colour_modulators() {
    use image::{Delay, Frame, ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};
    // Red and blue halves average to purple: hue 300 degrees, full saturation, a quarter lightness.
    let halves =
        RgbImage::from_fn(32, 32, |x, _| Rgb(if x < 16 { [255, 0, 0] } else { [0, 0, 255] }));
    for format in [ImageFormat::Png, ImageFormat::Jpeg] {
        let mut bytes = std::io::Cursor::new(Vec::new());
        halves.write_to(&mut bytes, format).unwrap();
        for (source, expected) in [("hue", 0.5), ("saturation", 1.0), ("lightness", 0.25)] {
            assert_near(
                value(&hold(&loaded(routed(source, ""), "colour", bytes.get_ref()), 60, 0.1), 0.05),
                expected,
                0.03,
                (format, source),
            );
        }
    }
    let mut gif = Vec::new();
    let frames = [(255, 200), (51, 100)].map(|(grey, ms)| {
        Frame::from_parts(
            RgbaImage::from_pixel(4, 4, Rgba([grey, grey, grey, 255])),
            0,
            0,
            Delay::from_numer_denom_ms(ms, 1),
        )
    });
    image::codecs::gif::GifEncoder::new(&mut gif).encode_frames(frames).unwrap();
    let take = hold(&loaded(routed("lightness", ""), "colour", gif), 60, 0.6);
    for (time, expected) in [(0.18, 1.0), (0.28, 0.2), (0.38, 1.0), (0.58, 0.2)] {
        assert_near(value(&take, time), expected, 0.01, time);
    }
}

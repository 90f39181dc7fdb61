//! What a step holds.

use super::*;

#[test]
fn steps_are_the_notes_that_a_sequencer_would_send() {
    let note = |from: f64, to: f64, key: u8, velocity: u8| {
        [(STEP * from, Step::Midi([0x90, key, velocity])), (STEP * to, off(key))]
    };
    let expected = [
        note(0.0, 0.5, 60, 100),
        note(1.0, 1.25, 71, 40),
        // A rest, a tie over two steps, and a ratchet.
        note(3.0, 4.5, 67, 100),
        note(5.0, 5.125, 48, 100),
        note(5.25, 5.375, 48, 100),
        note(5.5, 5.625, 48, 100),
        note(5.75, 5.875, 48, 100),
        note(7.0, 7.5, 67, 100),
    ];
    let keys = [60, 64, 67].map(|key| (0.0, Step::Midi([0x90, key, 100])));
    let heard = play(
        &arp("amp_release=20 arp_pattern=100,40:7:50,0,100,100:0:100:1,100:-12:::4,100:::::0"),
        &keys,
        1.0,
    );
    let played = play(&arp("amp_release=20 arp_on=off"), expected.as_flattened(), 1.0);
    assert_below(difference_db(&played.left, &heard.left), -120.0, "pattern");
}

#[test]
fn chance_lets_that_share_of_the_steps_sound() {
    let take = hold(&arp("arp_rate=1/64 arp_pattern=100:::::30"), 81, 1000.0 * STEP / 4.0);
    // Three standard deviations.
    assert_near(onsets(&take.left).len() as f64, 300.0, 44.0, "steps");
}

#[test]
fn the_lane_is_a_modulator_even_through_a_tie() {
    let route = "mod1_source=arp mod1_target=transpose mod1_amount=25";
    let take = hold(
        &arp(&format!("{route} arp_pattern=100,100::::::50,100:::1:::100,100::::::25")),
        60,
        0.5,
    );
    assert_eq!(line(&take, 0..4), [60, 72, 84, 66]);
}

#[test]
fn in_legato_a_tie_slides_and_other_steps_are_struck() {
    let settings =
        "voice_mode=legato amp_decay=300 amp_sustain=0 arp_gate=100 arp_pattern=100,100:12::1,100";
    let (take, held) =
        (hold(&arp(settings), 69, 0.4), hold(&arp(&format!("{settings} arp_on=off")), 81, 0.4));
    assert_eq!(line(&take, 0..3), [69, 81, 69]);
    assert_near(db(rms(take.part(0.15, 0.2)) / rms(held.part(0.15, 0.2))), 0.0, 0.1, "slid");
    assert_near(
        db(rms(take.part(0.275, 0.325)) / rms(held.part(0.025, 0.075))),
        0.0,
        0.1,
        "struck",
    );
}

#[test]
fn the_pattern_and_the_racks_order_are_stored() {
    let sound = arp(
        "arp_pattern=100,40:7:50,0,90:-24:200:1:4:35:80 fx_order=reverb,distortion reverb_on=on distortion_on=on",
    );
    let folder = Folder::new();
    sound.save(folder.path("sound.sequency")).unwrap();
    let stored = String::from_utf8(folder.read("sound.sequency")).unwrap();
    assert!(stored.contains(r#""arp_pattern": "100,40:7:50,0,90:-24:200:1:4:35:80""#), "{stored}");
    assert_eq!(
        hold(&sequency::Sound::preset(folder.path("sound.sequency")).unwrap(), 60, 1.0),
        hold(&sound, 60, 1.0)
    );
}

#[test]
fn a_bad_pattern_is_refused_with_its_step_and_field() {
    for (pattern, cause) in [
        ("100,100:25", "step 2: its pitch is `25`"),
        ("x", "velocity is `x`"),
        (":::::::", "more than"),
        (&",".repeat(32), "at most 32"),
    ] {
        let error = format!("{:#}", sound("").set("arp_pattern", pattern).unwrap_err());
        assert!(error.contains("arp_pattern") && error.contains(cause), "{error}");
    }
}

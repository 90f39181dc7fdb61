//! When the steps fall.

use clack_host::events::event_types::TransportFlags;
use clack_host::utils::BeatTime;

use super::*;
use crate::clap::host;
use crate::support::clap::playing;

#[test]
fn without_a_song_it_starts_with_the_first_key_and_keeps_rate_gate_and_swing() {
    for (settings, pair, second) in [
        ("", 12_000, 6000),
        ("arp_rate=1/8t", 16_000, 8000),
        ("arp_swing=50 arp_rate=1/32", 6000, 3750),
    ] {
        let take = play(&arp(settings), &[(777.0 / RATE, on(81))], 1.0);
        let expected = (777..47_999)
            .step_by(pair)
            .flat_map(|first| [first, first + second])
            .filter(|&it| it < 47_999);
        assert_eq!(onsets(&take.left), Vec::from_iter(expected), "{settings}");
    }
    let take = hold(&arp("arp_gate=30"), 81, 0.1);
    let played = play(&arp("arp_on=off"), &[(0.0, on(81)), (0.3 * STEP, off(81))], 0.1);
    assert_eq!(take, played);
}

#[test]
fn steps_keep_to_the_song_at_any_block_size_and_after_an_hour() {
    // A step of 133 beats a minute is 4973.7 samples at 44.1 kHz, and the song is an hour old.
    let (tempo, rate, start) = (133.0, 44_100.0, 133.0 * 60.0 + 0.1);
    let takes = [1, 100, 4096].map(|block| {
        let mut host = host(&format!("{ARP} arp_swing=30 arp_pattern=100,100:5:::2,100::::::50"));
        host.activate(rate);
        host.play_song(&[(0.0, on(81))], 1.0, block, |seconds| {
            playing(tempo, start + seconds * tempo / 60.0)
        })
    });
    assert!(takes[0] == takes[1] && takes[0] == takes[2]);
    // The second and the fifth step are struck twice, in what swing leaves of them.
    let steps = [1.15, 1.575, 2.0, 3.15, 4.0, 4.575, 5.15];
    let expected =
        steps.map(|step: f64| ((0.25 * step - 0.1) * 60.0 / tempo * rate).round() as usize);
    assert_eq!(onsets(&takes[0].left)[..7], expected);
}

#[test]
fn an_hour_of_playing_adds_up_no_error() {
    let mut synth =
        sequency::Synth::new(&arp("arp_rate=1/4t a_fixed=on a_freq=100"), 1000.0).unwrap();
    let (mut left, mut right) = (vec![0.0; 3_601_000], vec![0.0; 3_601_000]);
    synth.midi([0x90, 60, 127]);
    synth.process(&mut left, &mut right);
    let expected = (0..10_803).map(|step| (f64::from(step) * 1000.0 / 3.0).round() as usize);
    assert!(onsets(&left).into_iter().eq(expected));
}

#[test]
fn a_chord_a_little_early_or_late_lands_on_its_step() {
    let song = |seconds: f64| playing(120.0, 2.0 * seconds);
    for (offsets, start) in [
        ([-0.03, -0.02, -0.01], 12_000),
        ([0.005, 0.012, 0.02], 12_240),
        ([-0.01, 0.0, 0.015], 12_000),
    ] {
        let script: Vec<_> = offsets
            .into_iter()
            .zip([79, 76, 72])
            .map(|(offset, key)| (0.25 + offset, on(key)))
            .collect();
        let take = host(ARP).play_song(&script, 0.8, 333, song);
        assert_eq!(line(&take, 1..6), [0, 72, 76, 79, 72], "{offsets:?}");
        assert_eq!(onsets(&take.left)[..3], [start, 18_000, 24_000]);
        let take =
            host(&format!("{ARP} arp_mode=chord arp_gate=95")).play_song(&script, 0.4, 333, song);
        assert_eq!(take.keys(0.27, 0.365, [72, 76, 79]), [72, 76, 79]);
    }
    // A key that is tapped between two steps is heard on the next.
    let take = host(ARP).play_song(&[(0.06, on(72)), (0.08, off(72))], 0.4, 333, song);
    assert_eq!(line(&take, 0..3), [0, 72, 0]);
}

#[test]
fn each_pass_of_a_loop_is_the_same_wherever_the_host_turns_round() {
    let settings = format!("{ARP} arp_mode=both arp_pattern=100,100:12,100:::::50");
    // One beat loops. The second size of block does not divide it.
    for block in [500, 512] {
        let take = host(&settings).play_song(&chord(0.0, &[60, 64, 67]), 2.0, block, |seconds| {
            let mut song = playing(120.0, (2.0 * seconds + 1e-9) % 1.0)?;
            song.flags |= TransportFlags::IS_LOOP_ACTIVE;
            song.loop_end_beats = BeatTime::from_int(1);
            Some(song)
        });
        let first = line(&take, 0..4);
        assert_eq!((line(&take, 0..16), &first[..2]), (first.repeat(4), &[60, 76][..]), "{block}");
        assert!(onsets(&take.left).iter().all(|onset| onset % 6000 == 0));
    }
}

#[test]
fn a_host_that_rounds_to_ticks_and_hides_its_loop_moves_no_step() {
    let ticks =
        |seconds: f64| playing(120.0, ((2.0 * seconds + 1e-9) % 1.0 * 1920.0).floor() / 1920.0);
    let onsets = onsets(&host(ARP).play_song(&[(0.0, on(81))], 0.99, 512, ticks).left);
    assert_eq!(onsets[..5], [0, 6000, 12_000, 18_000, 24_000]);
    // After the jump it knows the position to a tick, which is 12.5 samples.
    assert!(onsets.len() == 8 && onsets.iter().all(|onset| onset % 6000 <= 13), "{onsets:?}");
}

#[test]
fn it_follows_jumps_and_tempo_changes_and_a_stop_ends_the_latch() {
    let song = |seconds: f64| match seconds {
        ..0.2 => playing(120.0, 2.0 * seconds),
        ..0.5 => playing(120.0, 64.1 + 2.0 * (seconds - 0.2)),
        ..1.0 => playing(60.0, 64.7 + (seconds - 0.5)),
        _ => None,
    };
    let take = host(&format!("{ARP} arp_latch=on arp_gate=30")).play_song(
        &[(0.0, on(81)), (0.1, off(81))],
        1.5,
        480,
        song,
    );
    let expected =
        [0.0, 0.125, 0.275, 0.4, 0.55, 0.8].map(|seconds: f64| (seconds * RATE).round() as usize);
    assert_eq!(onsets(&take.left), expected);
    assert_eq!(peak(take.part(1.0, 1.5)), 0.0);
}

#[test]
fn a_bounce_repeats_and_equals_the_render() {
    let settings = format!(
        "{ARP} a_position=0 amp_release=200 arp_mode=random arp_octaves=3 arp_swing=40 arp_pattern=100:::::60,70::::3,100:7::1 mod1_source=random mod1_target=a_pan mod1_amount=50"
    );
    let script = [
        (0.1, on(48)),
        (0.1, on(55)),
        (0.6, on(64)),
        (1.5, off(48)),
        (1.5, off(55)),
        (1.5, off(64)),
    ];
    let (folder, mut host) = (Folder::new(), host(&settings));
    sine(&settings).save(folder.path("sound.sequency")).unwrap();
    let rendered = folder.render(song(&script), "--preset sound.sequency --tail 0.5");
    for block in [64, 1000] {
        host.audio().inner.reset();
        assert_eq!(
            host.play_song(&script, 2.0, block, |seconds| playing(120.0, 2.0 * seconds)),
            rendered
        );
    }
}

//! Keys, pedals, the latch and expression.

use clack_host::events::event_types::*;
use clack_host::prelude::*;

use super::*;
use crate::clap::{host, note};

fn sorted(mut script: Vec<(f64, Step)>) -> Vec<(f64, Step)> {
    script.sort_by(|a, b| a.0.total_cmp(&b.0));
    script
}

#[test]
fn the_pedals_hold_the_keys_and_not_the_notes() {
    for (pedal, expected) in
        [(64, [60, 64, 67, 60, 64, 67, 0, 0]), (66, [60, 64, 60, 64, 60, 64, 0, 0])]
    {
        let script = [
            (0.0, on(60)),
            (0.0, on(64)),
            (0.01, cc(pedal, 127)),
            (0.1, on(67)),
            (0.2, off(60)),
            (0.2, off(64)),
            (0.2, off(67)),
            (0.7, cc(pedal, 0)),
        ];
        let take = play(&arp(""), &script, 1.0);
        assert_eq!(line(&take, 0..8), expected, "{pedal}");
        assert_eq!(onsets(&take.left).len(), 6);
    }
}

#[test]
fn the_latch_holds_a_chord_until_the_next_and_keeps_time() {
    let script = [
        (0.0, on(60)),
        (0.0, on(64)),
        (0.05, off(60)),
        (0.05, off(64)),
        (0.45, on(72)),
        (0.46, on(67)),
        (0.47, off(72)),
        (0.47, off(67)),
        (0.95, set("arp_latch", "off")),
    ];
    let take = play(&arp("arp_latch=on"), &script, 1.3);
    assert_eq!(line(&take, 0..10), [60, 64, 60, 64, 67, 72, 67, 72, 0, 0]);
}

#[test]
fn held_keys_pass_to_it_and_back_as_it_is_switched() {
    let script = [
        (0.0, on(60)),
        (0.0, on(67)),
        (0.25, set("arp_on", "on")),
        (0.52, set("arp_on", "off")),
        (0.8, off(60)),
        (0.8, off(67)),
    ];
    let take = play(&arp("arp_on=off"), &script, 1.0);
    assert_eq!(line(&take, 2..4), [60, 67]);
    assert_eq!(take.keys(0.55, 0.8, [60, 67]), [60, 67]);
    assert_eq!(peak(take.part(0.82, 1.0)), 0.0);
}

#[test]
fn a_rolled_chord_lands_whole() {
    let rolled = [(0.0, on(79)), (0.01, on(76)), (0.02, on(72))];
    assert_eq!(line(&play(&arp(""), &rolled, 0.5), 0..4), [72, 76, 79, 72]);
    let take = play(&arp("arp_mode=chord arp_gate=95"), &rolled, 0.2);
    assert_eq!(take.keys(0.02, 0.115, [72, 76, 79]), [72, 76, 79]);
}

#[test]
fn each_note_keeps_the_expression_of_its_key() {
    // The second key's channel bends by a quarter of 48 semitones.
    let script = [(0.0, on(60).channel(1)), (0.0, on(64).channel(2)), (0.1, bend(0.25).channel(2))];
    assert_eq!(line(&play(&arp("mpe=on arp_octaves=2"), &script, 0.5), 0..4), [60, 76, 72, 88]);

    let mut host = host(&format!("{ARP} arp_octaves=2"));
    let tuning = NoteExpressionEvent::new(
        0,
        Pckn::new(0u16, 0u16, 64u16, 2u32),
        NoteExpressionType::Tuning,
        3.0,
    );
    let first = host.run(&[note(60, 1).as_ref(), note(64, 2).as_ref(), tuning.as_ref()], 6000);
    let take = Take { left: [first.left, host.play(&[], 0.4, 512).left].concat(), ..first };
    assert_eq!(line(&take, 0..4), [60, 67, 72, 79]);
}

#[test]
fn nothing_that_is_played_or_switched_leaves_a_note_stuck() {
    let switches: [(&str, &[&str]); 6] = [
        ("arp_on", &["on", "on", "off"]),
        ("arp_latch", &["on", "off"]),
        ("arp_rate", &["1/64", "1/16t", "1/8"]),
        ("arp_mode", &["up", "chord", "both", "counter"]),
        ("voice_mode", &["poly", "mono", "legato"]),
        ("mpe", &["on", "off"]),
    ];
    for seed in 0..60 {
        let (mut dice, mut script) = (Dice::new(seed), Vec::new());
        for _ in 0..25 {
            let (time, key, channel) = (dice.unit(), 60 + dice.below(6) as u8, dice.below(3) as u8);
            let (pedal, (id, values)) =
                ([64, 66][dice.below(2)], switches[dice.below(switches.len())]);
            script.extend(
                [(time, on(key)), (time + 0.2 * dice.unit(), off(key))]
                    .map(|(time, step)| (time, step.channel(channel))),
            );
            script.push((dice.unit(), cc(pedal, 127 * dice.below(2) as u8).channel(channel)));
            script.push((dice.unit(), set(id, values[dice.below(values.len())])));
        }
        script.extend(
            (0..3).flat_map(|channel| [64, 66].map(|pedal| (1.2, cc(pedal, 0).channel(channel)))),
        );
        script.push((1.2, set("arp_latch", "off")));
        let take = play(
            &arp("arp_gate=150 arp_pattern=100,100:3::1,80::::3,100:::1,0"),
            &sorted(script),
            2.2,
        );
        assert!(peak(take.part(0.0, 1.2)) > 0.01 && peak(take.part(2.0, 2.2)) == 0.0, "{seed}");
    }
}

#[test]
fn a_clap_host_hears_of_a_notes_end_after_its_last_step_and_sleeps_only_then() {
    let mut host = host(&format!("{ARP} arp_gate=20 arp_octaves=2"));
    let lift = NoteOffEvent::new(0, Pckn::new(0u16, 0u16, 60u16, 7u32), 0.0);
    let mut ends = Vec::new();
    for block in 0..40 {
        match block {
            0 => host.run(&[note(60, 7).as_ref()], 600),
            31 => host.run(&[lift.as_ref()], 600),
            _ => host.run(&[], 600),
        };
        let told =
            host.audio().output_events.iter().filter_map(|event| event.as_event::<NoteEndEvent>());
        ends.extend(
            told.map(|end| (block, end.note_id().into_specific(), end.key().into_specific())),
        );
        assert!(block > 31 || host.audio().status != ProcessStatus::Sleep);
    }
    // The fourth step sounds through blocks 30 and 31.
    assert_eq!(ends, [(32, Some(7), Some(60))]);
    assert_eq!(host.audio().status, ProcessStatus::Sleep);
}

//! Seeded abuse of the CLAP plugin, with every allocation on the audio thread counted.

use clack_host::events::event_types::*;
use clack_host::prelude::*;

use crate::allocator::{held, held_by_all_threads, without_allocating};
use crate::support::clap::*;
use crate::support::*;

pub const INSTANCES: u64 = 4;

/// How much audio each instance plays.
pub fn seconds() -> f64 {
    std::env::var("SEQUENCY_STRESS_SECONDS").map_or(8.0, |seconds| seconds.parse().unwrap())
}

/// Random settings soon cost several cores, so a long run keeps to the factory's between storms.
pub fn is_storm(played: f64) -> bool {
    played < 8.0 || played % 60.0 < 1.0
}

pub fn random_rate(dice: &mut Dice) -> f64 {
    [8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 384_000.0][dice.below(6)]
}

pub fn random_len(dice: &mut Dice) -> usize {
    [0, 1, 64, 8192, dice.below(100), dice.below(600), dice.below(2000)][dice.below(7)]
}

pub fn random_midi(dice: &mut Dice) -> [u8; 3] {
    let [channel, key, byte] = [3, 128, 128].map(|limit| dice.below(limit) as u8);
    match dice.below(3) {
        0 => [0x90 | channel, key, byte],
        1 => [[0x80, 0xa0, 0xb0, 0xb0, 0xc0, 0xd0, 0xe0][dice.below(7)] | channel, key, byte],
        _ => [0xb0 | channel, [1, 64, 66, 123][dice.below(4)], byte],
    }
}

/// Lifts every pedal and key.
pub fn lift_all() -> Vec<(f64, Step)> {
    let lift =
        |channel| [cc(64, 0), cc(66, 0), cc(123, 0)].map(|step| (0.0, step.channel(channel)));
    (0..16).flat_map(lift).collect()
}

/// Factory sounds, and one with every kind of file in it.
pub fn states() -> Vec<Vec<u8>> {
    let stereo =
        Wav::stereo(&tone(200.0, 96_000.0, 0.3), &Dice::new(1).noise(28_800), 96_000).bytes();
    let files = [
        ("a", Wav::table(Dice::new(2).noise(600), 200).bytes()),
        ("b", stereo.clone()),
        ("body", stereo.clone()),
        ("reverb", stereo),
        ("scl", b"\n2\n7/5\n3".into()),
    ];
    let full =
        files.into_iter().fold(sound("b_engine=sample b_loop=pingpong"), |sound, (slot, bytes)| {
            loaded(sound, slot, bytes)
        });
    let names = Folder::new().run("presets");
    let factory = names.lines().map(|name| sequency::Sound::preset(name).unwrap());
    let regions = "<global> ampeg_release=0.3 cutoff=900 cutoff_cc1=3000 <region> sample=*saw hikey=30 sw_last=40
        <group> group=1 off_by=1 pan_oncc1=50 <region> sample=*noise trigger=release <region> sample=*sine loop_type=backward";
    let instrument = loaded(sound("voice_mode=legato"), "a", regions);
    let arpeggio = sound(
        "arp_on=on arp_rate=1/64 arp_mode=chord arp_octaves=3 arp_gate=200 arp_pattern=100,50:7::1,90::::4:50:100 \
         fx_order=reverb,delay,compressor reverb_on=on reverb_type=algorithmic distortion_on=on compressor_on=on",
    );
    std::iter::repeat_n(full, 20)
        .chain(std::iter::repeat_n(instrument, 10))
        .chain(std::iter::repeat_n(arpeggio, 20))
        .chain(factory)
        .map(|sound| state_of(&preset_text(&sound)))
        .collect()
}

fn random_events(
    dice: &mut Dice,
    parameters: &[(ClapId, f64)],
    len: usize,
    events: &mut EventBuffer,
) {
    let mut times: Vec<u32> = (0..dice.below(24)).map(|_| dice.below(len) as u32).collect();
    times.sort_unstable();
    for time in times {
        let channel = dice.below(3) as u8;
        let key = dice.below(128) as u8;
        let note = Pckn::new(0u16, u16::from(channel), u16::from(key), dice.below(8) as u32);
        let (id, max) = parameters[dice.below(parameters.len())];
        let value = [0.0, 1.0, dice.unit(), dice.unit()][dice.below(4)] * max;
        match dice.below(16) {
            0 | 1 => events.push(&NoteOnEvent::new(time, note, dice.unit())),
            2..=4 => events.push(&MidiEvent::new(time, 0, random_midi(dice))),
            5 => events.push(&NoteOffEvent::new(time, note, 0.0)),
            6 => events.push(&NoteExpressionEvent::new(
                time,
                note,
                NoteExpressionType::Tuning,
                240.0 * dice.unit() - 120.0,
            )),
            7 if max == 1.0 => events.push(&ParamModEvent::new(time, id, note, dice.unit() - 0.5)),
            _ => events.push(&ParamValueEvent::new(
                time,
                id,
                Pckn::match_all(),
                if max > 1.0 { value.round() } else { value },
            )),
        }
    }
}

/// The bytes that this thread holds once its instance is back at the usual rate and sound.
fn held_at_rest(host: &mut Host) -> isize {
    // The programs stay open once they have been wanted.
    host.load_sound(&sound("program_change=on"));
    host.activate(RATE);
    for _ in 0..3 {
        host.load_sound(&sound(""));
        host.play(&[(0.0, on(60)), (0.01, off(60))], 0.2, 512);
    }
    held()
}

/// Abuses one instance for about `seconds` of audio. Returns how many more bytes it then holds.
fn abuse(seed: u64, seconds: f64, states: &[Vec<u8>]) -> isize {
    let (mut dice, mut host) = (Dice::new(seed), Host::new(&linked(), RATE));
    let mut parameters: Vec<(ClapId, f64)> = host.parameters.values().copied().collect();
    parameters.sort_by_key(|parameter| parameter.0.get());
    let macros = ["Macro 1", "Macro 2", "Macro 3", "Macro 4"].map(|name| host.parameters[name]);
    let mut was_stormy = true;
    let mut events = EventBuffer::new();
    let mut buffers = [(); 4].map(|()| vec![0.0f32; 8192]);
    let (mut played, held_at_first) = (0.0, held_at_rest(&mut host));
    while played < seconds {
        match dice.below(200) {
            0 => host.activate(random_rate(&mut dice)),
            1..=3 => assert!(host.load(&states[dice.below(states.len())])),
            _ => host.instance.call_on_main_thread_callback(),
        }
        let (len, storm) = (random_len(&mut dice), is_storm(played));
        events.clear();
        // The song starts, stops, jumps and changes its tempo.
        if dice.below(10) == 0 {
            let song = playing(20.0 + 400.0 * dice.unit(), 100.0 * dice.unit() - 4.0);
            host.audio().transport = song.filter(|_| dice.below(3) > 0);
        }
        if storm || dice.below(8) == 0 {
            random_events(&mut dice, if storm { &parameters } else { &macros }, len, &mut events);
        }
        if std::mem::replace(&mut was_stormy, storm) && !storm {
            assert!(host.load(&states[0]));
        }
        buffers[2][..len].copy_from_slice(&dice.noise(len));
        let [left, right, input_left, input_right] =
            buffers.each_mut().map(|buffer| &mut buffer[..len]);
        without_allocating(|| {
            if dice.below(300) == 0 {
                host.audio().inner.reset();
            }
            host.audio().process(&events, Some([input_left, input_right]), [left, right]);
        });
        // 128 voices at full gain through two resonances could reach this.
        assert_below(peak(left).max(peak(right)), 1e5, (seed, played));
        played += len as f64 / host.audio().rate;
    }

    host.load_sound(&sound(""));
    assert_eq!(
        peak(host.play(&lift_all(), 0.6, 8192).part(0.5, 0.6)),
        0.0,
        "seed {seed} left a note sounding"
    );
    held_at_rest(&mut host) - held_at_first
}

#[test]
fn instances_on_several_threads_survive_abuse_without_allocating() {
    // Alone, so that no other test has already built what the audio thread might build lazily.
    in_a_home(|_| {
        let (seconds, states) = (seconds(), &states());
        held_at_rest(&mut Host::new(&linked(), RATE));
        let before = held_by_all_threads();
        // Instances share samples, so one thread may free what another took, and only the sum counts.
        let (growth, left_by_players) = std::thread::scope(|scope| {
            let play = |seed| scope.spawn(move || (abuse(seed, seconds, states), held()));
            let threads: Vec<_> = (1..=INSTANCES).map(play).collect();
            let results = threads.into_iter().map(|thread| thread.join().unwrap());
            results.fold((0, 0), |sum, result| (sum.0 + result.0, sum.1 + result.1))
        });
        let taken_by_loaders = held_by_all_threads() - before - left_by_players;
        let growth = growth + taken_by_loaders;
        println!("{growth} more bytes are held after {} s of audio", INSTANCES as f64 * seconds);
        // An instance may keep the last impulse response that it played.
        assert_below(growth as f64, 4e6, "bytes");
    });
}

#[test]
fn memory_does_not_grow_with_the_length_of_play() {
    // Alone, as other tests would free what this one leaves in the shared caches.
    in_a_home(|_| {
        let states = states();
        let mut host = Host::new(&linked(), RATE);
        let mut round = || {
            for state in &states[19..24] {
                assert!(host.load(state));
                host.play(&[(0.0, on(60)), (0.1, off(60))], 0.3, 512);
            }
            held_by_all_threads()
        };
        let held = [(); 6].map(|()| round());
        assert!(held[5] <= held[2], "{held:?}");
    });
}

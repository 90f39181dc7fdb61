//! Seeded abuse of the VST3, with editors that open and close, and instances that come and go.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use vst3::Steinberg::Vst::IEditControllerTrait;

use super::host::{Audio, Host, Input, SideChain, View};
use crate::desktop::*;
use crate::endurance::{
    INSTANCES, is_storm, random_len, random_midi, random_rate, seconds, states,
};
use crate::support::*;

fn random_input(dice: &mut Dice, parameters: &[u32]) -> Input {
    let (key, id) = (dice.below(128) as u8, dice.below(8) as i32 - 1);
    let value = [0.0, 1.0, dice.unit(), dice.unit()][dice.below(4)];
    match dice.below(16) {
        0 | 1 => Input::On { key, id, cents: 200.0 * dice.unit() as f32 - 100.0 },
        2..=5 => Input::Midi(random_midi(dice)),
        6 => Input::Expression { id, kind: dice.below(7) as u32, value },
        7 => Input::Legacy([dice.below(140) as u8, key]),
        8 if id < 1 => Input::SysEx(
            [&b"\xf0\x7f\0\x08\x02\0\x01\x3c\x7f\x7f\0\xf7"[..], b"\xf0\x7e", b""][dice.below(3)],
        ),
        _ => Input::Value(parameters[dice.below(parameters.len())], value),
    }
}

fn play_block(audio: &mut Audio, dice: &mut Dice, parameters: &[u32], is_busy: bool) -> f64 {
    let len = random_len(dice);
    // Times come in any order, and some lie outside the block.
    let inputs: Vec<_> = (0..if is_busy { dice.below(24) } else { 0 })
        .map(|_| (dice.below(len + 3) as i32 - 1, random_input(dice, parameters)))
        .collect();
    audio.side_chain = match dice.below(5) {
        0 => SideChain::NoBus,
        1 => SideChain::NullArray,
        2 => SideChain::NullChannels,
        3 => SideChain::Mono(dice.noise(len)),
        _ => SideChain::InPlace(dice.noise(len)),
    };
    if dice.below(300) == 0 {
        [false, true].into_iter().for_each(|is_on| audio.set_processing(is_on));
    }
    let take = audio.process(&inputs, len);
    assert_below(peak(&take.left).max(peak(&take.right)), 1e5, "peak");
    len as f64 / audio.rate
}

/// A track: an instance, perhaps its editor, and an audio thread that plays it until it is taken away.
struct Track {
    view: Option<(View, u32)>,
    host: Host,
    audio: Arc<Mutex<Option<Audio>>>,
    thread: JoinHandle<()>,
}

impl Track {
    /// `played` counts microseconds for all tracks.
    fn new(seed: u64, played: Arc<AtomicU64>) -> Self {
        let host = Host::new();
        let own =
            host.parameters.iter().map(|info| info.id).filter(|&id| id < (1 << 31) - 16 * 131);
        let (own, macros): (Vec<_>, _) = (own.collect(), [host.id("Macro 1"), host.id("Macro 2")]);
        let audio = Arc::new(Mutex::new(Some(host.audio.clone())));
        let (shared, mut dice) = (audio.clone(), Dice::new(seed));
        let mut turn = move || {
            let storm = is_storm(played.load(Relaxed) as f64 / 1e6 / INSTANCES as f64);
            let (parameters, is_busy) =
                (if storm { &own[..] } else { &macros }, storm || dice.below(8) == 0);
            let seconds =
                play_block(shared.lock().unwrap().as_mut()?, &mut dice, parameters, is_busy);
            played.fetch_add((1e6 * seconds) as u64, Relaxed);
            Some(())
        };
        let thread = std::thread::spawn(move || {
            while turn().is_some() {
                std::thread::sleep(Duration::from_micros(200));
            }
        });
        Self { view: None, host, audio, thread }
    }

    fn close_editor(&mut self, desktop: &Desktop, window_first: bool) {
        if let Some((view, window)) = self.view.take() {
            drop(Some(view).take_if(|_| !window_first));
            desktop.destroy(window);
        }
    }

    fn stop(mut self, desktop: &Desktop) -> Host {
        *self.audio.lock().unwrap() = None;
        self.close_editor(desktop, false);
        self.thread.join().unwrap();
        self.host
    }
}

fn threads_and_files() -> [usize; 2] {
    ["/proc/self/task", "/proc/self/fd"].map(|folder| std::fs::read_dir(folder).unwrap().count())
}

#[test]
fn instances_and_editors_come_and_go_under_abuse() {
    on_a_desktop(|desktop| {
        let (mut dice, states, played) = (Dice::new(5), states(), Arc::new(AtomicU64::default()));
        let open = |host: &Host| {
            let (view, window) = (View::new(host), desktop.window());
            view.attach(window);
            (view, window)
        };
        // The graphics driver keeps what it starts for its first window.
        let first = (open(&Host::new()), wait_until(|| desktop.is_painted([1200, 760], 1.0)));
        let at_first = threads_and_files();
        let mut tracks: Vec<_> =
            (0..INSTANCES).map(|seed| Track::new(seed, played.clone())).collect();
        let mut turns = 0;
        while turns < 300 || (played.load(Relaxed) as f64) < 1e6 * INSTANCES as f64 * seconds() {
            turns += 1;
            let index = dice.below(tracks.len());
            let track = &mut tracks[index];
            match dice.below(40) {
                0 => {
                    let new = Track::new(INSTANCES + turns, played.clone());
                    std::mem::replace(track, new).stop(desktop);
                }
                1 => {
                    let mut audio = track.audio.lock().unwrap();
                    track.host.activate(random_rate(&mut dice));
                    *audio = Some(track.host.audio.clone());
                }
                2..=5 if track.view.is_some() => track.close_editor(desktop, dice.below(4) == 0),
                2 | 3 => track.view = Some(open(&track.host)),
                6..=9 => assert!(track.host.load(&states[dice.below(states.len())][8..])),
                10 => assert!(track.host.load(&track.host.save())),
                _ => {
                    let id = track.host.parameters[dice.below(track.host.parameters.len())].id;
                    // SAFETY: it takes no pointers.
                    unsafe { track.host.controller.setParamNormalized(id, track.host.value(id)) };
                }
            }
            track.host.idle();
            std::thread::sleep(Duration::from_millis(10));
        }
        for mut host in tracks.into_iter().map(|track| track.stop(desktop)) {
            assert!(host.load(&clap::state_of(&clap::preset_text(&sound("")))[8..]));
            host.audio.side_chain = SideChain::NoBus;
            assert_eq!(
                peak(host.play(&crate::endurance::lift_all(), 0.6, 8192).part(0.5, 0.6)),
                0.0
            );
        }
        drop(first);
        println!("{turns} turns; threads and files: {at_first:?}, then {:?}", threads_and_files());
        wait_until(|| threads_and_files().iter().zip(at_first).all(|(now, before)| *now <= before));
    });
}

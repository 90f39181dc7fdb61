//! SFZ instruments.

mod files;
mod selection;
mod sound;

use sequency::Sound;

use crate::support::clap::preset_text;
use crate::support::*;

/// A folder with sines of one second named after their keys, and a ramp from 0 to 1.
fn samples() -> Folder {
    let folder = Folder::new();
    for key in [57, 60, 64, 67] {
        folder.write(&format!("{key}.wav"), Wav::new(tone(key_hz(key), RATE, 1.0), 48_000).bytes());
    }
    let ramp: Vec<_> = (0..48_000).map(|n| n as f32 / 48_000.0).collect();
    folder.write("ramp.wav", Wav::new(ramp.clone(), 48_000).bytes());
    folder.write("looped.wav", Wav::new(ramp, 48_000).tagged(smpl(62, [9600, 23_999])).bytes());
    folder
}

/// The instrument in source A, after it has been saved and its files have gone.
fn instrument(text: &str) -> Sound {
    let (folder, mut sound) = (samples(), sound("amp_attack=0"));
    sound.load("a", folder.write("test.sfz", text)).unwrap();
    Sound::preset(Folder::new().write("saved.sequency", preset_text(&sound))).unwrap()
}

fn strike(key: u8, velocity: u8) -> Step {
    Step::Midi([0x90, key, velocity])
}

//! Plays scripts through the public API.

use sequency::{Sound, Synth};

use super::measure::{STEADY, Spectrum};

pub const RATE: f64 = 48_000.0;
/// Source A as a pure sine.
pub const SINE: &str = "a_position=60";

/// A sound from settings such as `a_position=60 gain=-3`.
pub fn sound(settings: &str) -> Sound {
    with(Sound::default(), settings)
}

pub fn with(mut sound: Sound, settings: &str) -> Sound {
    for setting in settings.split_whitespace() {
        let (id, value) = setting.split_once('=').unwrap();
        sound.set(id, value).unwrap();
    }
    sound
}

pub fn sine(settings: &str) -> Sound {
    with(sound(SINE), settings)
}

#[derive(Clone, Debug)]
pub enum Step {
    Midi([u8; 3]),
    /// With its first and last byte.
    SysEx(Vec<u8>),
    Set(String, String),
}

pub fn on(key: u8) -> Step {
    Step::Midi([0x90, key, 127])
}

pub fn off(key: u8) -> Step {
    Step::Midi([0x80, key, 0])
}

pub fn cc(number: u8, value: u8) -> Step {
    Step::Midi([0xb0, number, value])
}

pub fn program(number: u8) -> Step {
    Step::Midi([0xc0, number, 0])
}

/// The wheel from -1 to 1.
pub fn bend(value: f64) -> Step {
    let wheel = (8192.0 + value * if value > 0.0 { 8191.0 } else { 8192.0 }).round() as u16;
    Step::Midi([0xe0, (wheel & 127) as u8, (wheel >> 7) as u8])
}

pub fn set(id: &str, value: impl ToString) -> Step {
    Step::Set(id.into(), value.to_string())
}

impl Step {
    /// The same message on a channel from 0 to 15.
    pub fn channel(self, channel: u8) -> Self {
        let Self::Midi([status, first, second]) = self else { return self };
        Self::Midi([status & 0xf0 | channel, first, second])
    }
}

/// Steps, each with its time in seconds.
pub type Script = [(f64, Step)];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Take {
    pub left: Vec<f32>,
    pub right: Vec<f32>,
    pub rate: f64,
}

impl Take {
    /// The left channel between two times.
    pub fn part(&self, from: f64, to: f64) -> &[f32] {
        &self.left[(from * self.rate).round() as usize
            ..((to * self.rate).round() as usize).min(self.left.len())]
    }

    pub fn spectrum(&self, from: f64, to: f64) -> Spectrum {
        Spectrum::of(self.part(from, to), self.rate)
    }

    /// The spectrum of the last 65,536 samples.
    pub fn steady(&self) -> Spectrum {
        Spectrum::of(&self.left[self.left.len() - STEADY..], self.rate)
    }

    /// The pitch of a sine between two times.
    pub fn hz(&self, from: f64, to: f64) -> f64 {
        super::sine_hz(self.part(from, to), self.rate)
    }

    /// Those of `keys` whose fundamental sounds between two times.
    pub fn keys(&self, from: f64, to: f64, keys: impl IntoIterator<Item = u8>) -> Vec<u8> {
        let spectrum = self.spectrum(from, to);
        keys.into_iter().filter(|&key| spectrum.amplitude(super::key_hz(key)) > 0.01).collect()
    }

    pub fn swapped(self) -> Self {
        Self { left: self.right, right: self.left, ..self }
    }
}

pub fn play_in_blocks(
    sound: &Sound,
    rate: f64,
    script: &Script,
    seconds: f64,
    mut block: impl FnMut() -> usize,
) -> Take {
    let mut synth = Synth::new(sound, rate as f32).unwrap();
    let len = (seconds * rate).round() as usize;
    let (mut left, mut right, mut done) = (vec![0.0; len], vec![0.0; len], 0);
    let mut run = |synth: &mut Synth, until: usize| {
        while done < until {
            let end = until.min(done + block());
            synth.process(&mut left[done..end], &mut right[done..end]);
            done = end;
        }
    };
    for (time, step) in script {
        run(&mut synth, ((time * rate).round() as usize).min(len));
        match step {
            Step::Midi(message) => synth.midi(*message),
            Step::SysEx(message) => synth.sysex(message),
            Step::Set(id, value) => synth.set(id, value).unwrap(),
        }
    }
    run(&mut synth, len);
    assert_eq!(synth.faults(), 0, "the engine hid a number out of bounds");
    Take { left, right, rate }
}

pub fn play_at(sound: &Sound, rate: f64, script: &Script, seconds: f64) -> Take {
    play_in_blocks(sound, rate, script, seconds, || 512)
}

pub fn play(sound: &Sound, script: &Script, seconds: f64) -> Take {
    play_at(sound, RATE, script, seconds)
}

pub fn hold(sound: &Sound, key: u8, seconds: f64) -> Take {
    play(sound, &[(0.0, on(key))], seconds)
}

/// The spectrum of one held note, once it has settled.
pub fn steady(sound: &Sound, rate: f64, key: u8) -> Spectrum {
    play_at(sound, rate, &[(0.0, on(key))], 0.6 + STEADY as f64 / rate).steady()
}

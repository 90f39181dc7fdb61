//! The pitch of each key: by the patch, by MIDI Tuning Standard messages, or by a tuning master.

use std::sync::Arc;

use crate::circuit::top_octave;
use crate::content::Content;
use crate::dsp::math::hz_to_pitch;
use crate::patch::{Master, Patch, Tuning};
use crate::performance::Note;

/// The pitch of a key on the MIDI scale, unless the tuning leaves it silent.
pub fn key_pitch(key: u8, patch: &Patch, content: &Content) -> Option<f32> {
    key_pitch_with(key, patch, [patch[Master::A4], patch[Master::Clock]], content)
}

/// The same with a voice's own concert pitch and master clock.
pub fn key_pitch_with(key: u8, patch: &Patch, own_hz: [f32; 2], content: &Content) -> Option<f32> {
    let [a4_hz, clock_hz] = own_hz.map(f64::from);
    let hz = match (patch.choice(Master::Tuning), &content.tuning) {
        (Tuning::TopOctave, _) => top_octave::pitch_hz(key, clock_hz, a4_hz),
        (Tuning::Scala, Some(keys)) => keys[usize::from(key & 127)]? * a4_hz / 440.0,
        _ => return Some((f64::from(key) + 12.0 * (a4_hz / 440.0).log2()) as f32),
    };
    Some(hz_to_pitch(hz))
}

/// Something outside that tunes every instrument of a project. The audio thread calls it.
pub trait TuningMaster: Send + Sync {
    fn is_connected(&self) -> bool;
    fn hz(&self, channel: u8, key: u8) -> f64;
    /// Whether the key is to be silent.
    fn filters(&self, channel: u8, key: u8) -> bool;
}

/// What a system-exclusive message has done.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Retuned {
    NewNotes,
    AllNotes,
    /// The master tuning, in semitones.
    Fine(f32),
    Coarse(f32),
}

/// What overrides the patch's tuning.
#[derive(Clone)]
pub struct Retuning {
    /// The pitches that messages have given each channel's keys.
    keys: Box<[[Option<f32>; 128]; 16]>,
    pub master: Option<Arc<dyn TuningMaster>>,
    follows_master: bool,
}

impl Default for Retuning {
    fn default() -> Self {
        Self { keys: Box::new([[None; 128]; 16]), master: None, follows_master: false }
    }
}

fn fourteen_bits(high: u8, low: u8) -> f32 {
    f32::from(high & 127) * 128.0 + f32::from(low & 127)
}

impl Retuning {
    pub fn clear(&mut self) {
        self.keys.fill([None; 128]);
    }

    /// Looks for the master. Returns whether it tunes the notes, or has just stopped.
    pub fn poll(&mut self, is_wanted: bool) -> bool {
        let follows = is_wanted && self.master.as_ref().is_some_and(|master| master.is_connected());
        std::mem::replace(&mut self.follows_master, follows) || follows
    }

    fn followed(&self) -> Option<&dyn TuningMaster> {
        self.master.as_deref().filter(|_| self.follows_master)
    }

    pub fn filters(&self, note: &Note) -> bool {
        self.followed().is_some_and(|master| master.filters(note.channel, note.key))
    }

    /// The pitch that takes the place of the patch's.
    pub fn pitch(&self, channel: u8, key: u8) -> Option<f32> {
        let hz = self.followed().map(|master| master.hz(channel, key));
        hz.filter(|hz| (1e-3..1e7).contains(hz)).map(hz_to_pitch).or(self.given(channel, key))
    }

    pub fn given(&self, channel: u8, key: u8) -> Option<f32> {
        self.keys[usize::from(channel & 15)][usize::from(key & 127)]
    }

    fn tune_key(&mut self, key: u8, [semitone, high, low]: [u8; 3]) {
        const NO_CHANGE: [u8; 3] = [127; 3];
        if [semitone, high, low] != NO_CHANGE {
            let pitch = f32::from(semitone & 127) + fourteen_bits(high, low) / 16_384.0;
            self.keys.iter_mut().for_each(|keys| keys[usize::from(key & 127)] = Some(pitch));
        }
    }

    /// Twelve offsets of `width` bytes each, for the channels with a bit in `channels`.
    fn tune_octave(&mut self, channels: u32, offsets: &[u8], width: usize) -> Option<()> {
        let offsets = offsets.get(..12 * width)?;
        let semitones = |key: u8| match offsets[usize::from(key % 12) * width..][..width] {
            [high, low] => (fourteen_bits(high, low) - 8192.0) / 8192.0,
            ref byte => (f32::from(byte[0] & 127) - 64.0) / 100.0,
        };
        for (_, keys) in
            (0..).zip(self.keys.iter_mut()).filter(|(channel, _)| channels >> channel & 1 == 1)
        {
            (0..128)
                .zip(keys)
                .for_each(|(key, pitch)| *pitch = Some(f32::from(key) + semitones(key)));
        }
        Some(())
    }

    /// Acts on a message, with or without its first and last byte. Every device, bank and
    /// tuning program counts as ours.
    pub fn receive(&mut self, message: &[u8]) -> Option<Retuned> {
        const NAME: usize = 16;
        const ALL: u32 = 0xffff;
        let message = message.strip_prefix(&[0xf0]).unwrap_or(message);
        let message = message.strip_suffix(&[0xf7]).unwrap_or(message);
        let [manner @ (0x7e | 0x7f), _device, ref body @ ..] = *message else { return None };
        match *body {
            [4, 3, low, high] => {
                return Some(Retuned::Fine((fourteen_bits(high, low) - 8192.0) / 8192.0));
            }
            [4, 4, _, semitones] => {
                return Some(Retuned::Coarse(f32::from(semitones & 127) - 64.0));
            }
            [8, 1, _, ref dump @ ..] | [8, 4, _, _, ref dump @ ..] => {
                let pitches = dump.get(NAME..NAME + 3 * 128)?.as_chunks().0;
                (0..).zip(pitches).for_each(|(key, &pitch)| self.tune_key(key, pitch));
            }
            [8, 2, _, count, ref changes @ ..] | [8, 7, _, _, count, ref changes @ ..] => {
                for &[key, pitch @ ..] in changes.as_chunks::<4>().0.iter().take(count.into()) {
                    self.tune_key(key, pitch);
                }
            }
            [8, kind @ (5 | 6), _, _, ref dump @ ..] => {
                self.tune_octave(ALL, dump.get(NAME..)?, usize::from(kind - 4))?
            }
            [8, kind @ (8 | 9), high, middle, low, ref offsets @ ..] => {
                let channels = [high, middle, low]
                    .into_iter()
                    .fold(0, |bits, byte| bits << 7 | u32::from(byte & 127));
                self.tune_octave(channels, offsets, usize::from(kind - 7))?
            }
            _ => return None,
        }
        Some(if manner == 0x7f { Retuned::AllNotes } else { Retuned::NewNotes })
    }
}

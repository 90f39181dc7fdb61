//! Everything that a slot can listen to.

use std::sync::{Arc, LazyLock};

use super::spec::Alternative;

/// Copies count from zero. Envelope 0 is the amplifier's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Modulator {
    Off,
    Envelope(u8),
    Lfo(u8),
    Macro(u8),
    Velocity,
    ReleaseVelocity,
    Key,
    Random,
    Alternate,
    Arp,
    Wheel,
    Pressure,
    Timbre,
    Input,
    Hue,
    Saturation,
    Lightness,
    Controller(u8),
}

use Modulator::*;

/// The start of a slot's list. Hosts know the places in it, so it only grows at its end.
#[rustfmt::skip]
const NAMED: [Modulator; 36] = [
    Off, Envelope(0), Envelope(1), Envelope(2), Lfo(0), Lfo(1), Lfo(2), Velocity, Key, Wheel,
    Pressure, Timbre, Random, Macro(0), Macro(1), Macro(2), Macro(3), Hue, Saturation, Lightness,
    Envelope(3), Envelope(4), Envelope(5), Lfo(3), Lfo(4), Lfo(5), Lfo(6), Lfo(7),
    Macro(4), Macro(5), Macro(6), Macro(7), ReleaseVelocity, Alternate, Input, Arp,
];

pub static CHOICES: LazyLock<Arc<[Alternative]>> = LazyLock::new(|| {
    Modulator::all().map(|it| Alternative { id: it.id(), label: it.label() }).collect()
});

impl Modulator {
    /// The rest of the 128 are channel modes.
    pub const CONTROLLERS: usize = 120;
    pub const COUNT: usize = NAMED.len() + Self::CONTROLLERS;

    /// Each but the MIDI controllers, at its [`Self::index`].
    pub const BY_INDEX: [Self; NAMED.len()] = {
        let (mut sorted, mut place) = (NAMED, 0);
        while place < NAMED.len() {
            sorted[NAMED[place].index()] = NAMED[place];
            place += 1;
        }
        sorted
    };

    /// In the order of a slot's list.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::listed)
    }

    pub fn listed(place: usize) -> Self {
        NAMED.get(place).copied().unwrap_or_else(|| Controller((place - NAMED.len()) as u8))
    }

    /// The value of a slot's source that means it.
    pub fn as_choice(self) -> f64 {
        Self::all().position(|other| other == self).unwrap_or(0) as f64
    }

    /// A number below [`Self::COUNT`], in the order of the variants.
    #[inline(always)]
    pub const fn index(self) -> usize {
        (match self {
            Off => 0,
            Envelope(copy) => 1 + copy,
            Lfo(copy) => 7 + copy,
            Macro(copy) => 15 + copy,
            Velocity => 23,
            ReleaseVelocity => 24,
            Key => 25,
            Random => 26,
            Alternate => 27,
            Arp => 28,
            Wheel => 29,
            Pressure => 30,
            Timbre => 31,
            Input => 32,
            Hue => 33,
            Saturation => 34,
            Lightness => 35,
            Controller(number) => 36 + number,
        }) as usize
    }

    fn id(self) -> String {
        match self {
            Off => "off".into(),
            Envelope(0) => "amp".into(),
            ReleaseVelocity => "release-velocity".into(),
            _ => self.label().replace(' ', "").to_lowercase(),
        }
    }

    pub fn label(self) -> String {
        match self {
            Off => "None".into(),
            Envelope(0) => "Amp env".into(),
            Envelope(copy) => format!("Env {}", copy + 1),
            Lfo(copy) => format!("LFO {}", copy + 1),
            Macro(copy) => format!("Macro {}", copy + 1),
            Controller(number) => format!("CC {number}"),
            ReleaseVelocity => "Release velocity".into(),
            _ => format!("{self:?}"),
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Off | Envelope(0) => "The amplifier's envelope.",
            Envelope(1) => "The second envelope, which the filter also uses.",
            Envelope(_) => "An envelope.",
            Lfo(_) => "A slow wave, which can be drawn.",
            Macro(_) => "One of the sliders beside the keyboard.",
            Velocity => "How hard the key was struck.",
            ReleaseVelocity => "How fast the key was let go. It is zero until then.",
            Key => "Zero at middle C, and full five octaves away.",
            Random => "A new random value for each note.",
            Alternate => "Full to one side for one note, and to the other for the next.",
            Arp => "The lane of the arpeggiator's step that plays the note.",
            Wheel => "The modulation wheel, CC 1.",
            Pressure => "Channel or polyphonic aftertouch.",
            Timbre => "CC 74, which is the slide of an MPE controller.",
            Input => "The loudness of the side-chain input.",
            Hue | Saturation | Lightness => {
                "The colour of a picture or of the camera. Choose it on the Modulation page."
            }
            Controller(_) => "A MIDI controller, on each note's own channel.",
        }
    }
}

#[cfg(test)]
#[test]
fn each_modulator_has_an_index_of_its_own() {
    let mut indices: Vec<usize> = Modulator::all().map(Modulator::index).collect();
    indices.sort();
    assert!(indices.into_iter().eq(0..Modulator::COUNT));
}

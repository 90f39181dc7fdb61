//! Sets that say what has changed, so that only what depends on it is worked out again.

use crate::patch::{Env, Filter, Id, Lfo, Master, Mixer, Modulator, Src};

/// What routes read: a bit for each modulator, and two more.
pub mod input {
    use super::Modulator::{self, *};

    pub type Inputs = u64;

    /// All MIDI controllers share one.
    pub const fn of(modulator: Modulator) -> Inputs {
        1 << if let Controller(_) = modulator { Controller(0).index() } else { modulator.index() }
    }

    const fn range(first: Modulator, last: Modulator) -> Inputs {
        2 * of(last) - of(first)
    }

    /// The patch before modulation.
    pub const KNOBS: Inputs = 1 << 62;
    /// It changes in every block, for routes that feed themselves.
    pub const TIME: Inputs = 1 << 63;

    pub const ENVELOPES: Inputs = range(Envelope(0), Envelope(5));
    pub const LFOS: Inputs = range(Lfo(0), Lfo(7));
    pub const NOTE: Inputs = range(Velocity, Arp);
    pub const EXPRESSIONS: Inputs = range(Wheel, Timbre);
    pub const COLOUR: Inputs = range(Hue, Lightness);
    pub const PER_VOICE: Inputs = ENVELOPES | LFOS | NOTE | EXPRESSIONS | of(Controller(0));
}

/// What a voice works out from parameters: a bit for each section of it.
pub mod section {
    use super::*;

    pub type Sections = u32;

    pub const ALL: Sections = !0;
    pub const PITCH: Sections = 1;
    /// The sources' gains and depths of phase modulation.
    pub const MIX: Sections = 2;
    pub const GENERATORS: Sections = 4;
    pub const FILTER: Sections = 8;
    /// The amplifier's gains.
    pub const GAIN: Sections = 16;
    pub const ENVELOPES: Sections = envelope(Env::COPIES) - envelope(1);
    pub const LFOS: Sections = lfo(Lfo::COPIES) - lfo(0);

    pub const fn envelope(copy: usize) -> Sections {
        1 << (8 + copy)
    }

    pub const fn lfo(copy: usize) -> Sections {
        1 << (16 + copy)
    }

    /// The sections that a parameter acts in. What is read anew for each block needs none.
    pub fn of(id: Id) -> Sections {
        if !id.spec().is_continuous() {
            return ALL;
        }
        let of_master = |(_, parameter)| match parameter {
            Master::Gain | Master::Pan => 0,
            Master::Velocity => GAIN,
            _ => PITCH,
        };
        let of_source = |(_, parameter)| match parameter {
            Src::Level | Src::Pan => MIX,
            Src::Semi | Src::Fine | Src::Frequency | Src::Drift => PITCH,
            _ => MIX | GENERATORS,
        };
        let of_mixer = |(_, parameter)| match parameter {
            Mixer::X => MIX,
            Mixer::Y => GENERATORS,
            _ => 0,
        };
        let is_generators = (crate::parameter::END..crate::generator::END).contains(&id.0);
        (Master::find(id).map(of_master))
            .or(Src::find(id).map(of_source))
            .or(Mixer::find(id).map(of_mixer))
            .or(Filter::find(id).map(|_| FILTER))
            .or(Env::find(id).map(|(copy, _)| envelope(copy)))
            .or(Lfo::find(id).map(|(copy, _)| lfo(copy)))
            .unwrap_or(if is_generators { GENERATORS } else { 0 })
    }
}

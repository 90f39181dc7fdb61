//! The lists that parameters choose from. Those of automatable parameters can never change.

use super::choice::{Choice, choice};
use crate::dsp::{filter::Model, lfo::Shape, shapers::Curve};

choice!(Tuning { Equal = "equal" "Equal", TopOctave = "top-octave" "Top octave", Scala = "scala" "Scala" });
choice!(VoiceMode { Poly = "poly" "Poly", Mono = "mono" "Mono", Legato = "legato" "Legato" });
choice!(Oversampling { X1 = "1x" "1x", X2 = "2x" "2x", X4 = "4x" "4x", X8 = "8x" "8x", X16 = "16x" "16x" });
choice!(Shaper {
    Off = "off" "Off", Sync = "sync" "Sync", Fold = "fold" "Fold", Chebyshev = "chebyshev" "Chebyshev", Drive = "drive" "Drive", Pwm = "pwm" "PWM",
});
choice!(Waveform { Sine = "sine" "Sine", Triangle = "triangle" "Triangle", Saw = "saw" "Saw", Square = "square" "Square" });
choice!(
    /// A note length that a rate can follow instead of its own setting.
    Division {
        Free = "off" "Free", Bars8 = "8/1" "8 bars", Bars4 = "4/1" "4 bars", Bars2 = "2/1" "2 bars", Bar = "1/1" "1 bar",
        HalfDotted = "1/2d" "1/2 dot", Half = "1/2" "1/2", HalfTriplet = "1/2t" "1/2 trip",
        QuarterDotted = "1/4d" "1/4 dot", Quarter = "1/4" "1/4", QuarterTriplet = "1/4t" "1/4 trip",
        EighthDotted = "1/8d" "1/8 dot", Eighth = "1/8" "1/8", EighthTriplet = "1/8t" "1/8 trip",
        SixteenthDotted = "1/16d" "1/16 dot", Sixteenth = "1/16" "1/16", SixteenthTriplet = "1/16t" "1/16 trip",
        ThirtySecond = "1/32" "1/32", SixtyFourth = "1/64" "1/64",
    }
);
choice!(LfoMode { Shape = "shape" "Shape", Drawn = "drawn" "Drawn", Random = "random" "Random", Chaos = "chaos" "Chaos" });
choice!(LfoPlay { Loop = "loop" "Loop", Once = "once" "Once", UntilRelease = "until-release" "Until release" });
choice!(Polarity { Natural = "natural" "As it is", Unipolar = "unipolar" "Unipolar", Bipolar = "bipolar" "Bipolar" });

choice!(FilterRouting { Series = "series" "Series", Parallel = "parallel" "Parallel", Split = "split" "Split" });
choice!(
    /// The first leaves it to the filter's type.
    FilterModel {
        Classic = "classic" "Classic", Comb = "comb" "Comb +", NegativeComb = "comb-negative" "Comb −", Vowel = "vowel" "Vowel",
        Diode = "diode" "Diode", SallenKey = "sallen-key" "Sallen-Key", Phaser = "phaser" "Phaser", Morph = "morph" "Morph",
    }
);

impl Choice for Shape {
    const OPTIONS: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Sine, "sine", "Sine"),
        (Self::Triangle, "triangle", "Triangle"),
        (Self::Saw, "saw", "Saw"),
        (Self::Square, "square", "Square"),
        (Self::SampleAndHold, "sample-hold", "S & H"),
    ];
}

impl Choice for Model {
    const OPTIONS: &'static [(Self, &'static str, &'static str)] = &[
        (Self::LowPass12, "lp12", "Low 12"),
        (Self::BandPass12, "bp12", "Band 12"),
        (Self::HighPass12, "hp12", "High 12"),
        (Self::LowPass24, "lp24", "Low 24"),
        (Self::BandPass24, "bp24", "Band 24"),
        (Self::HighPass24, "hp24", "High 24"),
        (Self::Notch, "notch", "Notch"),
        (Self::Ladder, "ladder", "Ladder"),
    ];
}

impl Waveform {
    pub fn shape(self) -> Shape {
        Shape::OPTIONS[self as usize].0
    }
}

impl Shaper {
    /// The other two bend time, which only the table oscillator can.
    pub fn curve(self) -> Option<Curve> {
        match self {
            Self::Fold => Some(Curve::Fold),
            Self::Drive => Some(Curve::Drive),
            Self::Chebyshev => Some(Curve::Chebyshev),
            Self::Off | Self::Sync | Self::Pwm => None,
        }
    }
}

impl Oversampling {
    pub fn factor(self) -> usize {
        1 << self as usize
    }
}

impl Division {
    /// The length in quarter notes, unless the rate is free.
    pub fn beats(self) -> Option<f64> {
        const TWELFTHS_OF_A_SIXTEENTH: [u16; 19] =
            [0, 1536, 768, 384, 192, 144, 96, 64, 72, 48, 32, 36, 24, 16, 18, 12, 8, 6, 3];
        (self != Self::Free).then(|| f64::from(TWELFTHS_OF_A_SIXTEENTH[self as usize]) / 48.0)
    }
}

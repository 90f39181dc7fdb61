//! Which of a source's controls act in its present mode, and how they are grouped.

use crate::editor::controls::Group;
use crate::editor::pages::when;
use crate::engine::source::TableRig;
use crate::patch::Src::*;
use crate::patch::{
    self, Body as BodyKind, Division, Excitation, Generator, Looping, Patch, Readout, Src,
};
use crate::wavetable::bank::{Origin, TABLES};
use crate::wavetable::drawn::Drawn;

fn group<const N: usize>(
    caption: &'static str,
    source: usize,
    parameters: [(bool, Src); N],
) -> Group {
    (caption, when(parameters).into_iter().map(|parameter| parameter.of(source)).collect())
}

fn always<const N: usize>(caption: &'static str, source: usize, parameters: [Src; N]) -> Group {
    group(caption, source, parameters.map(|parameter| (true, parameter)))
}

/// The controls of the generator circuit.
pub fn wave_group(patch: &Patch, source: usize, with_position: bool) -> Group {
    let origin = TABLES[patch.count(Table.of(source))].origin;
    let classic = matches!(origin, Origin::Classic);
    group(
        "Wave",
        source,
        [
            (with_position, Position),
            (classic, Dividers),
            (classic, Delay),
            (matches!(origin, Origin::Drawn(Drawn::Sliders)), Levels),
        ],
    )
}

pub fn own_groups(patch: &Patch, source: usize, generator: Generator) -> Vec<Group> {
    match generator {
        Generator::Table => {
            let rig = TableRig::new(source, patch);
            let multi = rig.readout == Readout::Multi;
            let swept = rig.readout == Readout::Swept;
            let random = rig.readout == Readout::Random;
            let addressed = random && rig.jump == patch::Jump::Level;
            let scans = swept || (random && rig.jump != patch::Jump::Cycle);
            let free = patch.choice::<Division>(ScanSync.of(source)) == Division::Free;
            let readout = [
                (true, Mode),
                (multi, KeepPitch),
                (random, Jump),
                (swept, ScanStepped),
                (multi || addressed, Cycles),
                (swept || addressed, ScanShape),
                (scans, ScanSync),
                (scans && free, ScanRate),
                (swept || (random && !addressed), ScanDepth),
                (scans, ScanShared),
                (random && !addressed, Seed),
            ];
            let dac = [(true, Dac), (rig.dac == patch::Dac::Fixed, Interpolation), (true, Bits)];
            vec![
                wave_group(patch, source, !multi && !addressed),
                group("Readout", source, readout),
                group("Converter", source, dac),
            ]
        }
        Generator::Sample => {
            let looping = patch.choice::<Looping>(Loop.of(source));
            let loops = looping != Looping::Off;
            vec![
                always("Sample", source, [Root, Start, End, Reverse, OwnDynamics]),
                group(
                    "Loop",
                    source,
                    [
                        (true, Loop),
                        (loops, LoopRelease),
                        (looping == Looping::Forward, LoopBackward),
                        (loops, LoopStart),
                        (loops, LoopEnd),
                        (loops, LoopFade),
                    ],
                ),
            ]
        }
        Generator::Grain => vec![
            always("Grains", source, [GrainSize, GrainOverlap, GrainAttack, GrainDecay]),
            always("Scan", source, [GrainOrder, GrainPosition, GrainRegion, GrainSpeed]),
            always(
                "Chance",
                source,
                [
                    GrainScatter,
                    GrainSizeSpread,
                    GrainPitchSpread,
                    GrainPanSpread,
                    GrainReverse,
                    Seed,
                ],
            ),
        ],
        Generator::String => {
            let bowed = patch.choice::<Excitation>(Excite.of(source)) == Excitation::Bow;
            let has_body = patch.choice::<BodyKind>(Body.of(source)) != BodyKind::Off;
            vec![
                group(
                    "Excitation",
                    source,
                    [(true, Excite), (true, Brightness), (true, Pick), (bowed, BowNoise)],
                ),
                always("String", source, [Decay, Damping]),
                group("Body", source, [(true, Body), (has_body, BodyMix)]),
            ]
        }
    }
}

pub fn common_groups(patch: &Patch, source: usize, generator: Generator) -> Vec<Group> {
    let (table, keyed) = (generator == Generator::Table, !patch.is_on(Fixed.of(source)));
    let copies = table && patch.count(Unison.of(source)) > 1;
    let shaped = patch.choice::<patch::Shaper>(Shaper.of(source)) != patch::Shaper::Off;
    vec![
        group(
            "Pitch",
            source,
            [
                (true, Fixed),
                (keyed, Octave),
                (keyed, Semi),
                (keyed, Fine),
                (!keyed, Frequency),
                (generator == Generator::Grain, Root),
            ],
        ),
        group("Unison", source, [(table, Unison), (copies, Detune), (copies, Spread)]),
        group(
            "Phase modulation",
            source,
            [(table, PmSelf), (table && patch.is_on(On.of(1 - source)), PmOther), (table, PmInput)],
        ),
        group("Shaper", source, [(true, Shaper), (shaped, Shape)]),
        always("Mix", source, [Level, Pan]),
    ]
}

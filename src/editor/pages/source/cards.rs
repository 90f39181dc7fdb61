//! The controls that every source has, whichever generator it plays.

use crate::parameter::card::{Card, card};
use crate::patch::Src::*;
use crate::patch::{self, GeneratorKind, Osc, Patch, Src};

pub fn common(patch: &Patch, source: usize) -> Vec<Card> {
    let (kind, id) = (patch.generator(source), |parameter: Src| parameter.of(source));
    let (bends_time, keyed) = (kind.descriptor().bends_time, !patch.is_on(id(Fixed)));
    let has_unison = kind == GeneratorKind::Table;
    let copies = has_unison && patch.count(Osc::Unison.of(source)) > 1;
    let shaped = patch.choice::<patch::Shaper>(id(Shaper)) != patch::Shaper::Off;
    let pitch = [(true, Fixed), (keyed, Octave), (keyed, Semi), (keyed, Fine), (!keyed, Frequency)];
    let unison = [(has_unison, Osc::Unison), (copies, Osc::Detune), (copies, Osc::Spread)];
    let by_other = bends_time && patch.is_on(On.of(1 - source));
    let phase = [(bends_time, id(PmSelf)), (by_other, id(PmOther)), (bends_time, id(PmInput))];
    vec![
        card("Pitch", pitch.map(|(shown, parameter)| (shown, id(parameter)))),
        card("Unison", unison.map(|(shown, parameter)| (shown, parameter.of(source)))),
        card("Phase modulation", phase),
        card("Shaper", [(true, id(Shaper)), (shaped, id(Shape))]),
        ("Mix", vec![id(Level), id(Pan)]),
    ]
}

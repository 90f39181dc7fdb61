//! A route's amount in the units of its target.

use crate::parameter::spec::Taper;
use crate::patch::{Id, Kind, Patch, Slot};

/// How far a slot moves its target's knob at the two ends of its modulator's range.
pub fn span(patch: &Patch, slot: usize) -> [f32; 2] {
    let [source, via] =
        [Slot::Source, Slot::Via].map(|it| patch.is_bipolar(patch.modulator(it.of(slot))));
    let ([scale, offset], amount) = (patch.polarity(slot), patch.fraction(Slot::Amount.of(slot)));
    [if via || offset - scale * f32::from(source) < 0.0 { -amount } else { 0.0 }, amount]
}

/// The slot and the target, if `id` is the amount of a whole route.
fn route(patch: &Patch, id: Id) -> Option<(usize, Id)> {
    let (slot, Slot::Amount) = Slot::find(id)? else { return None };
    Some((slot, patch.route(slot)?.1))
}

fn is_linear(id: Id) -> bool {
    id.spec().kind == Kind::Number(Taper::Linear)
}

/// A distance, such as "+7 st", or two values where equal turns are unequal distances.
pub fn describe(patch: &Patch, amount: Id) -> Option<String> {
    let (slot, target) = route(patch, amount)?;
    let (spec, [from, to]) = (target.spec(), span(patch, slot));
    let shown = |value: f32| {
        let scale = 10f32.powf(2.0 - value.abs().max(1e-3).log10().floor());
        spec.display((value * scale).round() / scale)
    };
    if is_linear(target) {
        let sign = [["+", "-"], ["±", "-/+"]][usize::from(from != 0.0)][usize::from(to < 0.0)];
        return Some(format!("{sign}{}", shown(to.abs() * (spec.max - spec.min) as f32)));
    }
    let [from, to] = [from, to].map(|turn| shown(spec.resolve(patch.position(target) + turn).1));
    Some(format!("{from} to {to}"))
}

/// The amount that a distance or a far end stands for, if it is typed with the target's unit.
pub fn parse(patch: &Patch, amount: Id, text: &str) -> Option<f64> {
    let (_, target) = route(patch, amount)?;
    let text = text.rsplit(" to ").next()?.trim().trim_start_matches('±').replace("-/+", "-");
    let (spec, has_unit) = (target.spec(), !text.ends_with(|c: char| c.is_ascii_digit()));
    let value = spec.number(&text).filter(|_| has_unit)?;
    Some(
        100.0
            * match is_linear(target) {
                true => value / (spec.max - spec.min),
                false => f64::from(spec.position(value) - patch.position(target)),
            },
    )
}

//! Kernels that scale blocks of samples and add them together.

use super::contour::Contour;
use super::envelope::Segment;
use super::math::bend_terms;
use super::ramp::Ramp;
use super::simd::*;

/// Adds `input` times `gain` to `out`.
pub fn add(isa: Isa, input: &[f32], gain: Ramp, out: &mut [f32]) {
    kernel!(isa, |simd| {
        let mut gain = Line::new(simd, gain, out.len());
        for (input, out) in vectors(input).iter().zip(vectors_mut(out)) {
            load(simd, input).mul_add(gain.next(), load(simd, out)).store_array(out);
        }
    });
}

/// The same for a gain that may be curved.
pub fn add_along(isa: Isa, input: &[f32], gain: Contour, out: &mut [f32]) {
    if gain.bow.is_none() {
        return add(isa, input, gain.line, out);
    }
    kernel!(isa, |simd| {
        let mut gain = Cubic::new(simd, gain, out.len());
        for (input, out) in vectors(input).iter().zip(vectors_mut(out)) {
            load(simd, input).mul_add(gain.next(), load(simd, out)).store_array(out);
        }
    });
}

/// Multiplies `carrier` by a blend, set by `depth`, of one and `modulator`.
pub fn modulate(isa: Isa, modulator: &[f32], depth: Contour, carrier: &mut [f32]) {
    kernel!(isa, |simd| {
        let mut depth = Cubic::new(simd, depth, carrier.len());
        for (modulator, carrier) in vectors(modulator).iter().zip(vectors_mut(carrier)) {
            ((load(simd, modulator) - 1.0).mul_add(depth.next(), 1.0) * load(simd, carrier))
                .store_array(carrier);
        }
    });
}

/// [`super::math::bend`] of each lane.
#[inline(always)]
fn bend<S: Simd>(x: f32x8<S>, curve: f32) -> f32x8<S> {
    let [above, below, slope] = bend_terms(curve);
    if curve == 0.0 { x } else { x * above / x.mul_add(slope, below) }
}

/// What stands between a voice and the mix during one block.
pub struct Amplifier {
    pub envelope: Segment,
    /// Progress of a fade: silent at or below 0, fully open at or above 1.
    pub fade: Ramp,
    pub gains: [Ramp; 2],
}

impl Amplifier {
    /// Adds the left and right `input` to the mix.
    pub fn add(&self, isa: Isa, input: [&[f32]; 2], [left, right]: [&mut [f32]; 2]) {
        let len = left.len();
        let steady = self.envelope.steady().filter(|_| self.fade.from.min(self.fade.to) >= 1.0);
        kernel!(isa, |simd| {
            let inputs = vectors(input[0]).iter().zip(vectors(input[1]));
            let samples = inputs.zip(vectors_mut(left).iter_mut().zip(vectors_mut(right)));
            let line = |ramp: Ramp| Line::new(simd, ramp, len);
            if let Some(envelope) = steady {
                let mut gains =
                    [line(self.gains[0].times(envelope)), line(self.gains[1].times(envelope))];
                for (input, out) in samples {
                    load(simd, input.0)
                        .mul_add(gains[0].next(), load(simd, out.0))
                        .store_array(out.0);
                    load(simd, input.1)
                        .mul_add(gains[1].next(), load(simd, out.1))
                        .store_array(out.1);
                }
                return;
            }
            let Segment { rise, fall, curves, top, floor } = self.envelope;
            let mut rise = line(rise);
            let mut fall = line(fall);
            let mut floor = line(floor);
            let mut fade = line(self.fade);
            let mut gains = [line(self.gains[0]), line(self.gains[1])];
            for (input, out) in samples {
                let fall = bend(clamp_unit(fall.next()), curves[1]);
                let floor = floor.next();
                let fade = clamp_unit(fade.next());
                let envelope = bend(clamp_unit(rise.next()), curves[0])
                    * (fall * fall * fall).mul_add(splat(simd, top) - floor, floor);
                let gain = envelope * fade * fade * fade.mul_add(-2.0, 3.0);
                load(simd, input.0)
                    .mul_add(gain * gains[0].next(), load(simd, out.0))
                    .store_array(out.0);
                load(simd, input.1)
                    .mul_add(gain * gains[1].next(), load(simd, out.1))
                    .store_array(out.1);
            }
        });
    }
}

//! The shaper of a source that is not one repeating wave. It may run faster than the voice.

use crate::dsp::contour::Contour;
use crate::dsp::fir::{GENTLE, Halfband, STEEP};
use crate::dsp::shapers::{Curve, Memory};
use crate::generator::{Scratch, Source};
use crate::parameter::Src;

#[derive(Clone, Copy, Default)]
struct Channel {
    memory: Memory,
    /// To twice the voice's rate and to four times that rate, and back.
    up: [Halfband; 2],
    down: [Halfband; 2],
}

#[derive(Clone, Default)]
pub struct Waveshaper {
    strength: Contour,
    channels: [Channel; 2],
}

impl Waveshaper {
    /// Shapes each channel of `wave`.
    pub fn apply<S>(
        &mut self,
        curve: Curve,
        source: &Source<S>,
        scratch: &mut Scratch,
        wave: &mut [f32],
    ) {
        let (isa, len, boost) =
            (source.block.isa(), source.block.len(), source.topology.shaper_boost);
        let strength =
            self.strength.aim(curve.strength(source.fraction(Src::Shape)), source.block.first);
        let Scratch { fine: [fine, _], shaper, halfband: work, .. } = scratch;
        for (row, Channel { memory, up, down }) in
            wave.chunks_exact_mut(len).zip(&mut self.channels)
        {
            if boost == 1 {
                curve.apply(isa, strength, memory, shaper, row);
                continue;
            }
            let fine = &mut fine[..len * boost];
            fine[..len].copy_from_slice(row);
            up[0].double(isa, &STEEP, work, &mut fine[..2 * len]);
            if boost == 4 {
                up[1].double(isa, &GENTLE, work, fine);
            }
            curve.apply(isa, strength, memory, shaper, fine);
            if boost == 4 {
                down[1].halve(isa, &GENTLE, work, fine);
            }
            down[0].halve(isa, &STEEP, work, &mut fine[..2 * len]);
            row.copy_from_slice(&fine[..len]);
        }
    }
}

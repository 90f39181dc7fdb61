//! How long the instrument sounds on after the last note-off.

use std::sync::Arc;

use super::Engine;
use super::arpeggiator::LONGEST_STEPS;
use super::layer::Layer;
use super::topology::WiredSource;
use crate::content::Content;
use crate::dsp::simd::Isa;
use crate::dsp::{BLOCK, Machine};
use crate::effect;
use crate::patch::{Arp, Env, Patch, Src};
use crate::performance::{Clocks, Transport};

/// Samples from the last note-off to silence. The largest number means no end.
pub fn tail(patch: &Patch, content: &Arc<Content>, rate: f32, tempo: f64) -> u32 {
    let (machine, mut clocks) = (Machine { isa: Isa::baseline(), rate }, Clocks::default());
    clocks.set_transport(Transport { tempo, ..Transport::default() }, machine, 0);
    tail_in(
        &effect::Context { patch, content, clocks: &clocks, machine, input: &[0.0; BLOCK] },
        false,
    )
}

fn tail_in(context: &effect::Context, host_moves_release: bool) -> u32 {
    let (patch, release) = (context.patch, Env::Release.of(0));
    let is_routed = patch.live_routes().any(|(.., target)| target == release);
    let release_ms = match host_moves_release || is_routed {
        true => release.spec().max as f32,
        false => patch[release],
    };
    let own = (0..Src::COPIES).filter(|&source| {
        WiredSource::new(source, patch, context.content, &|_| false)
            .is_some_and(|source| source.topology.traits.has_own_dynamics)
    });
    let own_ms =
        own.map(|source| 1000.0 * context.content.sources[source].zones().tail_seconds + 10.0);
    let arpeggio_ms = match [Arp::On, Arp::Latch].map(|it| patch.is_on(it)) {
        [true, true] => f32::INFINITY,
        [true, false] => {
            (1000.0 * LONGEST_STEPS * patch.step_beats() * context.clocks.beat_seconds()) as f32
        }
        _ => 0.0,
    };
    ((context.machine.samples(arpeggio_ms + own_ms.fold(release_ms, f32::max) + 2.0)
        + effect::tail(context)) as u32)
        .saturating_add(Layer::RING_OUT_BLOCKS * BLOCK as u32)
}

impl Engine {
    /// Samples from the last note-off to silence.
    pub fn tail(&self) -> u32 {
        let context = effect::Context {
            patch: self.controls.target(),
            content: &self.content,
            clocks: &self.clocks,
            machine: self.machine,
            input: &self.input[0],
        };
        tail_in(&context, self.matrix.host_moves(Env::Release.of(0)))
    }
}

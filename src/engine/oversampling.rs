//! How fast each part of a voice must run to keep a saw's spurs 80 dB down, up to MIDI 95.
//!
//! Depths are the positions of their knobs, as far as modulation can take them. Every factor is for
//! a host's rate of about 48 kHz.

use crate::dsp::shapers::Curve;

pub fn for_shaper(curve: Curve, shape: f32) -> usize {
    match (curve, shape) {
        (Curve::Drive, ..0.2) => 2,
        (Curve::Drive, ..0.6) | (Curve::Fold, ..0.1) => 4,
        _ => 8,
    }
}

/// For a source that is locked to its cycle, and so has no spurs: what keeps its harmonics' levels
/// right. From 0.8 rad on, self-modulation makes edges as steep as steps.
pub fn for_locked(curve: Option<Curve>, shape: f32, self_index: f32, rate: f32) -> usize {
    let by_index = if self_index < 0.37 { 8 } else { 16 };
    let by_shape = match curve {
        // Its corners have no antiderivative to smooth them.
        Some(Curve::Chebyshev) => 16,
        _ => curve.map_or(4, |curve| for_shaper(curve, shape).max(4)),
    };
    granted(by_shape.max(if self_index > 0.0 { by_index } else { 0 }), 2, rate)
}

/// For phase modulation that is not locked to the cycle. The limits are 0.5 and 1.5 rad. A carrier
/// that `is_swept` through its table passes bright frames.
pub fn for_phase_modulation(index: f32, is_swept: bool) -> usize {
    match index {
        ..0.315 => 2,
        0.454.. if is_swept => 8,
        _ => 4,
    }
}

pub fn for_filter(drive: f32) -> usize {
    match drive {
        ..0.4 => 2,
        ..0.7 => 4,
        _ => 8,
    }
}

/// The factor that a part gets which `needs` one, at a host's `rate` and with the user's `setting`.
/// The lowest setting is taken at its word.
pub fn granted(needs: usize, setting: usize, rate: f32) -> usize {
    let spared = usize::from(rate > 80_000.0) + usize::from(rate > 160_000.0);
    if setting == 1 { 1 } else { setting.max(needs >> spared) }
}

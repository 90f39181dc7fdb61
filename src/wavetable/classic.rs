//! The tables `classic` and `basic`.

use super::{Shape, Table, Wiring};
use crate::circuit::{Trace, generators};

const MAX_DIVIDERS: usize = 6;
const MAX_DELAY: usize = 8;
/// The frames that circuits make come first.
const CIRCUIT_FRAMES: usize = 3;

/// The circuit behind a frame of `classic`, unless that frame comes from ROM.
pub fn classic_trace(frame: usize, Wiring { dividers, delay, .. }: Wiring) -> Option<Trace> {
    match frame {
        0 => Some(generators::walsh_saw(dividers)),
        1 => Some(generators::walsh(dividers)),
        2 => Some(generators::walsh_d(dividers, delay)),
        _ => None,
    }
}

/// The counters start low, so the ROM waves dip first too and no crossfade cancels its fundamental.
pub fn classic() -> Table {
    let circuit = |trace: Trace| Shape::steps(&trace.steps());
    let dividers = || 1..=MAX_DIVIDERS;
    let delayed = dividers()
        .flat_map(|taps| (1..=MAX_DELAY).map(move |delay| generators::walsh_d(taps, delay)));
    let traces = dividers()
        .map(generators::walsh_saw)
        .chain(dividers().map(generators::walsh))
        .chain(delayed);
    let rom =
        [sine().scaled(-1.0), triangle().scaled(-1.0), Shape::lines(&[(0.0, -1.0), (1.0, 1.0)])];
    let select = |frame, Wiring { dividers, delay, .. }| match frame {
        0 | 1 => frame * MAX_DIVIDERS + dividers - 1,
        2 => 2 * MAX_DIVIDERS + (dividers - 1) * MAX_DELAY + delay - 1,
        _ => (2 + MAX_DELAY) * MAX_DIVIDERS + frame - CIRCUIT_FRAMES,
    };
    Table {
        frames: CIRCUIT_FRAMES + rom.len(),
        select,
        ..Table::new(traces.map(circuit).chain(rom))
    }
}

pub fn basic() -> Table {
    let saw = Shape::lines(&[(0.0, 0.0), (0.5, 1.0), (0.5, -1.0), (1.0, 0.0)]);
    Table::new([sine(), triangle(), saw, Shape::steps(&[1.0, -1.0])])
}

fn sine() -> Shape {
    Shape::partials([1.0])
}

fn triangle() -> Shape {
    Shape::lines(&[(0.0, 0.0), (0.25, 1.0), (0.75, -1.0), (1.0, 0.0)])
}

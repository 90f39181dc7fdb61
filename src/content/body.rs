//! Instrument bodies for the string.

use std::sync::LazyLock;

use crate::dsp::modal::{Mode, Resonances};

/// Bodies for different pitches on the MIDI scale. The nearest to a note is used.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Registers(pub Vec<(f32, Resonances)>);

impl Registers {
    pub const MAX: usize = 4;

    pub fn nearest(&self, pitch: f32) -> &Resonances {
        static NONE: Resonances = Resonances { modes: Vec::new(), direct: 1.0 };
        let distance = |register: &&(f32, Resonances)| (register.0 - pitch).abs();
        self.0
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map_or(&NONE, |register| &register.1)
    }
}

/// Frequency in Hz, Q and gain: the air mode, the wood modes, then the bridge hill. Neighbours
/// alternate in sign, as the plates' modes do, which keeps the valleys between them shallow.
const VIOLIN: [[f32; 3]; 16] = [
    [275.0, 9.0, 1.0],
    [410.0, 16.0, -0.5],
    [470.0, 14.0, 1.3],
    [545.0, 14.0, -1.4],
    [700.0, 16.0, 0.5],
    [860.0, 14.0, -0.8],
    [1020.0, 14.0, 0.9],
    [1210.0, 16.0, -0.5],
    [1650.0, 14.0, 0.6],
    [1980.0, 12.0, -1.1],
    [2350.0, 11.0, 1.5],
    [2750.0, 11.0, -1.4],
    [3200.0, 10.0, 1.1],
    [3800.0, 9.0, -0.7],
    [4600.0, 7.0, 0.4],
    [6000.0, 5.0, -0.2],
];
const BASS: [[f32; 3]; 14] = [
    [62.0, 5.0, 1.2],
    [98.0, 7.0, -1.5],
    [128.0, 9.0, 1.0],
    [165.0, 9.0, -1.1],
    [220.0, 10.0, 0.7],
    [290.0, 10.0, -0.8],
    [390.0, 9.0, 1.0],
    [510.0, 9.0, -0.9],
    [680.0, 8.0, 0.8],
    [880.0, 8.0, -0.7],
    [1150.0, 7.0, 0.5],
    [1550.0, 6.0, -0.35],
    [2100.0, 5.0, 0.25],
    [3000.0, 4.0, -0.12],
];

pub(super) static BUILT_IN: LazyLock<[Registers; 2]> = LazyLock::new(|| {
    [&VIOLIN[..], &BASS].map(|peaks| {
        let modes = peaks.iter().map(|&[hz, q, gain]| Mode::peak(hz, q, gain)).collect();
        Registers(vec![(60.0, Resonances { modes, direct: 0.08 }.levelled())])
    })
});

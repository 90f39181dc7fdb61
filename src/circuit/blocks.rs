//! The parts that circuits are built from. Each reports its signal through `output`.

/// Words in a wave ROM.
pub const ROM_WORDS: usize = 64;

/// A square wave. It starts low, which counts as a falling edge.
#[derive(Default)]
pub struct Clock {
    high: bool,
}

impl Clock {
    /// Moves on by half a period.
    pub fn toggle(&mut self) {
        self.high = !self.high;
    }

    pub fn output(&self) -> bool {
        self.high
    }
}

/// Takes over its data input on each falling clock edge.
#[derive(Clone, Default)]
pub struct DFlipFlop {
    last_clock: bool,
    state: bool,
}

impl DFlipFlop {
    pub fn drive(&mut self, clock: bool, data: bool) {
        if self.last_clock && !clock {
            self.state = data;
        }
        self.last_clock = clock;
    }

    pub fn output(&self) -> bool {
        self.state
    }
}

/// Toggles on each falling clock edge, and so halves the clock's frequency.
#[derive(Clone, Default)]
pub struct TFlipFlop(DFlipFlop);

impl TFlipFlop {
    pub fn drive(&mut self, clock: bool) {
        self.0.drive(clock, !self.output());
    }

    pub fn output(&self) -> bool {
        self.0.output()
    }
}

/// A ripple counter: each T flip-flop clocks the next.
pub struct Counter {
    stages: Vec<TFlipFlop>,
    modulus: usize,
}

impl Counter {
    /// A counter that clears itself on reaching `modulus`.
    pub fn new(modulus: usize) -> Self {
        Self {
            stages: vec![TFlipFlop::default(); modulus.next_power_of_two().ilog2() as usize],
            modulus,
        }
    }

    pub fn drive(&mut self, mut clock: bool) {
        for stage in &mut self.stages {
            stage.drive(clock);
            clock = stage.output();
        }
        if self.output() == self.modulus {
            self.stages.fill(TFlipFlop::default());
        }
    }

    /// The output of each flip-flop, fastest first.
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = bool> {
        self.stages.iter().map(TFlipFlop::output)
    }

    pub fn output(&self) -> usize {
        self.lines().rev().fold(0, |count, line| 2 * count + usize::from(line))
    }
}

/// Connects the input that its address selects.
pub struct Multiplexer<'a>(pub &'a [f32]);

impl Multiplexer<'_> {
    pub fn output(&self, address: usize) -> f32 {
        self.0[address]
    }
}

/// A wave stored as unsigned words.
pub struct Rom([u16; ROM_WORDS]);

impl Rom {
    pub fn new(levels: &[f32; ROM_WORDS], bits: u32) -> Self {
        Self(levels.map(|level| word(level, bits) as u16))
    }

    pub fn output(&self, address: usize) -> u16 {
        self.0[address]
    }
}

/// The word that stands for `level` in -1..=1.
#[inline(always)]
fn word(level: f32, bits: u32) -> i32 {
    let full_scale = ((1 << bits) - 1) as f32;
    ((level.clamp(-1.0, 1.0) + 1.0) * 0.5 * full_scale + 0.5) as i32
}

/// `level` after a trip through a ROM with words of `bits` and a binary-weighted DAC.
#[inline(always)]
pub fn quantise(level: f32, bits: u32) -> f32 {
    word(level, bits) as f32 * (2.0 / ((1 << bits) - 1) as f32) - 1.0
}

/// Sums logic lines through resistors. A high line pulls up and a low one down, so that all lines
/// together swing from -1 to 1.
pub struct ResistorDac {
    weights: Vec<f32>,
}

impl ResistorDac {
    /// A DAC whose resistors have these conductances. A negative one follows an inverter.
    pub fn new(conductances: impl Iterator<Item = f32> + Clone) -> Self {
        let total: f32 = conductances.clone().map(f32::abs).sum();
        Self {
            weights: conductances
                .map(|conductance| conductance / total.max(f32::MIN_POSITIVE))
                .collect(),
        }
    }

    /// Conductances 1, 1/2, 1/4 and so on.
    pub fn binary(lines: usize) -> Self {
        Self::new((0..lines as i32).map(|line| 0.5f32.powi(line)))
    }

    pub fn equal(lines: usize) -> Self {
        Self::new(std::iter::repeat_n(1.0, lines))
    }

    /// The sum after each further line.
    pub fn partial_sums(&self, lines: impl Iterator<Item = bool>) -> impl Iterator<Item = f32> {
        self.weights.iter().zip(lines).scan(0.0, |sum, (weight, high)| {
            *sum += if high { *weight } else { -weight };
            Some(*sum)
        })
    }

    pub fn output(&self, lines: impl Iterator<Item = bool>) -> f32 {
        self.partial_sums(lines).last().unwrap_or(0.0)
    }
}

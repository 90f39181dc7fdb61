//! A recording of every signal in a circuit, as a logic analyser would take it.

use super::blocks::Clock;

/// A box in a circuit's block diagram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub name: &'static str,
    pub explanation: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SignalKind {
    /// 0 or 1.
    Logic,
    /// A whole number carried by several lines.
    Word,
    /// A level from -1 to 1.
    Analog,
}

#[derive(Debug)]
pub struct Signal {
    pub name: String,
    pub kind: SignalKind,
    /// The block that puts it out.
    pub block: Block,
    /// Two values for each clock period.
    pub values: Vec<f32>,
}

impl SignalKind {
    /// The room it needs in a drawing, relative to a logic line.
    pub fn height(self) -> f32 {
        if self == Self::Logic { 1.0 } else { 2.2 }
    }
}

impl Signal {
    /// The corners of its graph, with both axes from 0 to 1.
    pub fn corners(&self) -> impl Iterator<Item = [f32; 2]> {
        let (low, high) = match self.kind {
            SignalKind::Analog => (-1.0, 1.0),
            _ => (0.0, self.values.iter().copied().fold(1.0, f32::max)),
        };
        let mut start = 0;
        self.values.chunk_by(|a, b| a == b).flat_map(move |run| {
            start += run.len();
            [start - run.len(), start]
                .map(|x| [x as f32 / self.values.len() as f32, (run[0] - low) / (high - low)])
        })
    }
}

/// One cycle of the note. The clock is the first signal and the circuit's output the last.
#[derive(Debug)]
pub struct Trace {
    pub title: &'static str,
    pub signals: Vec<Signal>,
    /// The signal that the next probe writes to.
    probe: usize,
}

const CLOCK: Block = Block {
    name: "Clock",
    explanation: "A square wave at a whole multiple of the note's pitch. Everything else moves on its falling edge.",
};

impl Trace {
    /// Calls `step` with the clock's level for each half of `periods` clock periods. A cycle goes
    /// by unrecorded first, to fill the flip-flops.
    pub(super) fn record(
        title: &'static str,
        periods: usize,
        mut step: impl FnMut(bool, &mut Self),
    ) -> Self {
        let mut trace = Self { title, signals: Vec::new(), probe: 0 };
        let mut clock = Clock::default();
        for _ in 0..4 * periods {
            trace.probe = 0;
            trace.logic(CLOCK, format_args!("clock"), clock.output());
            step(clock.output(), &mut trace);
            clock.toggle();
        }
        for signal in &mut trace.signals {
            signal.values.drain(..2 * periods);
        }
        trace
    }

    pub(super) fn logic(&mut self, block: Block, name: std::fmt::Arguments, high: bool) {
        self.push(block, name, SignalKind::Logic, f32::from(high));
    }

    pub(super) fn push(
        &mut self,
        block: Block,
        name: std::fmt::Arguments,
        kind: SignalKind,
        value: f32,
    ) {
        if self.probe == self.signals.len() {
            self.signals.push(Signal { name: name.to_string(), kind, block, values: Vec::new() });
        }
        self.signals[self.probe].values.push(value);
        self.probe += 1;
    }

    /// Clock periods in a cycle of the note.
    pub fn periods(&self) -> usize {
        self.signals[0].values.len() / 2
    }

    /// The blocks in signal order.
    pub fn blocks(&self) -> Vec<Block> {
        let mut blocks: Vec<Block> = self.signals.iter().map(|signal| signal.block).collect();
        blocks.dedup();
        blocks
    }

    /// The output during each clock period.
    pub fn steps(&self) -> Vec<f32> {
        self.signals
            .last()
            .map_or_else(Vec::new, |output| output.values.iter().copied().step_by(2).collect())
    }
}

//! The circuits that make waves.

use super::blocks::{Counter, DFlipFlop, Multiplexer, ROM_WORDS, ResistorDac, Rom};
use super::faults::AddressFault;
use super::trace::{Block, SignalKind, Trace};

/// Walsh functions in the series.
pub const WALSH_TERMS: usize = 32;

const DIVIDERS: Block = Block {
    name: "Dividers",
    explanation: "Each T flip-flop toggles once for every period of the one before, so it sounds an octave lower. The last is at the note's pitch.",
};
const SQUARE: Block = Block {
    name: "Divider",
    explanation: "A counter divides the clock down to one square wave at the note's pitch.",
};
const DELAY_CHAIN: Block = Block {
    name: "D flip-flops",
    explanation: "Each D flip-flop passes the square on one clock period later. The delay sets how many of them lie between two taps.",
};
const COUNTER: Block = Block {
    name: "Counter",
    explanation: "A chain of T flip-flops counts clock periods in binary. Its lines form an address that runs through once in each cycle of the note.",
};
const WALSH_GATES: Block = Block {
    name: "XOR gates",
    explanation: "Walsh function n is the exclusive-or of the counter lines picked by the Gray code of n. It changes sign n times in a cycle: that is its sequency.",
};
const RESISTORS: Block = Block {
    name: "Resistors",
    explanation: "Each line feeds the sum through its own resistor, which sets its weight. The partial sums show the wave taking shape, line by line.",
};
const MULTIPLEXER: Block = Block {
    name: "Multiplexer",
    explanation: "A rotary switch: the address connects one slider at a time to the output, so the row of sliders is the wave.",
};
const ROM: Block = Block {
    name: "ROM",
    explanation: "It holds one cycle as 64 words and puts out the word at the address. Shorter words give coarser levels.",
};
const FAULT: Block = Block {
    name: "Faulty lines",
    explanation: "Address lines that are swapped, stuck or Gray-coded make the ROM put out its words in another order. The warp's amount moves the fault up the lines.",
};
const TRANSFORM: Block = Block {
    name: "Walsh transform",
    explanation: "It takes the 64 words apart into Walsh functions. At address n stands the weight of the function of sequency n.",
};
const WEIGHTS: Block = Block {
    name: "Sequency warp",
    explanation: "The low-pass drops the weights of high sequency, and the shift moves each weight to a faster function. Summed again, they are the new wave.",
};
const OCTAVES: Block = Block {
    name: "Dividers",
    explanation: "A square at the note's pitch passes one T flip-flop for each octave. The last one's output is the sub oscillator's square.",
};
const DAC: Block = Block {
    name: "DAC",
    explanation: "The summed currents become one voltage, held until the next clock edge. This staircase is the wave.",
};

/// Records the partial sums of `lines` that `shown` picks, then the whole sum.
fn sum(trace: &mut Trace, dac: &ResistorDac, lines: &[bool], shown: impl Fn(usize) -> bool) {
    for (count, sum) in (1..lines.len()).zip(dac.partial_sums(lines.iter().copied())) {
        if shown(count) {
            trace.push(RESISTORS, format_args!("sum of {count}"), SignalKind::Analog, sum);
        }
    }
    trace.push(DAC, format_args!("output"), SignalKind::Analog, dac.output(lines.iter().copied()));
}

fn count(trace: &mut Trace, counter: &mut Counter, clock: bool) {
    counter.drive(clock);
    for (line, high) in counter.lines().enumerate() {
        trace.logic(COUNTER, format_args!("address {line}"), high);
    }
}

fn divider_chain(title: &'static str, dividers: usize, dac: &ResistorDac) -> Trace {
    let mut chain = Counter::new(1 << dividers);
    Trace::record(title, 1 << dividers, |clock, trace| {
        chain.drive(clock);
        for (index, high) in chain.lines().enumerate() {
            trace.logic(DIVIDERS, format_args!("divider {}", index + 1), high);
        }
        sum(trace, dac, &chain.lines().rev().collect::<Vec<_>>(), |_| true);
    })
}

/// Dividers weighted 1, 1/2, 1/4 from the slowest: a rising staircase.
pub fn walsh_saw(dividers: usize) -> Trace {
    divider_chain("Walsh saw", dividers, &ResistorDac::binary(dividers))
}

/// Dividers with equal weights.
pub fn walsh(dividers: usize) -> Trace {
    divider_chain("Walsh", dividers, &ResistorDac::equal(dividers))
}

/// Squares at the note's pitch, the k-th of them late by `k * delay / (16 * taps)` of a cycle.
pub fn walsh_d(taps: usize, delay: usize) -> Trace {
    let periods = 16 * taps;
    let (mut counter, dac) = (Counter::new(periods), ResistorDac::equal(taps));
    let mut chain = vec![DFlipFlop::default(); (taps - 1) * delay];
    let mut square = false;
    Trace::record("Walsh-D", periods, |clock, trace| {
        // All flip-flops see the same edge, so each takes what the one before held until now.
        let mut data = square;
        for stage in &mut chain {
            let held = stage.output();
            stage.drive(clock, data);
            data = held;
        }
        counter.drive(clock);
        square = counter.output() >= periods / 2;
        trace.logic(SQUARE, format_args!("square"), square);
        let mut lines = vec![square];
        for stage in chain.iter().skip(delay - 1).step_by(delay) {
            trace.logic(
                DELAY_CHAIN,
                format_args!("flip-flop {}", lines.len() * delay),
                stage.output(),
            );
            lines.push(stage.output());
        }
        sum(trace, &dac, &lines, |_| true);
    })
}

/// The sum of Walsh functions 1, 2, 3 and so on in sequency order, weighted by `coefficients`.
/// Function 0 is a constant and is left out.
pub fn walsh_series(coefficients: &[f32]) -> Trace {
    let periods = 2 * WALSH_TERMS;
    let mut counter = Counter::new(periods);
    let dac = ResistorDac::new(coefficients.iter().copied());
    // The strongest few keep the trace readable.
    let mut shown: Vec<usize> =
        (0..coefficients.len()).filter(|&term| coefficients[term] != 0.0).collect();
    shown.sort_by(|&a, &b| coefficients[b].abs().total_cmp(&coefficients[a].abs()));
    shown.truncate(6);
    Trace::record("Walsh series", periods, |clock, trace| {
        count(trace, &mut counter, clock);
        let function = |sequency: usize| {
            let gray = sequency ^ (sequency >> 1);
            counter
                .lines()
                .rev()
                .enumerate()
                .fold(true, |high, (bit, line)| high ^ (line && gray >> bit & 1 == 1))
        };
        let lines: Vec<bool> = (1..=coefficients.len()).map(function).collect();
        for (term, &high) in lines.iter().enumerate().filter(|(term, _)| shown.contains(term)) {
            trace.logic(WALSH_GATES, format_args!("walsh {}", term + 1), high);
        }
        sum(trace, &dac, &lines, |count| count.is_power_of_two() && count > 1);
    })
}

/// A multiplexer that scans `levels`.
pub fn sliders(levels: &[f32]) -> Trace {
    let (mut counter, multiplexer) = (Counter::new(levels.len()), Multiplexer(levels));
    Trace::record("Sliders", levels.len(), |clock, trace| {
        count(trace, &mut counter, clock);
        trace.push(
            MULTIPLEXER,
            format_args!("slider"),
            SignalKind::Word,
            (counter.output() + 1) as f32,
        );
        trace.push(
            MULTIPLEXER,
            format_args!("output"),
            SignalKind::Analog,
            multiplexer.output(counter.output()),
        );
    })
}

/// A counter that reads `levels` from a ROM with words of `bits`, through a stage of a fault or none.
pub fn rom_reader(
    levels: &[f32; ROM_WORDS],
    bits: u32,
    fault: Option<(AddressFault, u32)>,
) -> Trace {
    let mut counter = Counter::new(ROM_WORDS);
    let rom = Rom::new(levels, bits);
    let dac = ResistorDac::binary(bits as usize);
    Trace::record("ROM reader", ROM_WORDS, |clock, trace| {
        count(trace, &mut counter, clock);
        let mut address = counter.output() as u32;
        if let Some((fault, stage)) = fault {
            address = fault.apply(stage, address);
            for line in 0..ROM_WORDS.ilog2() {
                trace.logic(FAULT, format_args!("faulty {line}"), address >> line & 1 == 1);
            }
        }
        let word = rom.output(address as usize);
        trace.push(ROM, format_args!("ROM word"), SignalKind::Word, f32::from(word));
        let lines: Vec<bool> = (0..bits).rev().map(|bit| word >> bit & 1 == 1).collect();
        sum(trace, &dac, &lines, |count| count <= 3 && fault.is_none());
    })
}

/// A ROM's words, their Walsh weights before and after a warp, and the words that those make.
pub fn sequency_warp([words, weights, warped, output]: [[f32; ROM_WORDS]; 4]) -> Trace {
    let mut counter = Counter::new(ROM_WORDS);
    Trace::record("Sequency warp", ROM_WORDS, |clock, trace| {
        count(trace, &mut counter, clock);
        let lanes = [
            (ROM, "ROM", words),
            (TRANSFORM, "weight", weights),
            (WEIGHTS, "warped", warped),
            (DAC, "output", output),
        ];
        for (block, name, levels) in lanes {
            trace.push(block, format_args!("{name}"), SignalKind::Analog, levels[counter.output()]);
        }
    })
}

/// The note's square, divided by two for each of `octaves`.
pub fn sub_divider(octaves: usize) -> Trace {
    let mut chain = Counter::new(1 << octaves);
    Trace::record("Sub divider", 1 << octaves, |clock, trace| {
        chain.drive(clock);
        for (index, high) in chain.lines().enumerate() {
            trace.logic(OCTAVES, format_args!("down {}", index + 1), high);
        }
        let high = chain.lines().last().unwrap_or(clock);
        trace.push(DAC, format_args!("output"), SignalKind::Analog, if high { -1.0 } else { 1.0 });
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::quantise;

    fn assert_steps(trace: &Trace, expected: impl IntoIterator<Item = f32>) {
        let expected: Vec<f32> = expected.into_iter().collect();
        assert_eq!(trace.periods(), expected.len());
        for (step, expected) in trace.steps().into_iter().zip(expected) {
            assert!((step - expected).abs() < 1e-6, "{}: {step} is not {expected}", trace.title);
        }
    }

    #[test]
    fn dividers_make_a_staircase_or_count_their_high_lines() {
        for n in 1..=6 {
            let top = ((1 << n) - 1) as f32;
            assert_steps(&walsh_saw(n), (0..1 << n).map(|step| 2.0 * step as f32 / top - 1.0));
            assert_steps(
                &walsh(n),
                (0..1u32 << n).map(|step| 2.0 * step.count_ones() as f32 / n as f32 - 1.0),
            );
        }
    }

    #[test]
    fn the_flip_flop_chain_delays_each_square() {
        for (n, delay) in (1..=6).flat_map(|n| (1..=8).map(move |delay| (n, delay))) {
            let square = |step: usize| if step % (16 * n) < 8 * n { -1.0 } else { 1.0 };
            let level = |step: usize| {
                (0..n).map(|k| square(step + 16 * n - k * delay)).sum::<f32>() / n as f32
            };
            assert_steps(&walsh_d(n, delay), (0..16 * n).map(level));
        }
    }

    #[test]
    fn walsh_functions_are_orthogonal_and_in_sequency_order() {
        let function = |n: usize| {
            walsh_series(&(1..=32).map(|term| f32::from(term == n)).collect::<Vec<_>>()).steps()
        };
        let functions: Vec<_> = (1..=32).map(function).collect();
        for (index, steps) in functions.iter().enumerate() {
            assert_eq!(steps.windows(2).filter(|pair| pair[0] != pair[1]).count(), index + 1);
            for other in &functions[..index] {
                assert_eq!(steps.iter().zip(other).map(|(a, b)| a * b).sum::<f32>(), 0.0);
            }
        }
    }

    #[test]
    fn the_multiplexer_and_the_rom_play_their_levels() {
        let levels: [f32; 64] = std::array::from_fn(|n| (n as f32 * 0.7).sin());
        assert_steps(&sliders(&levels[..16]), levels[..16].iter().copied());
        assert_steps(
            &rom_reader(&levels, 1, None),
            levels.map(|level| if level < 0.0 { -1.0 } else { 1.0 }),
        );
        for bits in 2..=16 {
            assert_steps(
                &rom_reader(&levels, bits, None),
                levels.map(|level| quantise(level, bits)),
            );
        }
    }
}

//! A comb filter, whose peaks lie at multiples of its cutoff, or at the odd ones if its sign is negative.

use super::model::{Controls, comb_gains};
use crate::dsp::delay_line::lagrange;
use crate::dsp::math::{flush, smoothstep};

/// The interpolator needs this delay, and reaches this much further back.
const SHORTEST: f32 = 2.0;
const REACH: usize = 3;
/// Bounds the loop, whose gain a moving delay can lift above one.
const LIMIT: f32 = 256.0;
const FADE_SECONDS: f32 = 0.01;

#[derive(Clone, Copy, Default)]
pub struct Comb {
    /// Samples written, and how many of the last ones in the line are its own or silence.
    written: usize,
    valid: usize,
    /// How much of its fade-in is left, from 1 to 0.
    fade: f32,
}

/// A delay too long for its line is halved until it fits, which keeps every second peak.
fn delay(octaves: f32, sign: f32, rate: f32, line_len: usize) -> f32 {
    let mut delay = (0.75 + 0.25 * sign) * rate * (-octaves).exp2();
    while delay > (line_len - REACH) as f32 {
        delay *= 0.5;
    }
    delay.max(SHORTEST)
}

impl Comb {
    /// One that comes in under a note. Its line is fed gently, or the echoes would begin with a step.
    pub fn joining() -> Self {
        Self { fade: 1.0, ..Self::default() }
    }

    /// Copies what it has written, if the lines are of one length.
    pub fn carry_on(&mut self, from: &[f32], to: &mut [f32]) {
        if from.len() != to.len() {
            return *self = Self::joining();
        }
        let (start, end) =
            (self.written.wrapping_sub(self.valid) % to.len(), self.written % to.len());
        let stretches = if start < end || self.valid == 0 {
            [start..end, 0..0]
        } else {
            [start..to.len(), 0..end]
        };
        stretches.into_iter().for_each(|range| to[range.clone()].copy_from_slice(&from[range]));
    }

    /// Filters `row`. The length of `line` is a power of two. `octaves` modulates the cutoff.
    pub fn run(
        &mut self,
        sign: f32,
        controls: &Controls,
        rate: f32,
        octaves: Option<&[f32]>,
        line: &mut [f32],
        row: &mut [f32],
    ) {
        let (mask, longest) = (line.len() - 1, (line.len() - REACH) as f32);
        let delays = controls.cutoff.line.map(|octaves| delay(octaves, sign, rate, line.len()));
        let [from, to] = [controls.resonance.line.from, controls.resonance.line.to].map(comb_gains);
        let needed = if octaves.is_some() {
            line.len()
        } else {
            delays.from.max(delays.to) as usize + REACH
        };
        (self.valid..needed)
            .for_each(|back| line[self.written.wrapping_sub(back + 1) & mask] = 0.0);
        let (step, fade_step) = ((row.len() as f32).recip(), (FADE_SECONDS * rate).recip());
        for (index, sample) in row.iter_mut().enumerate() {
            let time = (index + 1) as i32 as f32 * step;
            let delay = match octaves {
                Some(octaves) => {
                    (delays.at(time) * (-octaves[index]).exp2()).clamp(SHORTEST, longest)
                }
                None => delays.at(time),
            };
            let whole = delay as i32;
            let newest = self.written.wrapping_sub(whole as usize - 1);
            let taps = [0, 1, 2, 3].map(|back| line[newest.wrapping_sub(back) & mask]);
            let echo = sign * lagrange(taps, delay - whole as f32);
            let [feedback, gain] = [0, 1].map(|it| from[it] + (to[it] - from[it]) * time);
            let entering = flush(*sample + feedback * echo).clamp(-LIMIT, LIMIT);
            self.fade = (self.fade - fade_step).max(0.0);
            line[self.written & mask] = entering * smoothstep(1.0 - self.fade);
            self.written = self.written.wrapping_add(1);
            *sample = gain * (entering + echo);
        }
        self.valid = (self.valid.clamp(needed, 2 * needed) + row.len()).min(line.len());
    }
}

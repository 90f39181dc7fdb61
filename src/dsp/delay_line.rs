//! A delay line that is cleared without touching its memory.

/// The value `t` of the way from `points[1]` to `points[2]`, on the cubic through all four.
#[inline(always)]
pub fn lagrange([before, left, right, after]: [f32; 4], t: f32) -> f32 {
    let slope = right - left;
    let bends = (slope - (left - before)) * (2.0 - t) + ((after - right) - slope) * (1.0 + t);
    left + t * (slope - (1.0 - t) * (1.0 / 6.0) * bends)
}

pub struct DelayLine {
    samples: Vec<f32>,
    /// Samples written since the line was cleared.
    written: usize,
}

impl DelayLine {
    pub fn new(longest: f32) -> Self {
        Self { samples: vec![0.0; (longest as usize + 4).next_power_of_two()], written: 0 }
    }

    pub fn clear(&mut self) {
        self.written = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, sample: f32) {
        let mask = self.samples.len() - 1;
        self.samples[self.written & mask] = sample;
        self.written = self.written.wrapping_add(1);
    }

    /// The signal `delay` samples before the one pushed last.
    #[inline(always)]
    pub fn read(&self, delay: f64) -> f32 {
        let whole = delay as i32;
        let at = |back: i32| {
            let index = self.written.checked_sub(back.max(0) as usize + 1);
            index.map_or(0.0, |index| self.samples[index & (self.samples.len() - 1)])
        };
        lagrange(
            [at(whole - 1), at(whole), at(whole + 1), at(whole + 2)],
            (delay - f64::from(whole)) as f32,
        )
    }
}

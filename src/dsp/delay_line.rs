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

    /// The sample `back` before the one pushed last.
    #[inline(always)]
    pub fn at(&self, back: usize) -> f32 {
        let index = self.written.checked_sub(back + 1);
        index.map_or(0.0, |index| self.samples[index & (self.samples.len() - 1)])
    }

    /// The signal `delay` samples before the one pushed last.
    #[inline(always)]
    pub fn read(&self, delay: f64) -> f32 {
        let whole = delay as i32;
        let oldest = self.written.checked_sub(whole.max(0) as usize + 3).filter(|_| whole > 0);
        let run =
            oldest.and_then(|index| self.samples[index & (self.samples.len() - 1)..].first_chunk());
        let points = match run {
            Some(&[a, b, c, d]) => [d, c, b, a],
            None => self.points(whole),
        };
        lagrange(points, (delay - f64::from(whole)) as f32)
    }

    /// The four samples round a delay, where they do not lie in a row.
    #[cold]
    fn points(&self, whole: i32) -> [f32; 4] {
        [-1, 0, 1, 2].map(|offset| self.at((whole + offset).max(0) as usize))
    }

    /// Fills `out` with the samples from the one `back` before the last pushed on.
    pub fn copy(&self, back: usize, out: &mut [f32]) {
        let first = self.written.checked_sub(back + 1);
        match first
            .and_then(|index| self.samples[index & (self.samples.len() - 1)..].get(..out.len()))
        {
            Some(run) => out.copy_from_slice(run),
            None => {
                out.iter_mut().zip((0..=back).rev()).for_each(|(out, back)| *out = self.at(back))
            }
        }
    }

    pub fn extend(&mut self, samples: &[f32]) {
        let first = self.written & (self.samples.len() - 1);
        match self.samples[first..].get_mut(..samples.len()) {
            Some(run) => {
                run.copy_from_slice(samples);
                self.written += samples.len();
            }
            None => samples.iter().for_each(|&sample| self.push(sample)),
        }
    }
}

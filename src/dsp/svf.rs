//! A stereo biquad section, realised as a trapezoidal state-variable filter in `f64`.
//!
//! Its transfer functions are those of the bilinear "cookbook" biquads. Unlike a direct form, it
//! stays quiet while its frequency moves and exact at 20 Hz under 16x oversampling.

/// A response: `mix` weighs the input, the band-pass and the low-pass.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Coefficients {
    /// tan(π f / rate).
    g: f64,
    /// 1 / Q.
    damping: f64,
    mix: [f64; 3],
    /// What solves the section's loop.
    scale: f64,
}

fn prewarp(cycles_per_sample: f64) -> f64 {
    (std::f64::consts::PI * cycles_per_sample.min(0.49)).tan()
}

impl Coefficients {
    #[inline(always)]
    fn new(g: f64, damping: f64, mix: [f64; 3]) -> Self {
        Self { g, damping, mix, scale: 1.0 / (1.0 + g * (g + damping)) }
    }

    pub fn low_pass(cycles_per_sample: f64, damping: f64) -> Self {
        Self::new(prewarp(cycles_per_sample), damping, [0.0, 0.0, 1.0])
    }

    pub fn high_pass(cycles_per_sample: f64, damping: f64) -> Self {
        Self::new(prewarp(cycles_per_sample), damping, [1.0, -damping, -1.0])
    }

    pub fn band_pass(cycles_per_sample: f64, damping: f64) -> Self {
        Self::new(prewarp(cycles_per_sample), damping, [0.0, damping, 0.0])
    }

    pub fn notch(cycles_per_sample: f64, damping: f64) -> Self {
        Self::new(prewarp(cycles_per_sample), damping, [1.0, -damping, 0.0])
    }

    pub fn all_pass(cycles_per_sample: f64, damping: f64) -> Self {
        Self::new(prewarp(cycles_per_sample), damping, [1.0, -2.0 * damping, 0.0])
    }

    /// Two equal poles, one of which a zero cancels.
    pub fn one_pole_low_pass(cycles_per_sample: f64) -> Self {
        Self::new(prewarp(cycles_per_sample), 2.0, [0.0, 1.0, 1.0])
    }

    pub fn one_pole_high_pass(cycles_per_sample: f64) -> Self {
        Self::new(prewarp(cycles_per_sample), 2.0, [1.0, -1.0, -1.0])
    }

    pub fn peak(cycles_per_sample: f64, q: f64, gain_db: f64) -> Self {
        let amplitude = 10f64.powf(gain_db / 40.0);
        let damping = 1.0 / (q * amplitude);
        Self::new(
            prewarp(cycles_per_sample),
            damping,
            [1.0, damping * (amplitude * amplitude - 1.0), 0.0],
        )
    }

    /// The gain at a frequency.
    pub fn gain(&self, cycles_per_sample: f64) -> f64 {
        let w = prewarp(cycles_per_sample) / self.g;
        let [input, band, low] = self.mix;
        (input * (1.0 - w * w) + low).hypot((input * self.damping + band) * w)
            / (1.0 - w * w).hypot(self.damping * w)
    }

    /// About the samples in which its slowest pole falls by a factor of e.
    pub fn time_constant(&self) -> f64 {
        (self.g + self.g.recip()) * self.damping.recip().max(0.5 * self.damping)
    }

    #[inline(always)]
    pub fn toward(&self, other: &Self, amount: f64) -> Self {
        let lerp = |from: f64, to: f64| from + (to - from) * amount;
        let mix = std::array::from_fn(|tap| lerp(self.mix[tap], other.mix[tap]));
        Self::new(lerp(self.g, other.g), lerp(self.damping, other.damping), mix)
    }
}

/// 1 / Q of each section of a Butterworth filter, most damped first.
pub fn butterworth_dampings(sections: usize) -> impl Iterator<Item = f64> {
    (0..sections).map(move |k| {
        2.0 * (std::f64::consts::PI * (2 * k + 1) as f64 / (4 * sections) as f64).cos()
    })
}

#[derive(Clone, Copy, Default)]
pub struct Section {
    band: [f64; 2],
    low: [f64; 2],
}

impl Section {
    #[inline(always)]
    pub fn process(
        &mut self,
        &Coefficients { g, mix, scale, .. }: &Coefficients,
        input: [f64; 2],
    ) -> [f64; 2] {
        std::array::from_fn(|side| {
            let band = scale * self.band[side] + scale * g * (input[side] - self.low[side]);
            let low = self.low[side] + g * band;
            self.band[side] = 2.0 * band - self.band[side];
            self.low[side] = 2.0 * low - self.low[side];
            mix[0] * input[side] + mix[1] * band + mix[2] * low
        })
    }

    /// Clears values that would become denormal. Call it between blocks.
    pub fn flush(&mut self) {
        self.band
            .iter_mut()
            .chain(&mut self.low)
            .filter(|state| state.abs() < 1e-20)
            .for_each(|state| *state = 0.0);
    }
}

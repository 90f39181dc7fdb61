//! Seeded randomness. Saved songs depend on these exact sequences, so they are defined here
//! (SplitMix64, Steele, Lea and Flood 2014) and can be read at any index.

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The `index`th number of the sequence that `seed` starts.
#[inline(always)]
pub fn hash(seed: u64, index: u64) -> u64 {
    let mut z = seed.wrapping_add(index.wrapping_add(1).wrapping_mul(GOLDEN_GAMMA));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// [`hash`] as a number in 0..1.
#[inline(always)]
pub fn unit(seed: u64, index: u64) -> f32 {
    (hash(seed, index) >> 40) as i32 as f32 / (1 << 24) as f32
}

/// White noise in -0.5..0.5, from a hash that is narrow enough to vectorise (Wellons 2018).
#[inline(always)]
pub fn hiss(index: u32) -> f32 {
    let mut z = (index ^ (index >> 16)).wrapping_mul(0x7feb_352d);
    z = (z ^ (z >> 15)).wrapping_mul(0x846c_a68b);
    z as i32 as f32 * (0.5f32).powi(32)
}

/// Walks through one sequence.
#[derive(Clone, Copy, Default)]
pub struct Random {
    seed: u64,
    index: u64,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { seed, index: 0 }
    }

    /// The next number in 0..1.
    #[inline(always)]
    pub fn unit(&mut self) -> f32 {
        self.index += 1;
        unit(self.seed, self.index)
    }

    /// The next number in -1..1.
    #[inline(always)]
    pub fn bipolar(&mut self) -> f32 {
        2.0 * self.unit() - 1.0
    }
}

//! The fast Walsh transform, in the order of sequency.

/// Its own inverse, but for a factor of the length, which is a power of two from 4 up.
fn hadamard(values: &mut [f32]) {
    for four in values.as_chunks_mut::<4>().0 {
        let [a, b, c, d] = *four;
        *four = [(a + b) + (c + d), (a - b) + (c - d), (a + b) - (c + d), (a - b) - (c - d)];
    }
    for half in (2..values.len().ilog2()).map(|stage| 1 << stage) {
        for pair in values.chunks_exact_mut(2 * half) {
            let (low, high) = pair.split_at_mut(half);
            low.iter_mut()
                .zip(high)
                .for_each(|(low, high)| (*low, *high) = (*low + *high, *low - *high));
        }
    }
}

/// Where [`hadamard`] puts a sequency.
#[inline(always)]
fn place(sequency: usize, len: usize) -> usize {
    ((sequency ^ sequency >> 1) as u32).reverse_bits() as usize >> (32 - len.ilog2())
}

/// The weight of each Walsh function in `samples`, which are used up.
pub fn analyse(samples: &mut [f32], weights: &mut [f32]) {
    hadamard(samples);
    let (len, scale) = (samples.len(), (samples.len() as f32).recip());
    weights
        .iter_mut()
        .enumerate()
        .for_each(|(index, weight)| *weight = scale * samples[place(index, len)]);
}

pub fn synthesise(weights: &[f32], samples: &mut [f32]) {
    let len = samples.len();
    weights.iter().enumerate().for_each(|(index, weight)| samples[place(index, len)] = *weight);
    hadamard(samples);
}

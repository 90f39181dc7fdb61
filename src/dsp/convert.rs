//! Converts whole recordings to another rate, off the audio thread.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Async, FixedAsync, Resampler, SincInterpolationParameters, SincInterpolationType,
    WindowFunction,
};

/// The filter that samples are played through: its taps at the lower of the two rates, and its
/// cutoff as a fraction of half that rate.
const TAPS: f64 = 32.0;
const CUTOFF: f32 = 0.924;
const MAX_PHASES: usize = 8192;
const CHUNK: usize = 1024;

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// `samples` at the rate `to` instead of `from`, with no delay.
pub fn convert(samples: &[f32], from: usize, to: usize) -> Vec<f32> {
    let converted = || {
        let (ratio, divisor) = (to as f64 / from as f64, greatest_common_divisor(from, to));
        let (period, phases) = (from / divisor, to / divisor);
        let taps = ((TAPS / ratio.min(1.0)) as usize).next_multiple_of(8);
        let parameters = SincInterpolationParameters {
            sinc_len: taps,
            f_cutoff: Some(CUTOFF),
            oversampling_factor: phases.min(MAX_PHASES),
            interpolation: SincInterpolationType::Nearest,
            window: WindowFunction::Blackman,
        };
        let mut resampler =
            Async::new_sinc(ratio, 1.0, &parameters, CHUNK, 1, FixedAsync::Input).ok()?;
        // Output n - 1 is the input at (n period + 1) / phases - taps / 2. Zeros in front bring the
        // first sample under one of them.
        let fits =
            |n: &usize| (n * period + 1).is_multiple_of(phases) && n * period >= taps * phases;
        let first = (1..).find(fits)?;
        let lead = (first * period + 1) / phases - taps / 2;
        let padded = [&vec![0.0; lead], samples, &vec![0.0; taps]].concat();
        let input = InterleavedSlice::new(&padded[..], 1, padded.len()).ok()?;
        let early = first - 1 - resampler.output_delay();
        let mut output = resampler.process_all(&input, padded.len(), None).ok()?.take_data();
        output.drain(..early.min(output.len()));
        output.resize(samples.len() * to / from, 0.0);
        Some(output)
    };
    (from != to && from.min(to) > 0).then(converted).flatten().unwrap_or_else(|| samples.to_vec())
}

#[cfg(test)]
#[test]
fn a_sine_keeps_its_level_and_its_phase() {
    for (from, to) in [(3, 1), (44_100, 48_000), (96_000, 22_050), (44_101, 8000)] {
        let cycles = 0.3 * from.min(to) as f64;
        let sine = |n: usize, rate: usize| {
            (std::f64::consts::TAU * cycles * n as f64 / rate as f64).sin() as f32
        };
        let converted = convert(&(0..120_000).map(|n| sine(n, from)).collect::<Vec<_>>(), from, to);
        assert_eq!(converted.len(), 120_000 * to / from);
        let middle = converted.len() / 2;
        assert!(
            (middle..middle + 99).all(|n| (converted[n] - sine(n, to)).abs() < 3e-3),
            "{from} to {to}"
        );
    }
}

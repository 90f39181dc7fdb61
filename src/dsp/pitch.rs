//! Finds the period of a recording with YIN (de Cheveigné and Kawahara 2002).

const LOWEST_HZ: f64 = 20.0;
const HIGHEST_HZ: f64 = 5000.0;
/// A dip in the normalised difference counts as the period once it is this low.
const CLEAR_DIP: f32 = 0.12;
/// With no dip this low there is no pitch.
const FAINT_DIP: f32 = 0.35;

fn difference(samples: &[f32], lag: usize, window: usize) -> f32 {
    samples[..window].iter().zip(&samples[lag..]).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Where the parabola through three values has its vertex, relative to the middle one.
fn vertex([before, middle, after]: [f32; 3]) -> f64 {
    f64::from((before - after) / (2.0 * (before + after - 2.0 * middle)).max(1e-20))
        .clamp(-1.0, 1.0)
}

/// The period at the start of `samples`, in samples.
fn period_at_start(samples: &[f32], rate: f64) -> Option<f64> {
    let longest = ((rate / LOWEST_HZ) as usize).min(samples.len() / 2);
    let differences: Vec<f32> = (0..longest).map(|lag| difference(samples, lag, longest)).collect();
    let normalised = differences.iter().enumerate().scan(0.0, |sum, (lag, difference)| {
        *sum += difference;
        Some(if *sum > 0.0 { difference * lag as f32 / *sum } else { 1.0 })
    });
    let normalised: Vec<f32> = normalised.collect();
    let lags = ((rate / HIGHEST_HZ) as usize).max(2)..longest.saturating_sub(1);
    let mut dips = lags.filter(|&lag| {
        normalised[lag] <= normalised[lag - 1] && normalised[lag] < normalised[lag + 1]
    });
    let deepest = dips.clone().map(|lag| normalised[lag]).fold(1.0, f32::min);
    let lag = dips
        .find(|&lag| normalised[lag] < CLEAR_DIP.max(deepest + 0.03))
        .filter(|_| deepest < FAINT_DIP)?;
    Some(lag as f64 + vertex([differences[lag - 1], differences[lag], differences[lag + 1]]))
}

/// The typical period of a recording, in samples, if it has a pitch.
pub fn period(samples: &[f32], rate: f64) -> Option<f64> {
    const PROBES: usize = 7;
    let room = samples.len().saturating_sub(2 * (rate / LOWEST_HZ) as usize);
    let mut periods: Vec<f64> = (0..PROBES)
        .filter_map(|probe| period_at_start(&samples[room * probe / PROBES..], rate))
        .collect();
    periods.sort_by(f64::total_cmp);
    periods.get(periods.len() / 2).copied().filter(|_| periods.len() > 1)
}

/// The period within 6 % of `guess` at the start of `samples`.
pub fn refine(samples: &[f32], guess: f64) -> f64 {
    let (shortest, longest) = (((guess * 0.94) as usize).max(2), (guess * 1.06) as usize + 1);
    let window = samples.len().saturating_sub(longest + 1).min((2.0 * guess) as usize);
    if window < shortest / 2 {
        return guess;
    }
    let at = |lag: usize| difference(samples, lag, window);
    let best = (shortest..=longest).map(|lag| (at(lag), lag)).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(guess, |(lowest, lag)| lag as f64 + vertex([at(lag - 1), lowest, at(lag + 1)]))
}

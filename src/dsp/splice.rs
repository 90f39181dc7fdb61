//! Finds where a recording can be joined to itself in phase, by the likeness of the two waveforms
//! (Verhelst and Roelands 1993).

/// The points that are compared, and the places that are tried, both a stride apart.
const POINTS: usize = 128;
const PLACES: usize = 64;
/// In samples. A longer stride would step over the peaks of a bright tone.
const MAX_STRIDE: usize = 24;

/// A search among stretches of one length.
#[derive(Clone, Copy)]
pub struct Splice {
    len: f64,
    stride: usize,
}

impl Splice {
    /// For stretches of `len` samples, unless they are too short to hold a tone.
    pub fn new(len: f64, rate: f32) -> Option<Self> {
        // The places then span 20 ms, a period of 50 Hz.
        let widest = ((0.02 * rate) as usize / PLACES).clamp(1, MAX_STRIDE);
        let stride = (len as usize / POINTS).min(widest);
        (stride > 0).then_some(Self { len, stride })
    }

    /// The samples that the search spans.
    pub fn span(self) -> f64 {
        (PLACES * self.stride) as f64
    }

    /// The place near `wanted` from which `samples` go on most as they do from `model`.
    pub fn find(self, samples: &[f32], model: f64, wanted: f64) -> f64 {
        if model < 0.0 {
            // Nothing lies there to compare, so both move on until something does.
            return self.find(samples, 0.0, wanted - model) + model;
        }
        let Self { len, stride } = self;
        // The fine search reaches a little beyond the coarse one at both ends.
        let room = len as usize + PLACES * stride + MAX_STRIDE;
        let highest = samples.len().saturating_sub(room);
        let lowest = ((wanted - 0.5 * self.span()) as usize).max(MAX_STRIDE).min(highest);
        if lowest < MAX_STRIDE || (model - wanted).abs() < 0.05 {
            return wanted;
        }
        let at = |index: usize| samples.get(index).copied().unwrap_or(0.0);
        let pattern: [f32; POINTS] = std::array::from_fn(|point| {
            let taper = (point + 1) * (POINTS - point);
            at(model as usize + point * stride) * taper as f32
        });
        let thinned: [f32; PLACES + POINTS] = std::array::from_fn(|n| at(lowest + n * stride));
        let coarse: [f32; PLACES] = likeness(&pattern, &thinned, 1);
        let Some(place) = highest_peak(&coarse) else { return wanted };
        let first = lowest + place.round() as usize * stride - MAX_STRIDE;
        let fine: [f32; 2 * MAX_STRIDE] = likeness(&pattern, &samples[first..], stride);
        highest_peak(&fine).map_or(wanted, |place| first as f64 + place + model.fract())
    }
}

/// For each of the first `N` places, the product of `pattern` with every `stride`th sample from there.
fn likeness<const N: usize>(pattern: &[f32], samples: &[f32], stride: usize) -> [f32; N] {
    let mut sums = [0.0; N];
    for (weight, window) in pattern.iter().zip(samples.array_windows::<N>().step_by(stride)) {
        sums.iter_mut().zip(window).for_each(|(sum, sample)| *sum += weight * sample);
    }
    sums
}

/// The place of the highest value that stands above both its neighbours, on a parabola through the three.
fn highest_peak(values: &[f32]) -> Option<f64> {
    let peaks = values.array_windows().enumerate().filter(|(_, [a, b, c])| b > a && b >= c);
    let (index, [before, top, after]) = peaks.max_by(|a, b| a.1[1].total_cmp(&b.1[1]))?;
    let offset = 0.5 * (after - before) / ((top - before) + (top - after));
    Some((index + 1) as f64 + f64::from(offset)).filter(|place| place.is_finite())
}

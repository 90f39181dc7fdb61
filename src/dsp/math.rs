//! Small conversions and curves.

use std::f64::consts::PI;

pub fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LOG2_10 / 20.0)).exp2()
}

pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(1e-10).log10()
}

#[inline(always)]
pub fn lerp(from: f32, to: f32, amount: f32) -> f32 {
    from + (to - from) * amount
}

/// Rises from 0 to 1 with no corner at either end.
#[inline(always)]
pub fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Bows the line from 0 to 1 upward by a `curve` from -1 to 1. Its middle moves by 0.45 `curve`.
#[inline(always)]
pub fn bend(x: f32, curve: f32) -> f32 {
    let [above, below, slope] = bend_terms(curve);
    x * above / (below + slope * x)
}

/// [`bend`] is the first times x, over the second plus the third times x (Schlick 1994).
#[inline(always)]
pub fn bend_terms(curve: f32) -> [f32; 3] {
    let bias = 0.9 * curve;
    [1.0 + bias, 1.0 - bias, 2.0 * bias]
}

/// Left and right gains for `pan` in -1..=1: the centre is unity and the far side falls.
#[inline(always)]
pub fn balance(pan: f32) -> [f32; 2] {
    [(1.0 - pan).clamp(0.0, 1.0), (1.0 + pan).clamp(0.0, 1.0)]
}

/// Zero for a value so small that feedback would soon make it denormal, and for NaN.
#[inline(always)]
pub fn flush(x: f32) -> f32 {
    if x.abs() > 1e-18 { x } else { 0.0 }
}

/// `floor` as an integer. The method is a library call on processors without SSE4.
#[inline(always)]
pub fn floor(x: f64) -> i64 {
    let whole = x as i64;
    whole - i64::from(whole as f64 > x)
}

/// The step a one-pole smoother takes toward its target in `elapsed` of its `time_constant`.
pub fn approach(elapsed: f32, time_constant: f32) -> f32 {
    1.0 - (-elapsed / time_constant).exp()
}

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The Kaiser window at `x` in -1..=1.
pub fn kaiser(x: f64, beta: f64) -> f64 {
    let bessel_i0 = |x: f64| {
        let terms = (1..26).scan(1.0, |term, k| {
            *term *= (x / f64::from(2 * k)).powi(2);
            Some(*term)
        });
        1.0 + terms.sum::<f64>()
    };
    bessel_i0(beta * (1.0 - x * x).max(0.0).sqrt()) / bessel_i0(beta)
}

/// The ratio of two frequencies, the same to the last bit on every system.
///
/// The systems' own `exp2` differ in that bit, and a phase adds the difference up.
#[inline(always)]
pub fn octaves_to_ratio(octaves: f32) -> f32 {
    libm::exp2f(octaves)
}

/// The frequency of a pitch on the MIDI scale, where 69 is 440 Hz.
#[inline(always)]
pub fn pitch_to_hz(pitch: f32) -> f32 {
    440.0 * octaves_to_ratio((pitch - 69.0) * (1.0 / 12.0))
}

pub fn hz_to_pitch(hz: f64) -> f32 {
    (69.0 + 12.0 * (hz / 440.0).log2()) as f32
}

/// Remembers the result of a costly function until its argument changes.
#[derive(Clone, Copy)]
pub struct Memo<A, R>(Option<(A, R)>);

impl<A, R> Default for Memo<A, R> {
    fn default() -> Self {
        Self(None)
    }
}

impl<A: Copy + PartialEq, R: Copy> Memo<A, R> {
    #[inline(always)]
    pub fn get(&mut self, argument: A, function: impl FnOnce(A) -> R) -> R {
        match self.0 {
            Some((known, result)) if known == argument => result,
            _ => self.0.insert((argument, function(argument))).1,
        }
    }
}

//! "All sound off": the whole output fades quickly, and then voices and effects start afresh.

use crate::dsp::math::smoothstep;
use crate::dsp::{BLOCK, Frame};

const FADE_SECONDS: f32 = 0.005;

pub struct SoundOff {
    len: usize,
    /// Samples left of the fade, while there is one.
    left: Option<usize>,
    /// The rest of a fade that was played ahead of time, last sample first.
    ahead: Vec<Frame>,
    spare: Vec<Frame>,
}

impl SoundOff {
    pub fn new(rate: f32) -> Self {
        let len = (FADE_SECONDS * rate) as usize;
        let [ahead, spare] = [(); 2].map(|()| Vec::with_capacity(len + 2 * BLOCK));
        Self { len, left: None, ahead, spare }
    }

    pub fn clear(&mut self) {
        self.left = None;
        self.ahead.clear();
    }

    pub fn begin(&mut self) {
        self.left.get_or_insert(self.len);
    }

    pub fn is_fading(&self) -> bool {
        self.left.is_some()
    }

    pub fn is_silent(&self) -> bool {
        self.left.is_none() && self.ahead.is_empty()
    }

    pub fn apply(&mut self, frames: &mut [Frame]) {
        if let Some(left) = &mut self.left {
            for frame in frames.iter_mut() {
                *left = left.saturating_sub(1);
                *frame = frame.map(|sample| sample * smoothstep(*left as f32 / self.len as f32));
            }
        }
        for (frame, ahead) in frames.iter_mut().zip(std::iter::from_fn(|| self.ahead.pop())) {
            *frame = [frame[0] + ahead[0], frame[1] + ahead[1]];
        }
    }

    /// Returns whether the fade has just ended.
    pub fn end_block(&mut self) -> bool {
        self.left.take_if(|left| *left == 0).is_some()
    }

    /// Keeps samples that were played ahead of time.
    pub fn keep(&mut self, [left, right]: [&[f32]; 2]) {
        let room = self.spare.capacity() - self.spare.len();
        self.spare.extend(left.iter().zip(right).map(|(&left, &right)| [left, right]).take(room));
    }

    /// Adds what was kept to the output from now on.
    pub fn play_kept(&mut self) {
        std::mem::swap(&mut self.ahead, &mut self.spare);
        self.ahead.reverse();
        self.spare.clear();
    }
}

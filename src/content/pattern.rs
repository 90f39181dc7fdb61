//! The arpeggiator's steps.

use std::ops::{Index, IndexMut, RangeInclusive};

/// What a step holds, in the order in which it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field {
    /// In % of the key's. Zero is a rest.
    Velocity,
    /// In keys.
    Pitch,
    /// In % of the gate.
    Length,
    Tie,
    /// How often the note is struck within the step.
    Ratchet,
    /// In %, as is the lane.
    Chance,
    Lane,
}

impl Field {
    pub const ALL: [Self; 7] = [
        Self::Velocity,
        Self::Pitch,
        Self::Length,
        Self::Tie,
        Self::Ratchet,
        Self::Chance,
        Self::Lane,
    ];

    pub fn range(self) -> RangeInclusive<i16> {
        match self {
            Self::Velocity | Self::Chance | Self::Lane => 0..=100,
            Self::Pitch => -24..=24,
            Self::Length => 5..=200,
            Self::Tie => 0..=1,
            Self::Ratchet => 1..=4,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step([i16; Field::ALL.len()]);

impl Default for Step {
    fn default() -> Self {
        Self([100, 0, 100, 0, 1, 100, 0])
    }
}

impl Index<Field> for Step {
    type Output = i16;

    fn index(&self, field: Field) -> &i16 {
        &self.0[field as usize]
    }
}

impl IndexMut<Field> for Step {
    fn index_mut(&mut self, field: Field) -> &mut i16 {
        &mut self.0[field as usize]
    }
}

impl Step {
    /// A percentage as a fraction of one.
    pub fn fraction(&self, field: Field) -> f32 {
        f32::from(self[field]) / 100.0
    }

    pub fn is_rest(&self) -> bool {
        self[Field::Velocity] == 0
    }

    /// Whether it goes on with the note of the step before.
    pub fn is_tied(&self) -> bool {
        self[Field::Tie] == 1 && !self.is_rest()
    }
}

/// Steps beyond its length are kept for when it is lengthened again, but not stored.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    steps: [Step; Self::MAX_STEPS],
    len: usize,
}

impl Default for Pattern {
    fn default() -> Self {
        Self { steps: Default::default(), len: 16 }
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.steps() == other.steps()
    }
}

impl Pattern {
    pub const MAX_STEPS: usize = 32;

    pub fn steps(&self) -> &[Step] {
        &self.steps[..self.len]
    }

    pub fn steps_mut(&mut self) -> &mut [Step] {
        &mut self.steps[..self.len]
    }

    pub fn resize(&mut self, len: usize) {
        self.len = len.clamp(1, Self::MAX_STEPS);
    }

    /// Where the endless repetition stands after `index` steps.
    pub fn place(&self, index: i64) -> usize {
        index.rem_euclid(self.len as i64) as usize
    }

    pub fn at(&self, index: i64) -> Step {
        self.steps[self.place(index)]
    }

    /// How many steps up to and including `index` take a new note.
    pub fn turns(&self, index: i64) -> i64 {
        let count = |steps: &[Step]| {
            steps.iter().filter(|it| !it.is_rest() && !it.is_tied()).count() as i64
        };
        index.div_euclid(self.len as i64) * count(self.steps())
            + count(&self.steps[..=self.place(index)])
    }
}

//! Reading a patch. Writing one needs every parameter's range, and so lies in `patch`.

use std::ops::Index;

use super::choice::Choice;

/// A parameter's place among the declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u16);

impl Id {
    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// A parameter of which there is one in each copy of its group.
pub trait Copies: Copy {
    fn copy(self, copy: usize) -> Id;
}

/// The value of every parameter. Indexing gives it in the parameter's unit.
///
/// A value always follows from its position (0 to 1, as hosts store it), so the plugin and the
/// renderer compute with the very same numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    pub positions: [f32; Patch::CAPACITY],
    pub values: [f32; Patch::CAPACITY],
}

impl<T: Into<Id>> Index<T> for Patch {
    type Output = f32;

    #[inline(always)]
    fn index(&self, id: T) -> &f32 {
        &self.values[id.into().index()]
    }
}

impl Patch {
    /// Room for the parameters of all generators and effects too.
    pub const CAPACITY: usize = 1024;

    #[inline(always)]
    pub fn position(&self, id: impl Into<Id>) -> f32 {
        self.positions[id.into().index()]
    }

    #[inline(always)]
    pub fn copy(&mut self, other: &Self, id: Id) {
        (self.positions[id.index()], self.values[id.index()]) = (other.position(id), other[id]);
    }

    /// A percentage as a fraction of one.
    #[inline(always)]
    pub fn fraction(&self, id: impl Into<Id>) -> f32 {
        self[id] * 0.01
    }

    #[inline(always)]
    pub fn is_on(&self, id: impl Into<Id>) -> bool {
        self[id] != 0.0
    }

    /// A whole number that is not negative, or the index of a choice.
    #[inline(always)]
    pub fn count(&self, id: impl Into<Id>) -> usize {
        self[id] as u32 as usize
    }

    #[inline(always)]
    pub fn choice<C: Choice>(&self, id: impl Into<Id>) -> C {
        C::OPTIONS[self.count(id).min(C::OPTIONS.len() - 1)].0
    }
}

/// A parameter's position and its value there.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Setting {
    pub position: f32,
    pub value: f32,
}

/// The patch as one voice hears it: its own settings where it has any, and otherwise the shared ones.
#[derive(Clone, Copy)]
pub struct VoicePatch<'a> {
    /// Switches and choices are the same for all voices.
    pub shared: &'a Patch,
    /// For each parameter its place in `own`, or a number beyond that.
    pub places: &'a [u8; Patch::CAPACITY],
    pub own: &'a [Setting],
}

impl<T: Into<Id>> Index<T> for VoicePatch<'_> {
    type Output = f32;

    #[inline(always)]
    fn index(&self, id: T) -> &f32 {
        let id = id.into();
        self.own(id).map_or(&self.shared[id], |own| &own.value)
    }
}

impl VoicePatch<'_> {
    #[inline(always)]
    fn own(&self, id: Id) -> Option<&Setting> {
        self.own.get(usize::from(self.places[id.index()]))
    }

    #[inline(always)]
    pub fn position(&self, id: impl Into<Id>) -> f32 {
        let id = id.into();
        self.own(id).map_or(self.shared.position(id), |own| own.position)
    }

    /// A percentage as a fraction of one.
    #[inline(always)]
    pub fn fraction(&self, id: impl Into<Id>) -> f32 {
        self[id] * 0.01
    }
}

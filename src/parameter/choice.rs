//! Enums that parameters choose from.

/// An enum that a parameter chooses from.
pub trait Choice: Copy + 'static {
    /// Each value with its id and its label.
    const OPTIONS: &'static [(Self, &'static str, &'static str)];
}

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $id:literal $label:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),+ }

        impl $crate::parameter::choice::Choice for $name {
            const OPTIONS: &'static [(Self, &'static str, &'static str)] = &[$((Self::$variant, $id, $label)),+];
        }
    };
}
pub(crate) use choice;

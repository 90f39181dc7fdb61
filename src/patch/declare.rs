//! The macros that parameters and their choices are declared with.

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

        impl Choice for $name {
            const OPTIONS: &'static [(Self, &'static str, &'static str)] = &[$((Self::$variant, $id, $label)),+];
        }
    };
}

/// Declares an enum of parameters that follow those ending at `$first`.
///
/// `once (prefix, name)` declares a single group, whose variants convert into an `Id`.
/// `$count times |n| (prefix, name)` declares copies, whose variants have `of(n)`.
macro_rules! group {
    ($(#[$doc:meta])* $name:ident after $first:expr, once $naming:expr, { $($body:tt)+ }) => {
        group!(@any $(#[$doc])* $name, $first, 1, _copy, $naming, { $($body)+ });

        impl From<$name> for super::Id {
            #[inline(always)]
            fn from(parameter: $name) -> Self {
                parameter.of(0)
            }
        }
    };
    ($(#[$doc:meta])* $name:ident after $first:expr, $count:literal times |$copy:ident| $naming:expr, { $($body:tt)+ }) => {
        group!(@any $(#[$doc])* $name, $first, $count, $copy, $naming, { $($body)+ });
    };
    (@any $(#[$doc:meta])* $name:ident, $first:expr, $count:literal, $copy:ident, $naming:expr, { $($variant:ident = $spec:expr),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),+ }

        impl $name {
            pub const COPIES: usize = $count;
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub(super) const END: u16 = $first + (Self::COPIES * Self::ALL.len()) as u16;

            #[inline(always)]
            pub const fn of(self, copy: usize) -> super::Id {
                super::Id($first + (copy.wrapping_rem(Self::COPIES) * Self::ALL.len()) as u16 + self as u16)
            }

            pub(super) fn specs() -> Vec<super::Spec> {
                let copy = |$copy: usize| {
                    let (prefix, name) = $naming;
                    [$($spec),+].map(|spec| spec.within(&prefix, &name))
                };
                (0..Self::COPIES).flat_map(copy).collect()
            }
        }
    };
}

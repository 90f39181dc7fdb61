//! The macros that parameters are declared with.

/// Where a group's parameters start. Whoever lists the group says so, with [`place!`].
pub trait Placed {
    const FIRST: u16;
}

/// Declares an enum of parameters.
///
/// `once (prefix, name)` declares a single group, whose variants convert into an `Id`.
/// `$count times |n| (prefix, name)` declares copies, whose variants have `of(n)`.
macro_rules! group {
    ($(#[$doc:meta])* $name:ident, once $naming:expr, { $($body:tt)+ }) => {
        group!(@any $(#[$doc])* $name, 1, _copy, $naming, { $($body)+ });

        impl From<$name> for $crate::parameter::Id {
            #[inline(always)]
            fn from(parameter: $name) -> Self {
                parameter.of(0)
            }
        }
    };
    ($(#[$doc:meta])* $name:ident, $count:literal times |$copy:ident| $naming:expr, { $($body:tt)+ }) => {
        group!(@any $(#[$doc])* $name, $count, $copy, $naming, { $($body)+ });

        impl $crate::parameter::Copies for $name {
            #[inline(always)]
            fn copy(self, copy: usize) -> $crate::parameter::Id {
                self.of(copy)
            }
        }
    };
    (@any $(#[$doc:meta])* $name:ident, $count:literal, $copy:ident, $naming:expr, { $($variant:ident = $spec:expr),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),+ }

        impl $name {
            pub const COPIES: usize = $count;
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub const END: u16 = Self::ALL[0].of(0).0 + (Self::COPIES * Self::ALL.len()) as u16;

            #[inline(always)]
            pub const fn of(self, copy: usize) -> $crate::parameter::Id {
                let first = <Self as $crate::parameter::declare::Placed>::FIRST;
                $crate::parameter::Id(first + (copy.wrapping_rem(Self::COPIES) * Self::ALL.len()) as u16 + self as u16)
            }

            /// The copy and the parameter that `id` is, if it is one of these.
            #[allow(dead_code, reason = "few groups are searched")]
            pub fn find(id: $crate::parameter::Id) -> Option<(usize, Self)> {
                let offset = id.index().checked_sub(Self::ALL[0].of(0).index())?;
                (id.0 < Self::END).then(|| (offset / Self::ALL.len(), Self::ALL[offset % Self::ALL.len()]))
            }

            pub fn specs() -> Vec<$crate::parameter::spec::Spec> {
                use $crate::parameter::spec::*;
                let copy = |$copy: usize| {
                    let (prefix, name) = $naming;
                    [$($spec),+].map(|spec: Spec| spec.within(&prefix, &name))
                };
                (0..Self::COPIES).flat_map(copy).collect()
            }
        }
    };
}
pub(crate) use group;

/// Places groups one after another from `$first` on, and defines their `specs()` and their `END`.
macro_rules! place {
    (@from $first:expr;) => {
        pub const END: u16 = $first;
    };
    (@from $first:expr; $group:ty $(, $rest:ty)*) => {
        impl $crate::parameter::declare::Placed for $group {
            const FIRST: u16 = $first;
        }
        $crate::parameter::declare::place!(@from <$group>::END; $($rest),*);
    };
    ($first:expr; $($group:ty),+ $(,)?) => {
        pub fn specs() -> Vec<$crate::parameter::spec::Spec> {
            [$(<$group>::specs()),+].concat()
        }
        $crate::parameter::declare::place!(@from $first; $($group),+);
    };
}
pub(crate) use place;

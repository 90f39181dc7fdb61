//! Makes enums of the list of generators, so that a voice holds any of them without a box.

/// Each entry is a variant's name, its generator and the group of its parameters.
macro_rules! generators {
    ($($name:ident: $module:ident::$generator:ident, $group:ident;)+) => {
        pub mod parameters {
            $(pub use super::$module::$group;)+
        }

        $crate::parameter::declare::place!($crate::parameter::END; $($module::$group),+);

        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum GeneratorKind { $($name),+ }

        impl $crate::parameter::Choice for GeneratorKind {
            const OPTIONS: &[(Self, &str, &str)] =
                &[$((Self::$name, Self::$name.descriptor().id, Self::$name.descriptor().label)),+];
        }

        impl GeneratorKind {
            #[inline(always)]
            pub const fn descriptor(self) -> Descriptor {
                match self { $(Self::$name => $module::$generator::DESCRIPTOR),+ }
            }

            pub fn configure(self, setup: &Setup) -> (Switches, Traits) {
                match self {
                    $(Self::$name => {
                        let (switches, traits) = $module::$generator::configure(setup);
                        (Switches::$name(switches), traits)
                    })+
                }
            }
        }

        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Switches { $($name(<$module::$generator as Generator>::Switches)),+ }

        impl Switches {
            #[inline(always)]
            pub fn kind(&self) -> GeneratorKind {
                match self { $(Self::$name(_) => GeneratorKind::$name),+ }
            }
        }

        /// Its methods are those of [`Generator`]. With another's switches they do nothing.
        #[repr(u8)]
        #[expect(clippy::large_enum_variant, reason = "the audio thread cannot box")]
        pub enum AnyGenerator { $($name($module::$generator)),+ }

        impl AnyGenerator {
            /// Puts a new one in `place`. Returning it would move as many bytes as the largest has.
            #[inline(never)]
            pub fn start(place: &mut Option<Self>, source: &Source<Switches>) {
                match (place, source.switches) {
                    $((Some(Self::$name(it)), Switches::$name(own)) => it.restart(&source.with(own)),)+
                    $((place, Switches::$name(own)) => {
                        *place = Some(Self::$name(registry::apart(|| Generator::new(&source.with(own)))))
                    })+
                }
            }

            /// Puts a copy in `place`, likewise.
            pub fn carry_on(place: &mut Option<Self>, old: &Self) {
                match (place, old) {
                    $((Some(Self::$name(it)), Self::$name(old)) => it.carry_on(old),)+
                    $((place, Self::$name(old)) => *place = Some(Self::$name(registry::apart(|| old.clone()))),)+
                }
            }

            pub fn kind(&self) -> GeneratorKind {
                match self { $(Self::$name(_) => GeneratorKind::$name),+ }
            }

            #[inline(always)]
            pub fn prepare(&mut self, source: &Source<Switches>) {
                match (self, source.switches) {
                    $((Self::$name(it), Switches::$name(own)) => it.prepare(&source.with(own)),)+
                    _ => {}
                }
            }

            #[inline(always)]
            pub fn render(&mut self, source: &Source<Switches>, memory: Memory, output: &mut Output) {
                match (self, source.switches) {
                    $((Self::$name(it), Switches::$name(own)) => it.render(&source.with(own), memory, output),)+
                    _ => {}
                }
            }

            pub fn add_plain(&self, source: &Source<Switches>, gain: Ramp, out: &mut [f32]) {
                match (self, source.switches) {
                    $((Self::$name(it), Switches::$name(own)) => it.add_plain(&source.with(own), gain, out),)+
                    _ => {}
                }
            }

            #[inline(always)]
            pub fn is_spent(&self) -> bool {
                match self { $(Self::$name(it) => it.is_spent()),+ }
            }

            pub fn playheads(&self, show: &mut dyn FnMut(Playhead)) {
                match self { $(Self::$name(it) => it.playheads(show)),+ }
            }
        }
    };
}
pub(super) use generators;

/// Makes a value out of line, so that the compiler moves it into an enum by its own size.
#[inline(never)]
pub(super) fn apart<T>(make: impl FnOnce() -> T) -> T {
    make()
}

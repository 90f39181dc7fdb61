//! What the sum of the voices passes. Each effect declares its own parameters and controls.

pub mod compressor;
mod delay;
pub mod distortion;
pub mod filters;
mod flanger;
pub mod hall;
mod interface;
mod limiter;
mod output;
pub mod phaser;
pub mod reverb;
pub mod rooms;
mod tremolo;

pub use interface::{Context, Descriptor, Display, Effect, Panel, Reading};

/// Each entry is a module with a `Processor`, and the groups of its parameters.
macro_rules! effects {
    ($($module:ident: [$($group:ident),*];)+) => {
        #[allow(unused_imports, reason = "few groups are named outside their effect")]
        pub mod parameters {
            $($(pub use super::$module::$group;)*)+
        }

        crate::parameter::declare::place!(crate::generator::END; $($($module::$group,)*)+);

        /// Where the ids of each effect's groups lie.
        pub const IDS: &[&[std::ops::Range<u16>]] =
            &[$(&[$($module::$group::ALL[0].of(0).0..$module::$group::END),*]),+];

        pub const EFFECTS: &[Descriptor] = &[$(interface::describe::<$module::Processor>()),+];
    };
}

// Add an effect here, in the default order.
effects! {
    tremolo: [Tremolo];
    filters: [Cut, Peak];
    distortion: [Distortion];
    phaser: [Phaser];
    flanger: [Flanger];
    compressor: [Compressor];
    delay: [Delay];
    reverb: [Reverb];
    hall: [];
    output: [];
    limiter: [Limiter];
}

/// Samples for which the effects sound on after their input ends.
pub fn tail(context: &Context) -> f32 {
    EFFECTS.iter().map(|effect| (effect.tail)(context)).sum()
}

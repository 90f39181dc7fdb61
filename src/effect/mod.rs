//! What the sum of the voices passes. Each effect declares its own parameters and controls.

mod delay;
pub mod filters;
mod flanger;
mod interface;
mod limiter;
mod output;
pub mod reverb;
pub mod rooms;
mod tremolo;

pub use interface::{Context, Descriptor, Display, Effect, Panel};

/// Each entry is a module with a `Processor`, and the groups of its parameters.
macro_rules! effects {
    ($($module:ident: [$($group:ident),*];)+) => {
        pub mod parameters {
            $($(pub use super::$module::$group;)*)+
        }

        crate::parameter::declare::place!(crate::generator::END; $($($module::$group,)*)+);

        pub const EFFECTS: &[Descriptor] = &[$(interface::describe::<$module::Processor>()),+];
    };
}

// Add an effect here, in signal order.
effects! {
    tremolo: [Tremolo];
    filters: [Cut, Peak];
    flanger: [Flanger];
    delay: [Delay];
    reverb: [Reverb];
    output: [];
    limiter: [Limiter];
}

/// Samples for which the effects sound on after their input ends.
pub fn tail(context: &Context) -> f32 {
    EFFECTS.iter().map(|effect| (effect.tail)(context)).sum()
}

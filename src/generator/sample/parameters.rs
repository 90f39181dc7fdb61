//! The sample player's parameters, switches and controls.

use crate::content::{Direction, SourceContent};
use crate::parameter::card::{Card, card};
use crate::parameter::choice::choice;
use crate::parameter::declare::group;
use crate::parameter::spec::Unit::*;
use crate::parameter::{Patch, SOURCES, Src};

pub type Source<'a> = crate::generator::block::Source<'a, Switches>;

choice!(Looping { Off = "off" "Off", Forward = "forward" "Forward", PingPong = "pingpong" "Ping-pong" });

group!(Sampler, 2 times |n| SOURCES[n], {
    Start = percent("start", "Start", 0.0, "Where the sample starts.").named("Sample Start"),
    End = percent("end", "End", 100.0, "Where the sample ends.").named("Sample End"),
    Reverse = switch("reverse", "Reverse", false, "Plays from the end to the start."),
    Loop = choice("loop", "Loop", Looping::Off, "Repeats a stretch of the sample, forward or back and forth."),
    LoopStart = percent("loop_start", "From", 0.0, "Where the loop starts.").named("Loop Start"),
    LoopEnd = percent("loop_end", "To", 100.0, "Where the loop ends.").named("Loop End"),
    LoopFade = cubic("loop_fade", "Fade", [0.0, 2000.0, 10.0], Ms, "The crossfade that hides the loop's seam.").named("Loop Crossfade"),
    LoopRelease = switch("loop_release", "Play on", false, "Leaves the loop when the key is let go, and plays on to the end.").named("Loop Release"),
    LoopBackward = switch("loop_backward", "Backward", false, "Turns round at the end of a forward loop, and repeats it backward.").named("Loop Backward"),
    OwnDynamics = switch("sfz_env", "SFZ env", true, "An SFZ instrument follows its own envelopes and velocity curves. Off leaves both to the amplifier.").named("SFZ Envelope"),
});

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Switches {
    pub reverse: bool,
    pub looping: Option<Direction>,
}

impl Switches {
    pub fn new(source: usize, patch: &Patch) -> Self {
        let looping = match patch.choice(Sampler::Loop.of(source)) {
            Looping::Off => Option::None,
            Looping::Forward if patch.is_on(Sampler::LoopBackward.of(source)) => {
                Some(Direction::Backward)
            }
            Looping::Forward => Some(Direction::Forward),
            Looping::PingPong => Some(Direction::PingPong),
        };
        Self { reverse: patch.is_on(Sampler::Reverse.of(source)), looping }
    }
}

pub fn controls(patch: &Patch, source: usize, content: &SourceContent) -> Vec<Card> {
    let (zones, id) = (content.zones(), |parameter: Sampler| parameter.of(source));
    let looping = patch.choice::<Looping>(id(Sampler::Loop));
    let loops = looping != Looping::Off;
    let sample = [
        (zones.needs_root(), Src::Root.of(source)),
        (true, id(Sampler::Start)),
        (true, id(Sampler::End)),
        (true, id(Sampler::Reverse)),
        (zones.has_regions, id(Sampler::OwnDynamics)),
    ];
    let repeat = [
        (true, id(Sampler::Loop)),
        (loops, id(Sampler::LoopRelease)),
        (looping == Looping::Forward, id(Sampler::LoopBackward)),
        (loops, id(Sampler::LoopStart)),
        (loops, id(Sampler::LoopEnd)),
        (loops, id(Sampler::LoopFade)),
    ];
    vec![card("Sample", sample), card("Loop", repeat)]
}

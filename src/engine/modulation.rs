//! Modulators, and the slots that route them to parameters.

use arrayvec::ArrayVec;

use crate::content::{Content, colour_modulators};
use crate::dsp::envelope::{Adsr, Envelope};
use crate::dsp::lfo::Shape;
use crate::dsp::math::{Memo, smoothstep};
use crate::dsp::{Machine, random};
use crate::patch::{COUNT, Env, Filter, Id, Lfo, Macro, Modulator, Patch, Slot};
use crate::performance::{Channels, Clocks, Expression, Expressions, Note};

const LFOS: [Modulator; 3] = [Modulator::Lfo1, Modulator::Lfo2, Modulator::Lfo3];
const ENVELOPES: [Modulator; 3] =
    [Modulator::AmpEnvelope, Modulator::Envelope2, Modulator::Envelope3];
/// Parameters that a host may modulate on one note at a time.
const MAX_OFFSETS: usize = 16;

pub type Values = [f32; Modulator::COUNT];

#[derive(Clone, Copy)]
struct Route {
    source: Modulator,
    target: Id,
    amount: Id,
    /// Whether no earlier route has this target.
    first: bool,
}

pub struct Matrix {
    /// Routes to amounts come before the routes that use those amounts.
    routes: ArrayVec<Route, { Slot::COPIES }>,
    /// A bit for each modulator in use.
    used: u32,
    /// Parameters that a host has modulated for single notes.
    per_voice: [bool; COUNT],
    /// The values that the bus saw last. Those of macros and colours hold for every voice.
    pub values: Values,
    pub live_colour: Option<[u8; 3]>,
    colour: Memo<[u8; 3], [f32; 3]>,
}

impl Default for Matrix {
    fn default() -> Self {
        Self {
            routes: ArrayVec::new(),
            used: 0,
            per_voice: [false; COUNT],
            values: [0.0; Modulator::COUNT],
            live_colour: None,
            colour: Memo::default(),
        }
    }
}

impl Matrix {
    pub fn clear(&mut self) {
        (self.per_voice, self.values) = ([false; COUNT], [0.0; Modulator::COUNT]);
    }

    /// Reads the slots of `base`, and takes the modulation of the old routes out of `live`.
    pub fn rewire(&mut self, base: &Patch, live: &mut Patch) {
        self.routes.drain(..).for_each(|route| live.copy(base, route.target));
        for slot in 0..Slot::COPIES {
            if let Some((source, target)) = base.route(slot) {
                self.routes.push(Route {
                    source,
                    target,
                    amount: Slot::Amount.of(slot),
                    first: false,
                });
            }
        }
        // Amounts come first, the last slot's before the others.
        self.routes.sort_unstable_by_key(|route| {
            (route.target.spec().family() != "Mod", std::cmp::Reverse(route.target), route.amount)
        });
        for index in 0..self.routes.len() {
            self.routes[index].first =
                index == 0 || self.routes[index - 1].target != self.routes[index].target;
        }
        let filter = u32::from(base.is_on(Filter::On)) << Modulator::Envelope2 as u32;
        self.used = self.routes.iter().fold(filter, |used, route| used | 1 << route.source as u32);
    }

    /// Returns whether this is news.
    pub fn note_per_voice_target(&mut self, target: Id) -> bool {
        !std::mem::replace(&mut self.per_voice[target.index()], true)
    }

    /// Whether a host has modulated a parameter for single notes.
    pub fn host_moves(&self, id: Id) -> bool {
        self.per_voice[id.index()]
    }

    /// Whether anything modulates a parameter.
    pub fn moves(&self, id: Id) -> bool {
        self.host_moves(id) || self.routes.iter().any(|route| route.target == id)
    }

    #[inline(always)]
    fn uses(&self, modulator: Modulator) -> bool {
        self.used >> modulator as u32 & 1 == 1
    }

    pub fn update_shared(&mut self, base: &Patch, content: &Content, clocks: &Clocks) {
        for index in 0..Macro::COPIES {
            self.values[Modulator::Macro1 as usize + index] = base.fraction(Macro::Value.of(index));
        }
        if self.used >> Modulator::Hue as u32 != 0 {
            let colour =
                self.live_colour.unwrap_or_else(|| content.picture.colour_at(clocks.seconds));
            self.values[Modulator::Hue as usize..]
                .copy_from_slice(&self.colour.get(colour, colour_modulators));
        }
    }

    /// Makes `live` the patch `base` as `values` and a note's `offsets` modulate it.
    #[inline(always)]
    fn apply(&self, values: &Values, offsets: &[(Id, f32)], base: &Patch, live: &mut Patch) {
        for &(target, offset) in offsets {
            live.set_position(target, base.position(target) + offset);
        }
        let mut position = 0.0;
        for route in &self.routes {
            if route.first {
                position = base.position(route.target)
                    + offsets
                        .iter()
                        .find(|offset| offset.0 == route.target)
                        .map_or(0.0, |offset| offset.1);
            }
            position += live.fraction(route.amount) * values[route.source as usize];
            live.set_position(route.target, position);
        }
    }

    /// The bus follows the newest voice, and what was last seen of it once it has ended.
    pub fn apply_to_bus(
        &mut self,
        newest: Option<&Modulators>,
        channels: &Channels,
        clocks: &Clocks,
        base: &Patch,
        live: &mut Patch,
    ) {
        if let Some(voice) = newest {
            self.values[..Modulator::Macro1 as usize]
                .copy_from_slice(&voice.values[..Modulator::Macro1 as usize]);
        } else {
            ENVELOPES.into_iter().for_each(|envelope| self.values[envelope as usize] = 0.0);
            for (index, lfo) in LFOS.into_iter().enumerate() {
                self.values[lfo as usize] = base
                    .choice::<Shape>(Lfo::Shape.of(index))
                    .at(clocks.cycles(Lfo::Rate.of(index)), index as u64);
            }
            read_expressions(channels.latest(), &mut self.values);
        }
        self.apply(&self.values, &[], base, live);
    }
}

#[inline(always)]
fn read_expressions(expressions: &Expressions, values: &mut Values) {
    values[Modulator::Wheel as usize] = expressions[Expression::Wheel].min(1.0);
    values[Modulator::Pressure as usize] = expressions[Expression::Pressure].min(1.0);
    values[Modulator::Timbre as usize] = expressions[Expression::Timbre].min(1.0);
}

#[inline(always)]
pub fn adsr(patch: &Patch, index: usize, machine: Machine) -> Adsr {
    let times =
        [patch[Env::Attack.of(index)], patch[Env::Decay.of(index)], patch[Env::Release.of(index)]];
    Adsr::new(times, patch.fraction(Env::Sustain.of(index)), 1000.0 / machine.rate)
}

/// One voice's own modulators.
#[derive(Clone, Default)]
pub struct Modulators {
    pub values: Values,
    /// Envelopes 2 and 3, at the end of the block.
    pub envelopes: [Envelope; 2],
    /// Cycles gone by.
    pub lfos: [f64; 3],
    lfo_hz: [f64; 3],
    /// In samples, both.
    lfo_fade: [f32; 3],
    age: f32,
    seed: u64,
    offsets: ArrayVec<(Id, f32), MAX_OFFSETS>,
}

/// What a voice's modulators are updated from.
pub struct Inputs<'a> {
    pub matrix: &'a Matrix,
    pub clocks: &'a Clocks,
    pub base: &'a Patch,
    pub expressions: &'a Expressions,
    pub amp: &'a Envelope,
    pub machine: Machine,
}

impl Modulators {
    pub fn new(note: &Note, seed: u64) -> Self {
        let mut modulators = Self { seed, ..Self::default() };
        modulators.values[Modulator::Velocity as usize] = note.velocity;
        modulators.values[Modulator::Random as usize] = 2.0 * random::unit(seed, 0) - 1.0;
        modulators.follow_key(note.key);
        modulators
    }

    /// The key modulator is zero at middle C and reaches ±1 five octaves away.
    pub fn follow_key(&mut self, key: u8) {
        self.values[Modulator::Key as usize] = (f32::from(key) - 60.0) / 60.0;
    }

    pub fn set_offset(&mut self, target: Id, offset: f32) {
        self.offsets.retain(|known| known.0 != target);
        // One too many is ignored.
        let _ = self.offsets.try_push((target, offset));
    }

    /// Moves the envelopes on by `samples`. With no routes there is nothing else to move.
    #[inline(always)]
    pub fn pass_time(&mut self, samples: f32, inputs: &Inputs) {
        self.age += samples;
        for index in
            (0..self.envelopes.len()).filter(|index| inputs.matrix.uses(ENVELOPES[index + 1]))
        {
            self.envelopes[index].advance(samples);
            self.values[ENVELOPES[index + 1] as usize] = self.envelopes[index].level();
        }
    }

    /// Moves on by `samples`, and makes `live` this voice's patch.
    pub fn advance(&mut self, samples: f32, inputs: &Inputs, live: &mut Patch) {
        let &Inputs { matrix, clocks, base, machine, .. } = inputs;
        self.pass_time(samples, inputs);
        if !matrix.routes.is_empty() {
            self.values[Modulator::AmpEnvelope as usize] = inputs.amp.level();
            self.values[Modulator::Macro1 as usize..]
                .copy_from_slice(&matrix.values[Modulator::Macro1 as usize..]);
            read_expressions(inputs.expressions, &mut self.values);
            for index in (0..LFOS.len()).filter(|&index| matrix.uses(LFOS[index])) {
                let own = self.lfos[index] + self.lfo_hz[index] * f64::from(samples / machine.rate);
                let (cycles, seed) = if base.is_on(Lfo::Shared.of(index)) {
                    (clocks.cycles(Lfo::Rate.of(index)), 0)
                } else {
                    (own, self.seed << 2)
                };
                let swell = if self.age >= self.lfo_fade[index] {
                    1.0
                } else {
                    smoothstep(self.age / self.lfo_fade[index])
                };
                self.lfos[index] = cycles;
                self.values[LFOS[index] as usize] = swell
                    * base.choice::<Shape>(Lfo::Shape.of(index)).at(cycles, seed + index as u64);
            }
        }
        matrix.apply(&self.values, &self.offsets, base, live);

        // The modulators' own settings may be modulated, so they take effect a block later.
        for (index, envelope) in self
            .envelopes
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| matrix.uses(ENVELOPES[index + 1]))
        {
            envelope.set(adsr(live, index + 1, machine), true);
        }
        for index in (0..LFOS.len()).filter(|&index| matrix.uses(LFOS[index])) {
            (self.lfo_hz[index], self.lfo_fade[index]) = (
                clocks.hz(live, Lfo::Rate.of(index), live[Lfo::Rate.of(index)]),
                machine.samples(live[Lfo::Fade.of(index)]),
            );
        }
    }

    /// Whether the voice's patch is simply the base.
    #[inline(always)]
    pub fn leave_patch_alone(&self, matrix: &Matrix) -> bool {
        matrix.routes.is_empty() && self.offsets.is_empty()
    }

    /// Takes this voice's host modulation out of `live` again.
    #[inline(always)]
    pub fn withdraw(&self, base: &Patch, live: &mut Patch) {
        self.offsets.iter().for_each(|offset| live.copy(base, offset.0));
    }
}

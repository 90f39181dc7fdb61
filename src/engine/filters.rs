//! The voices' two filters, and the ways between them.

use arrayvec::ArrayVec;

use super::topology::Topology;
use crate::dsp::filter::{Batch, BoostMemory, Comb, Controls, Job, Memory, Model, Ratios};
use crate::dsp::math::{Memo, lerp};
use crate::dsp::ramp::Ramp;
use crate::dsp::{BLOCK, MAX_BLOCK, Machine, mix};
use crate::parameter::VoicePatch;
use crate::patch::{Filter, FilterRouting};

const DC_CORNER_HZ: f32 = 4.0;
/// The input gain at full drive, and the reach of full modulation by B, in octaves.
const MAX_DRIVE_LOG2: f32 = 5.0;
const MAX_FM_OCTAVES: f32 = 4.0;
/// A slot's delay lines together hold this long. Its combs and their channels share them.
const LINES_SECONDS: f32 = 0.3;

/// A voice's rows beside its main ones. They last only while its batch is rendered.
pub struct Side<'a> {
    /// Each channel on the way through the second filter.
    pub second: &'a mut [f32],
    /// What passes by the filters.
    pub direct: &'a mut [f32],
    /// B's wave.
    pub modulator: &'a mut [f32],
}

impl<'a> Side<'a> {
    pub const ROWS: usize = 4;

    #[inline(always)]
    pub fn of(rows: &'a mut [f32], topology: &Topology) -> Self {
        let len = BLOCK * topology.factor;
        let (direct, rest) = rows.split_at_mut(len);
        let (modulator, second) = rest.split_at_mut(len);
        Self { second: &mut second[..len * topology.channels()], direct, modulator }
    }
}

/// One filter of one voice.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct VoiceFilter {
    pub controls: Controls,
    memory: [Memory; 2],
    drive: Memo<f32, f32>,
    /// In octaves.
    fm: Ramp,
    combs: [Comb; 2],
    boosts: [BoostMemory; 2],
}

impl VoiceFilter {
    /// Follows the settings of filter `copy`, for a note at `pitch` with envelope 2 at `envelope`.
    #[inline(always)]
    pub fn aim(
        &mut self,
        patch: &VoicePatch,
        copy: usize,
        model: Model,
        [pitch, envelope]: [f32; 2],
        first: bool,
    ) {
        let (fraction, controls) =
            (|parameter: Filter| patch.fraction(parameter.of(copy)), &mut self.controls);
        let semitones = (pitch - 60.0) * fraction(Filter::KeyTracking)
            + envelope * patch[Filter::Envelope.of(copy)];
        let [low, high] = Filter::CUTOFFS_HZ.map(f32::log2);
        let octaves =
            lerp(low, high, patch.position(Filter::Cutoff.of(copy))) + semitones * (1.0 / 12.0);
        controls.cutoff.aim(octaves.clamp(10f32.log2(), 22_000f32.log2()), first);
        controls.resonance.aim(fraction(Filter::Resonance), first);
        if model.saturates() {
            controls.drive.aim(
                self.drive.get(fraction(Filter::Drive), |it| (MAX_DRIVE_LOG2 * it).exp2()),
                first,
            );
        } else if model.morphs() {
            controls.morph.aim(fraction(Filter::Morph), first);
        }
        self.fm.aim(MAX_FM_OCTAVES * fraction(Filter::Fm), first);
    }
}

/// A voice of a batch: its slot, and where its main rows and its side rows start.
#[derive(Clone, Copy)]
pub struct Member {
    pub slot: usize,
    pub main: usize,
    pub side: usize,
}

pub struct Filters {
    machine: Machine,
    pub voices: Vec<[VoiceFilter; 2]>,
    lines: Vec<f32>,
    octaves: Vec<f32>,
    ratios: Box<Ratios>,
}

impl Filters {
    pub fn new(machine: Machine, slots: usize) -> Self {
        let lines = ((LINES_SECONDS * machine.rate) as usize).next_power_of_two();
        Self {
            machine,
            voices: vec![Default::default(); slots],
            lines: vec![0.0; slots * lines],
            octaves: vec![0.0; MAX_BLOCK],
            ratios: Box::new([[1.0; _]; _]),
        }
    }

    /// The delay line of a slot's filter and channel.
    fn line(
        &self,
        topology: &Topology,
        slot: usize,
        copy: usize,
        channel: usize,
    ) -> std::ops::Range<usize> {
        let both = topology.filters.iter().all(|model| model.and_then(Model::comb_sign).is_some());
        let of_slot = self.lines.len() / self.voices.len();
        let len = of_slot / (topology.channels() << usize::from(both));
        let start =
            slot * of_slot + (usize::from(both) * copy * topology.channels() + channel) * len;
        start..start + len
    }

    /// Goes on from `old` in a slot, with the filters that are the same in both topologies.
    pub fn carry_on(&mut self, old: &Self, slot: usize, [before, after]: [&Topology; 2]) {
        for copy in 0..1 + usize::from(after.has_second_way()) {
            let mut filter = old.voices[slot][copy];
            if before.filters[copy] != after.filters[copy]
                || (before.routing != after.routing && copy == 1)
            {
                filter = VoiceFilter { combs: [Comb::joining(); 2], ..VoiceFilter::default() };
            } else if !before.stereo {
                (filter.memory[1], filter.combs[1]) = (filter.memory[0], filter.combs[0]);
                filter.boosts[1] = filter.boosts[0];
            }
            for channel in (0..after.channels())
                .filter(|_| after.filters[copy].and_then(Model::comb_sign).is_some())
            {
                let from = old.line(before, slot, copy, channel.min(before.channels() - 1));
                let to = self.line(after, slot, copy, channel);
                filter.combs[channel].carry_on(&old.lines[from], &mut self.lines[to]);
            }
            self.voices[slot][copy] = filter;
        }
    }

    /// Filters a batch of voices, and leaves each one's sound in its main rows.
    pub fn run(&mut self, topology: &Topology, batch: &[Member], rows: &mut [f32]) {
        let len = BLOCK * topology.factor;
        let (size, is_series) =
            (len * topology.channels(), topology.routing == FilterRouting::Series);
        let second = |member: &Member| member.side + 2 * len;
        if topology.routing == FilterRouting::Parallel {
            batch.iter().for_each(|it| rows.copy_within(it.main..it.main + size, second(it)));
        }
        let has_second = topology.has_second_way();
        self.run_one(topology, 0, !(is_series && has_second), batch, |it| it.main, rows);
        if has_second {
            self.run_one(
                topology,
                1,
                true,
                batch,
                |it| if is_series { it.main } else { second(it) },
                rows,
            );
        }
        for member in batch.iter().filter(|_| !is_series || topology.sub_is_direct) {
            let (main, side) = rows.split_at_mut(member.side);
            let (main, Side { second, direct, .. }) =
                (&mut main[member.main..][..size], Side::of(side, topology));
            if !is_series {
                mix::add(self.machine.isa, second, Ramp::UNITY, main);
            }
            for row in main.chunks_exact_mut(len).filter(|_| topology.sub_is_direct) {
                mix::add(self.machine.isa, direct, Ramp::UNITY, row);
            }
        }
    }

    /// The one that `is_last` on its way also blocks DC.
    #[inline(always)]
    fn run_one(
        &mut self,
        topology: &Topology,
        copy: usize,
        is_last: bool,
        batch: &[Member],
        start: impl Fn(&Member) -> usize,
        rows: &mut [f32],
    ) {
        let (Machine { isa, rate }, model) = (self.machine, topology.filters[copy]);
        let (len, rate, has_fm) =
            (BLOCK * topology.factor, rate * topology.factor as f32, topology.filter_fm[copy]);
        let dc_corner =
            (is_last && topology.blocks_dc).then(|| std::f32::consts::TAU * DC_CORNER_HZ / rate);
        let (boost, saturates) =
            (topology.filter_boosts[copy], model.is_some_and(Model::saturates));
        if model.is_none() && dc_corner.is_none() && boost == 1 {
            return;
        }
        let job = Job { model, dc_corner, row_len: len, boost: 1, sample_seconds: rate.recip() };
        let (mut lanes, mut owners) =
            (Batch::default(), ArrayVec::<(usize, usize), { Batch::ROWS }>::new());
        for member in batch {
            if has_fm {
                self.octaves[..len].fill(0.0);
                mix::add(
                    isa,
                    &rows[member.side + len..][..len],
                    self.voices[member.slot][copy].fm,
                    &mut self.octaves[..len],
                );
            }
            for channel in 0..topology.channels() {
                let start = start(member) + channel * len;
                if let Some(sign) = model.and_then(Model::comb_sign) {
                    let line = self.line(topology, member.slot, copy, channel);
                    let VoiceFilter { controls, combs, .. } = &mut self.voices[member.slot][copy];
                    let octaves = has_fm.then_some(&self.octaves[..len]);
                    combs[channel].run(
                        sign,
                        controls,
                        rate,
                        octaves,
                        &mut self.lines[line],
                        &mut rows[start..][..len],
                    );
                } else if has_fm {
                    Batch::modulate(isa, &self.octaves[..len], owners.len(), &mut self.ratios);
                }
                let filter = &self.voices[member.slot][copy];
                lanes.push(&job, start, &filter.controls, &filter.memory[channel]);
                owners.push((member.slot, channel));
            }
        }
        let ratios = has_fm.then_some(&*self.ratios);
        if boost == 1 || !saturates {
            lanes.run(isa, &job, ratios, rows);
        }
        if boost > 1 {
            let sample_seconds = job.sample_seconds / boost as f32;
            let job =
                Job { boost, sample_seconds, dc_corner: dc_corner.filter(|_| saturates), ..job };
            let mut memory = [BoostMemory::default(); Batch::ROWS];
            for (memory, &(slot, channel)) in memory.iter_mut().zip(&owners) {
                *memory = self.voices[slot][copy].boosts[channel];
            }
            lanes.run_boosted(isa, &job, ratios, &mut memory, rows);
            for (memory, &(slot, channel)) in memory.iter().zip(&owners) {
                self.voices[slot][copy].boosts[channel] = *memory;
            }
        }
        for (lane, &(slot, channel)) in owners.iter().enumerate() {
            self.voices[slot][copy].memory[channel] = lanes.memory(lane);
        }
    }
}

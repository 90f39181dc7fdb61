//! The granular source. Grains are made as they are due, so every control acts on held notes.

use arrayvec::ArrayVec;

use super::block::Source;
use super::block::Traits;
use super::interface::{Descriptor, Display, Generator, Material, Playhead, Setup};
use super::output::{MAX_SAMPLE_SPEED, Memory, Output};
use crate::content::{Amount, Ranking, Sample, SourceContent, Zone, ZoneMap};
use crate::dsp::BLOCK;
use crate::dsp::grain_window::Window;
use crate::dsp::math::{approach, flush, lerp, octaves_to_ratio};
use crate::dsp::ramp::Ramp;
use crate::dsp::random::Random;
use crate::dsp::simd::{Isa, widen};
use crate::dsp::sinc::Kernel;
use crate::dsp::splice::Splice;
use crate::dsp::spline::Path;
use crate::parameter::card::Card;
use crate::parameter::choice::choice;
use crate::parameter::declare::group;
use crate::parameter::{Patch, SOURCES, Src};

choice!(GrainOrder {
    Forward = "forward" "Forward", Random = "random" "Random", Loudness = "loudness" "Loudness", Brightness = "brightness" "Brightness",
});

group!(Granular, 2 times |n| SOURCES[n], {
    Size = log("grain_size", "Size", [0.1, 500.0, 80.0], Unit::Ms, "The length of a grain, the same on every key.").named("Grain Size"),
    Overlap = linear("grain_overlap", "Overlap", [-500.0, 90.0, 50.0], Unit::Percent, "How much of a grain lies under the next. Below zero there are gaps.").named("Grain Overlap"),
    Attack = percent("grain_attack", "Attack", 50.0, "The part of a grain that fades in.").named("Grain Attack"),
    Decay = percent("grain_decay", "Decay", 50.0, "The part of a grain that fades out.").named("Grain Decay"),
    Position = percent("grain_position", "Position", 0.0, "Where in the sample the region of grains starts.").named("Grain Position"),
    Region = percent("grain_region", "Region", 100.0, "How much of the sample grains are taken from.").named("Grain Region"),
    Speed = cubic("grain_speed", "Speed", [0.0, 10.0, 1.0], Unit::Times, "How fast the region is scanned. Zero freezes it.").named("Grain Speed"),
    Order = choice("grain_order", "Order", GrainOrder::Forward, "The order of the scan: in time, at random, from quiet to loud, or from dark to bright.").named("Grain Order"),
    Scatter = cubic("grain_scatter", "Scatter", [0.0, 100.0, 0.0], Unit::Percent, "Random spread of each grain's place in the sample.").named("Grain Position Spread"),
    SizeSpread = percent("grain_size_spread", "± Size", 0.0, "Random spread of each grain's length, up to half and double.").named("Grain Size Spread"),
    PitchSpread = cubic("grain_pitch_spread", "± Pitch", [0.0, 2400.0, 0.0], Unit::Cents, "Random spread of each grain's pitch.").named("Grain Pitch Spread"),
    PanSpread = percent("grain_pan_spread", "± Pan", 0.0, "Random spread of the grains from left to right.").named("Grain Pan Spread"),
    Reverse = percent("grain_reverse", "Reverse", 0.0, "The chance that a grain plays backward.").named("Grain Reverse Chance"),
});

fn controls(_: &Patch, source: usize, content: &SourceContent) -> Vec<Card> {
    use Granular::*;
    let ids = |parameters: &[Granular]| parameters.iter().map(|it| it.of(source)).collect();
    let mut cards: Vec<Card> = vec![
        ("Grains", ids(&[Size, Overlap, Attack, Decay])),
        ("Scan", ids(&[Order, Position, Region, Speed])),
        ("Chance", ids(&[Scatter, SizeSpread, PitchSpread, PanSpread, Reverse])),
    ];
    cards[0].1.extend(content.zones().needs_root().then_some(Src::Root.of(source)));
    cards[2].1.push(Src::Seed.of(source));
    cards
}

/// Ten overlap at most, and the spread of sizes may double that.
const MAX_GRAINS: usize = 20;
/// Starting and ending a grain takes as much work as this many of its samples.
const OVERHEAD: f32 = 16.0;
/// Shorter grains are heard as a tone of their own, and are not brought into phase.
const SHORTEST_IN_PHASE_MS: f32 = 5.0;
/// Bringing a grain into phase takes as much work as this many of its samples.
const SEARCH: f32 = 250.0;
/// Gaps up to this long are heard as lower loudness, and longer ones as rhythm.
const LOUDNESS_WINDOW_MS: f32 = 400.0;
/// The grains' energies ripple by less than this as their windows rise and fall. Within it the gain
/// follows that many times as slowly, and so does not make sidebands.
const RIPPLE: f32 = 1.1;
const SETTLING: f32 = 100.0;

#[derive(Clone, Copy)]
struct Grain {
    /// Where in the sample it stands, or would, at the start of the block.
    position: f64,
    /// How much of its life is over at the start of the block, and how much goes by in a sample.
    age: f32,
    ageing: f32,
    /// Its speed relative to the note's; negative when reversed.
    speed: f32,
    pan: f32,
    zone: u16,
}

#[derive(Clone)]
pub struct Cloud {
    grains: ArrayVec<Grain, MAX_GRAINS>,
    random: Random,
    /// The part of the interval between grains that is left until the next.
    wait: f32,
    /// From 0 to 1 through the region.
    scan: f64,
    /// Where the last grain would stand at the start of this block, had nothing been left to chance.
    lead: Option<f64>,
    speed: Ramp,
    gain: Ramp,
    /// Recent energy of the grains' sum, and of the grains one by one.
    energies: [f32; 2],
    /// Their ratio, without the ripple of the windows.
    coherence: Option<f32>,
    /// Where the zone starts in its file, how long it is, and how long the file is.
    first: f64,
    sample_len: f64,
    file_len: f64,
    /// The zone that new grains are cut from, and what tells its map from any other.
    zone: Option<(u16, usize)>,
}

/// One block of a cloud while it is being made.
struct Canvas<'a> {
    isa: Isa,
    zones: &'a ZoneMap,
    window: Window,
    speed: Ramp,
    sum: [[f32; BLOCK]; 2],
    /// The energy of each grain, summed.
    energy: f32,
}

impl Generator for Cloud {
    const DESCRIPTOR: Descriptor = Descriptor {
        id: "grain",
        label: "Grain",
        material: Material::Zones,
        display: Display::Grains,
        bends_time: false,
        uses_line: false,
        controls,
        details: |_, _| Vec::new(),
    };

    type Switches = ();

    fn configure(setup: &Setup) -> ((), Traits) {
        let spreads = (setup.is_engaged)(Granular::PanSpread.of(setup.index));
        let stereo = setup.content.zones().is_stereo || spreads;
        ((), Traits { stereo, has_offset: true, ..Traits::default() })
    }

    fn new(source: &Source) -> Self {
        let (speed, gain) = Default::default();
        Self {
            grains: ArrayVec::new(),
            random: Random::new(source.seed()),
            wait: 0.0,
            scan: 0.0,
            lead: None,
            speed,
            gain,
            energies: [0.0; 2],
            coherence: None,
            first: 0.0,
            sample_len: 1.0,
            file_len: 1.0,
            zone: None,
        }
    }

    fn playheads(&self, show: &mut dyn FnMut(Playhead)) {
        for grain in &self.grains {
            show(Playhead {
                position: (grain.position / self.file_len) as f32,
                level: (4.0 * grain.age * (1.0 - grain.age)).max(0.0),
                pan: grain.pan,
                zone: grain.zone,
            });
        }
    }

    fn render(&mut self, source: &Source, _: Memory, output: &mut Output) {
        let Some((index, zone, (zone_gain, cents))) = loudest_zone(source) else { return };
        self.follow_zone(source, index, source.speed_in(zone, cents));
        let (block, machine, sample) = (source.block, source.block.context.machine, &*zone.sample);
        let [first, end] = span(zone);
        (self.first, self.sample_len, self.file_len) =
            (first as f64, (end - first) as f64, sample.audio.len() as f64);
        let speed = self.speed.aim(source.speed_in(zone, cents), block.first);
        let size = machine.samples(source[Granular::Size]).max(2.0);
        let stride = speed.to * sample.for_speed(speed.to).1 as f32;
        let search = if is_phased(source) { SEARCH } else { 0.0 };
        let cost = stride.max(1.0) * (1.0 + OVERHEAD / size) + search / size;
        let density = block
            .context
            .grains
            .grant((1.0 - source.fraction(Granular::Overlap)).recip().min(size), cost);
        let interval = size / density;

        let mut canvas = Canvas {
            isa: block.isa(),
            zones: source.zones(),
            window: Window::new(
                [Granular::Attack, Granular::Decay].map(|fade| source.fraction(fade)),
            ),
            speed,
            sum: [[0.0; BLOCK]; 2],
            energy: 0.0,
        };
        self.grains.retain(|grain| canvas.paint(grain));
        let region = (f64::from(source.fraction(Granular::Region)) * self.sample_len).max(1.0);
        let scan_speed = f64::from(source[Granular::Speed])
            * f64::from(sample.audio.rate / machine.rate)
            / region;
        let mut due = block.start as f32 + self.wait * interval;
        while due < BLOCK as f32 {
            let scan = (self.scan + scan_speed * f64::from(due - block.start as f32)).fract();
            let mut grain = self.sow(source, sample, scan, size, due);
            if !self.grains.is_full() && canvas.paint(&mut grain) {
                self.grains.push(grain);
            }
            due += interval;
        }
        self.lead =
            self.lead.map(|lead| lead + heading(source) * f64::from(speed.at(0.5)) * BLOCK as f64);
        self.wait = (due - BLOCK as f32) / interval;
        self.scan = (self.scan + scan_speed * (BLOCK - block.start) as f64).fract();

        // Grains in phase add up to more than their energies, and grains out of phase to less.
        let summed = canvas.sum[..source.topology.channels()]
            .as_flattened()
            .iter()
            .map(|x| x * x)
            .sum::<f32>()
            / source.topology.channels() as f32;
        let step = approach(BLOCK as f32, (0.5 * size).max(machine.samples(30.0)));
        for (energy, now) in self.energies.iter_mut().zip([summed, canvas.energy]) {
            *energy = flush(*energy + (now - *energy) * step);
        }
        let coherence = ((self.energies[0] + 1e-9) / (self.energies[1] + 1e-9))
            .clamp(1.0 / 16.0, MAX_GRAINS as f32);
        let held = self.coherence.map_or(coherence, |held| lerp(held, coherence, step / SETTLING));
        let coherence = *self.coherence.insert(held.clamp(coherence / RIPPLE, coherence * RIPPLE));
        let heard_density = density.max(size / machine.samples(LOUDNESS_WINDOW_MS).max(size));
        let gain = self.gain.aim(
            (heard_density * canvas.window.power() * coherence).sqrt().recip().min(8.0) * zone_gain,
            block.first,
        );
        let mut output = Output {
            rows: output.rows,
            len: BLOCK,
            gains: output.gains.map(|level| level.times(gain)),
        };
        output.add(block.isa(), [&canvas.sum[0], &canvas.sum[1]]);
    }
}

impl Cloud {
    /// Grains that are under way end in the zone that they began in, unless all zones are new.
    fn follow_zone(&mut self, source: &Source, index: u16, speed: f32) {
        let map_id = std::ptr::from_ref(source.zones()).addr();
        match self.zone.replace((index, map_id)) {
            Some((_, old_id)) if old_id != map_id => {
                self.grains.iter_mut().for_each(|grain| grain.zone = index)
            }
            Some((old, _)) if old != index => {
                let before = source
                    .zones()
                    .zone(old)
                    .map_or(speed, |zone| source.speed_in(zone, shape(source, old, zone).1));
                self.grains.iter_mut().for_each(|grain| grain.speed *= before / speed);
                (self.speed, self.lead) = (self.speed.map(|old| old * speed / before), None);
            }
            _ => {}
        }
    }

    /// The first sample of a grain at `place`, from 0 to 1. It stays inside the sample if it can.
    fn inside(&self, place: f64, extent: f64) -> f64 {
        self.first + (place * self.sample_len).min(self.sample_len - extent).max(0.0)
    }

    /// How many samples to move a grain so that it goes on in phase with the last. Evenly spaced
    /// grains would otherwise pull a tone out of tune, or cancel it. Those that `chance` throws
    /// over a wide part of the sample do neither. The last has gone on by `late` in this block.
    fn keep_in_phase(
        &mut self,
        sample: &Sample,
        place: f64,
        chance: f64,
        late: f64,
        size: f32,
    ) -> f64 {
        let extent = f64::from(size * self.speed.to);
        let wanted = self.inside(place, extent);
        let splice = Splice::new(extent, sample.audio.rate)
            .filter(|splice| chance * self.sample_len < splice.span());
        let found = splice.zip(self.lead).map_or(wanted, |(splice, lead)| {
            splice.find(&sample.audio.channels[0], lead + late, wanted)
        });
        self.lead = Some(found - late);
        found - wanted
    }

    /// A grain that starts at sample `due` of this block.
    fn sow(&mut self, source: &Source, sample: &Sample, scan: f64, size: f32, due: f32) -> Grain {
        let start = f64::from(source.fraction(Granular::Position));
        let width = f64::from(source.fraction(Granular::Region));
        let [chosen, scatter, longer, higher, pan, turn] =
            std::array::from_fn(|_| self.random.bipolar());
        let order = source.block.patch.shared.choice(Granular::Order.of(source.index));
        // Rankings are of the whole file.
        let [from, share] = [self.first, self.sample_len].map(|samples| samples / self.file_len);
        let ranked = |ranking: &Ranking| {
            (ranking.place(scan, from + start * share, width * share) - from).max(0.0) / share
        };
        let place = match order {
            GrainOrder::Forward => start + scan * width,
            GrainOrder::Random => start + f64::from(0.5 + 0.5 * chosen) * width,
            GrainOrder::Loudness => ranked(&sample.by_loudness),
            GrainOrder::Brightness => ranked(&sample.by_brightness),
        };
        let spread = f64::from(source.fraction(Granular::Scatter));
        let chance = spread + if order == GrainOrder::Random { width } else { 0.0 };
        let late = heading(source) * f64::from(due * self.speed.from);
        let shift = match is_phased(source) {
            true => self.keep_in_phase(sample, place.fract(), chance, late, size),
            false => 0.0,
        };
        let place = (place + 0.5 * f64::from(scatter) * spread).rem_euclid(1.0);
        let size = size * (longer * source.fraction(Granular::SizeSpread)).exp2();
        let speed = octaves_to_ratio(higher * source[Granular::PitchSpread] / 1200.0)
            .min(MAX_SAMPLE_SPEED / self.speed.to);
        let extent = f64::from(size * speed * self.speed.to);
        let first = self.inside(place, extent) + shift;
        let (first, speed) = if 0.5 + 0.5 * turn < source.fraction(Granular::Reverse) {
            (first + extent, -speed)
        } else {
            (first, speed)
        };
        let pan = if source.topology.traits.stereo {
            pan * source.fraction(Granular::PanSpread)
        } else {
            0.0
        };
        Grain {
            position: first - f64::from(due * speed * self.speed.from),
            age: -due / size,
            ageing: size.recip(),
            speed,
            pan,
            zone: self.zone.map_or(0, |zone| zone.0),
        }
    }
}

/// A zone's gain and what its controllers add to its pitch, in cents.
fn shape(source: &Source, index: u16, zone: &Zone) -> (f32, f32) {
    zone.region.as_ref().map_or((zone.gain, 0.0), |region| {
        let amounts = region.amounts(&source.readings(), index);
        (region.gain(&amounts, &source.readings()), amounts[Amount::Tune])
    })
}

/// The first sample of a zone, and the one after its last.
fn span(zone: &Zone) -> [usize; 2] {
    let len = zone.sample.audio.len();
    zone.region
        .as_ref()
        .map_or([0, len], |region| region.span(region.amounts[Amount::Offset] as usize, len))
}

/// Of a note's layers, grains are cut from one.
fn loudest_zone<'a>(source: &Source<'a>) -> Option<(u16, &'a Zone, (f32, f32))> {
    let zones = source
        .hits()
        .list
        .iter()
        .filter_map(|hit| Some((hit.zone, source.zones().zone(hit.zone)?)));
    zones
        .filter(|(_, zone)| zone.region.as_ref().is_none_or(|region| !region.trigger.is_at_end()))
        .filter(|(_, zone)| span(zone)[0] < span(zone)[1])
        .map(|(index, zone)| (index, zone, shape(source, index, zone)))
        .reduce(|best, next| if next.2.0 > best.2.0 { next } else { best })
}

fn is_phased(source: &Source) -> bool {
    source[Granular::Size] >= SHORTEST_IN_PHASE_MS
}

/// The way that most grains run: 1 or -1.
fn heading(source: &Source) -> f64 {
    if source.fraction(Granular::Reverse) > 0.5 { -1.0 } else { 1.0 }
}

impl Canvas<'_> {
    /// Adds a grain's part of this block and moves it on. Returns whether it lasts into the next.
    fn paint(&mut self, grain: &mut Grain) -> bool {
        let Some(zone) = self.zones.zone(grain.zone) else { return false };
        let speed = self.speed.map(|speed| speed * grain.speed);
        let path = Path {
            start: grain.position,
            speed: speed.from.into(),
            curve: f64::from(speed.to - speed.from) / (2 * BLOCK) as f64,
        };
        let life = [0.0, 1.0].map(|age| ((age - grain.age) / grain.ageing) as usize);
        let span = widen(life[0]..life[1] + 1, BLOCK);
        let mut waves = [[0.0; BLOCK]; 2];
        let (audio, scale) = zone.sample.for_speed(speed.to);
        audio.read(
            self.isa,
            Kernel::short_for_speed(f64::from(speed.to) * scale),
            path.from(span.start as f64).times(scale),
            waves.each_mut().map(|wave| &mut wave[span.clone()]),
        );
        self.energy += self.window.add(
            self.isa,
            [grain.age + grain.ageing * span.start as f32, grain.ageing],
            [(1.0 - grain.pan).sqrt(), (1.0 + grain.pan).sqrt()],
            [0, usize::from(audio.is_stereo())].map(|channel| &waves[channel][span.clone()]),
            self.sum.each_mut().map(|sum| &mut sum[span.clone()]),
        );
        grain.position = path.at(BLOCK as f64);
        grain.age += grain.ageing * BLOCK as f32;
        grain.age < 1.0
    }
}

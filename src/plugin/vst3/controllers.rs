//! VST3 has no MIDI controllers: hosts turn them into hidden parameters, one for each controller
//! of each channel. Their numbers are permanent.

use vst3::Steinberg::Vst::ParamID;

use crate::instance::Received;
use crate::performance::Event;

const NULL: [u8; 2] = [127; 2];
const BEND_RANGE: [u8; 2] = [0; 2];
/// The tuning parameters lie around 64, so data up to here can only be a bend range or a zone.
const WIDEST_BEND: u8 = 48;

#[derive(Clone, Copy)]
pub struct Controller {
    pub channel: u8,
    pub number: u8,
}

/// The nearest other number, towards the middle.
fn beside(value: f32) -> f32 {
    if value > 0.5 { value.next_down() } else { value.next_up().max(f32::MIN_POSITIVE) }
}

impl Controller {
    const PER_CHANNEL: usize = Received::BEND as usize + 1;
    /// The program changes are listed after this many, and numbered before them.
    const BEFORE_PROGRAMS: usize = 16 * Self::PER_CHANNEL;
    pub const COUNT: usize = Self::BEFORE_PROGRAMS + 16;
    const FIRST: ParamID = (1 << 31) - Self::COUNT as ParamID;

    pub fn new(channel: i16, number: i16) -> Option<Self> {
        let number = u8::try_from(number).ok().filter(|&number| number <= Received::PROGRAM)?;
        Some(Self { channel: u8::try_from(channel).ok().filter(|&channel| channel < 16)?, number })
    }

    pub fn at(index: usize) -> Option<Self> {
        let (channel, number) = match index.checked_sub(Self::BEFORE_PROGRAMS) {
            None => (index / Self::PER_CHANNEL, (index % Self::PER_CHANNEL) as u8),
            Some(channel) => (channel, Received::PROGRAM),
        };
        (index < Self::COUNT).then_some(Self { channel: channel as u8, number })
    }

    pub fn of_parameter(id: ParamID) -> Option<Self> {
        let offset = (id.checked_sub(Self::FIRST)? as usize..Self::COUNT).next()?;
        Self::at((offset + Self::BEFORE_PROGRAMS) % Self::COUNT)
    }

    pub fn parameter(self) -> ParamID {
        let channel = usize::from(self.channel);
        let offset = match self.number {
            Received::PROGRAM => channel,
            number => 16 + channel * Self::PER_CHANNEL + usize::from(number),
        };
        Self::FIRST + offset as ParamID
    }

    pub fn name(self) -> String {
        let kind = match self.number {
            Received::PRESSURE => "Channel Pressure".into(),
            Received::BEND => "Pitch Bend".into(),
            Received::PROGRAM => "Program".into(),
            number => format!("CC {number}"),
        };
        format!("MIDI Ch. {} {kind}", self.channel + 1)
    }

    /// What a host reads. Hosts send that back at any time, and "all notes off" or a learnt knob
    /// would act again. So it lies one step of an `f32` beside the value, and is told from a message.
    pub fn reading(self, received: &Received) -> f32 {
        beside(received.get(self.channel, self.number))
    }

    pub fn default_reading(self) -> f32 {
        beside(Received::at_rest(self.number))
    }

    /// Hosts lose the order of controllers that share a sample. This is the likeliest one:
    /// resets, then the choice of a parameter, then its data, and a program after its bank.
    pub fn turn(self) -> u8 {
        match self.number {
            120..=127 => 0,
            98 | 99 => 2,
            100 | 101 => 3,
            6 => 4,
            38 => 5,
            Received::PROGRAM => 6,
            _ => 1,
        }
    }

    pub fn event(self, value: f32) -> Event {
        let Self { channel, number } = self;
        match number {
            Received::PRESSURE => Event::Pressure { channel, value },
            Received::BEND => Event::bend(channel, value * 16_383.0),
            Received::PROGRAM => Event::Program { channel, number: (127.0 * value).round() as u8 },
            _ => Event::Controller { channel, number, value },
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Selected {
    Registered([u8; 2]),
    Other,
}

#[derive(Clone, Copy)]
struct Selection {
    rpn: [u8; 2],
    /// What has been selected, and has had no data yet.
    waiting: Option<Selected>,
    /// When the RPN was last set, and what was waiting then.
    replaced: Option<(u32, Option<Selected>)>,
}

/// Follows each channel's choice of a registered parameter. Hosts keep one value for each
/// controller and sample, so of "select, data, select none" only the last two arrive.
pub struct Selections([Selection; 16]);

impl Default for Selections {
    fn default() -> Self {
        Self([Selection { rpn: NULL, waiting: None, replaced: None }; 16])
    }
}

impl Selections {
    pub fn begin_block(&mut self) {
        self.0.iter_mut().for_each(|selection| selection.replaced = None);
    }

    /// Passes on a controller, inside the selection that it may have lost. `now` is its sample.
    pub fn pass(
        &mut self,
        controller: Controller,
        value: f32,
        now: u32,
        mut play: impl FnMut(Event),
    ) {
        let selection = &mut self.0[usize::from(controller.channel)];
        let byte = (value * 127.0).round() as u8;
        let mut lost = None;
        match controller.number {
            121 => (selection.rpn, selection.waiting) = (NULL, None),
            98 | 99 => {
                selection.rpn = NULL;
                if byte != 127 {
                    selection.waiting = Some(Selected::Other);
                }
            }
            100 | 101 => {
                if selection.replaced.is_none_or(|(time, _)| time != now) {
                    selection.replaced = Some((now, selection.waiting));
                }
                selection.rpn[usize::from(controller.number == 100)] = byte;
                selection.waiting =
                    (selection.rpn != NULL).then_some(Selected::Registered(selection.rpn));
            }
            6 | 38 => {
                selection.waiting = None;
                if let Some((time, before)) = &mut selection.replaced
                    && *time == now
                    && selection.rpn == NULL
                {
                    if controller.number == 6 && byte <= WIDEST_BEND {
                        before.get_or_insert(Selected::Registered(BEND_RANGE));
                    }
                    lost = *before;
                }
            }
            _ => {}
        }
        let Some(Selected::Registered(rpn)) = lost else { return play(controller.event(value)) };
        let select = |rpn: [u8; 2]| {
            [(101, rpn[0]), (100, rpn[1])].map(|(number, byte)| {
                Controller { number, ..controller }.event(f32::from(byte) / 127.0)
            })
        };
        select(rpn).into_iter().chain([controller.event(value)]).chain(select(NULL)).for_each(play);
    }
}

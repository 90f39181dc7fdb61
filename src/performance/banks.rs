//! Bank select and program change.

use super::event::Event;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ProgramNumber {
    pub bank: u8,
    pub program: u8,
}

/// Each channel's CC 0 and CC 32.
#[derive(Default)]
pub struct Banks([[u8; 2]; 16]);

impl Banks {
    /// The program that an event asks for. Keyboards differ in which of the two controllers they
    /// count banks with, so the bank is their sum.
    pub fn follow(&mut self, event: Event) -> Option<ProgramNumber> {
        match event {
            Event::Controller { channel, number: number @ (0 | 32), value } => {
                self.0[usize::from(channel & 15)][usize::from(number == 32)] =
                    ((127.0 * value).round() as u8).min(127);
                None
            }
            Event::Program { channel, number } => Some(ProgramNumber {
                bank: self.0[usize::from(channel & 15)].iter().sum(),
                program: number,
            }),
            _ => None,
        }
    }
}

//! The presets that MIDI program changes choose. All are opened ahead, so that a change takes
//! effect at its own sample and a bounce repeats.

use std::sync::{Arc, LazyLock};

use super::factory;
use super::library::{Entry, Library, Place};
use super::{Assets, Sound};
use crate::content::Content;
use crate::formats::progress::Progress;
use crate::patch::{Id, Master, Patch};
use crate::performance::ProgramNumber;

/// The bank of the user's presets whose names start with a number.
const USER_BANK: u8 = 100;

pub struct Program {
    number: ProgramNumber,
    patch: Patch,
    pub assets: Arc<Assets>,
    pub content: Arc<Content>,
}

/// No factory preset has anything that depends on the sample rate.
static FACTORY: LazyLock<Vec<Arc<Program>>> = LazyLock::new(|| {
    let open = |entry: Entry| {
        let sound = entry.open(&Progress::default()).ok()?;
        Some(Program::new(entry.program()?, sound.assets.dry_content(), sound))
    };
    Library::factory().filter_map(open).collect()
});

impl Entry {
    /// The bank and the program that choose it, if any do.
    pub fn program(&self) -> Option<ProgramNumber> {
        match self.place {
            Place::Factory(index) => Some(factory::PRESETS[index].number),
            Place::User(_) => {
                let digits = self.name.split(|c: char| !c.is_ascii_digit()).next()?;
                let program = digits.parse().ok().filter(|&program| program < 128)?;
                Some(ProgramNumber { bank: USER_BANK, program })
            }
            Place::Recent(_) => None,
        }
    }
}

impl Program {
    fn new(number: ProgramNumber, content: Content, Sound { patch, assets }: Sound) -> Arc<Self> {
        Arc::new(Self { number, patch, assets: Arc::new(assets), content: Arc::new(content) })
    }

    /// Where it puts each parameter that is not part of the player's set-up.
    pub fn positions(&self) -> impl Iterator<Item = (Id, f32)> {
        let set_up = Master::SET_UP.map(Id::from);
        Id::all().filter(move |id| !set_up.contains(id)).map(|id| (id, self.patch.position(id)))
    }
}

#[derive(Default)]
pub struct Programs(Vec<Arc<Program>>);

impl Programs {
    /// Also returns why any of the user's did not open.
    pub fn open(library: &Library, rate: f32) -> (Self, Option<anyhow::Error>) {
        let (mut programs, mut failure) = (Self(FACTORY.clone()), None);
        for entry in library.users_entries() {
            let Some(number) = entry.program().filter(|&it| programs.get(it).is_none()) else {
                continue;
            };
            match entry.open(&Progress::default()) {
                Ok(sound) => {
                    programs.0.push(Program::new(number, sound.assets.content(rate), sound))
                }
                Err(error) => failure = Some(error.context("a program cannot be played")),
            }
        }
        (programs, failure)
    }

    pub fn get(&self, number: ProgramNumber) -> Option<&Program> {
        self.all().find(|program| program.number == number)
    }

    pub fn all(&self) -> impl Iterator<Item = &Program> {
        self.0.iter().map(Arc::as_ref)
    }
}

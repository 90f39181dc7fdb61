//! The pages, and what each remembers.

mod arpeggiator;
mod circuit;
mod colour;
mod effects;
mod modulation;
mod modulator;
mod presets;
mod slots;
mod source;
mod synth;
mod tuning;

use egui::Rect;

pub use presets::Browser;

use super::camera::Camera;
use super::session::Session;
use super::view::View;
use crate::patch::Modulator;
use crate::sound::library::Library;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Page {
    Synth,
    Modulation,
    Effects,
    Arp,
    Circuit,
    Presets,
}

impl Page {
    pub const ALL: [Self; 6] =
        [Self::Synth, Self::Modulation, Self::Effects, Self::Arp, Self::Circuit, Self::Presets];

    pub fn title(self) -> &'static str {
        ["Synth", "Modulation", "Effects", "Arp", "Circuit", "Presets"][self as usize]
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Synth => "Sources, mixer, filter, amplifier and output.",
            Self::Modulation => "LFOs, envelopes, routes, colour and MIDI settings.",
            Self::Effects => "The rack of effects, and the limiter.",
            Self::Arp => "The arpeggiator and its pattern.",
            Self::Circuit => "Every signal inside a source's circuit, and the tuning.",
            Self::Presets => "Browse, search and save presets.",
        }
    }
}

/// Which of several things each place shows.
#[derive(Default)]
pub struct Chosen {
    pub source: usize,
    pub zone: usize,
    envelope: usize,
    pub filter: usize,
    pub more: bool,
    pub effect: Option<&'static str>,
    pub modulation: modulation::Chosen,
    /// The modulator that the pages have last turned to.
    selected: Option<Modulator>,
}

impl Chosen {
    /// Turns to a modulator that has just been selected.
    fn follow(&mut self, selected: Option<Modulator>) {
        match selected.filter(|_| self.selected != selected) {
            Some(Modulator::Lfo(copy)) => self.modulation.lfo = copy.into(),
            Some(Modulator::Envelope(copy)) => self.modulation.envelope = copy.into(),
            _ => {}
        }
        self.selected = selected;
    }
}

pub struct Pages {
    pub chosen: Chosen,
    circuit: circuit::Analyser,
    pub camera: Camera,
    pub presets: Browser,
}

impl Pages {
    pub fn new(library: Library) -> Self {
        Self {
            chosen: Chosen::default(),
            circuit: circuit::Analyser::default(),
            camera: Camera::default(),
            presets: Browser::new(library),
        }
    }

    /// Collects what other threads have finished.
    pub fn update(&mut self, session: &mut Session) {
        self.camera.update(session);
        self.presets.update(session);
    }

    pub fn show(&mut self, view: &mut View, rect: Rect, page: Page) {
        if self.camera.is_on() || self.presets.is_busy() {
            view.ui.request_repaint_after_secs(0.05);
        }
        self.presets.set_visible(page == Page::Presets);
        if page != Page::Synth {
            self.chosen.envelope = 0;
        }
        self.chosen.follow(view.session.selected);
        match page {
            Page::Synth => synth::show(view, rect, &mut self.chosen),
            Page::Modulation => {
                modulation::show(view, rect, &mut self.chosen.modulation, &mut self.camera)
            }
            Page::Effects => effects::show(
                view,
                rect,
                self.chosen.effect.get_or_insert("Reverb"),
                &mut self.chosen.modulation.paints_steps,
            ),
            Page::Arp => arpeggiator::show(view, rect),
            Page::Circuit => self.circuit.show(view, rect, &mut self.chosen.source),
            Page::Presets => self.presets.show(view, rect),
        }
    }
}

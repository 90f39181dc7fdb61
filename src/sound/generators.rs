//! Looks inside a source's table: its circuit, its harmonics and its frames as a file.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::{Drawing, Sound};
use crate::circuit::{AddressFault, Trace, generators};
use crate::dsp::walsh;
use crate::formats::file;
use crate::formats::frames::Frames;
use crate::generator::table::OscSwitches;
use crate::patch::{GeneratorKind, Osc, Src, Sub};
use crate::wavetable::bank::{Origin, TABLES};
use crate::wavetable::drawn::Drawn;
use crate::wavetable::{Shape, Table, Warp, classic_trace, warped};

const EXPORT_SIZE: usize = 2048;

impl Sound {
    fn with_table<T>(&self, source: usize, look: impl FnOnce(&Table, OscSwitches) -> T) -> T {
        let switches = OscSwitches::new(source, &self.patch);
        look(self.assets.dry_content().sources[source].table(switches.table), switches)
    }

    /// Every signal of the circuit that makes the frame nearest to the source's position.
    pub(crate) fn trace(&self, source: usize) -> Trace {
        self.with_table(source, |table, switches| {
            let frame = table.nearest_frame(self.patch.fraction(Osc::Position.of(source)));
            let (rom, warp) = (&table.wave(frame, switches.wiring).rom, switches.warp);
            let amount = self.patch.fraction(Osc::WarpAmount.of(source));
            if let Some(fault) = warp.fault() {
                let stage = (amount * AddressFault::STAGES as f32).round() as u32;
                return generators::rom_reader(rom, switches.bits, Some((fault, stage)));
            }
            let words = warped(warp, amount, rom);
            if warp.acts_on_sequency() {
                let [before, after] = [*rom, words].map(|mut words| {
                    let mut weights = words;
                    walsh::analyse(&mut words, &mut weights);
                    weights
                });
                return generators::sequency_warp([
                    *rom,
                    before,
                    after,
                    words.map(|it| it.clamp(-1.0, 1.0)),
                ]);
            }
            let circuit = match TABLES[switches.table].origin {
                _ if warp != Warp::Off => None,
                Origin::Classic => classic_trace(frame, switches.wiring),
                Origin::Drawn(drawn) => {
                    drawn.trace(&self.assets.sources[source].drawing(drawn), frame, switches.wiring)
                }
                _ => None,
            };
            circuit.unwrap_or_else(|| generators::rom_reader(&words, switches.bits, None))
        })
    }

    /// The dividers that make the sub oscillator's square, over one of its cycles.
    pub(crate) fn trace_sub(&self) -> Trace {
        generators::sub_divider(-self.patch[Sub::Octave] as usize)
    }

    /// Copies the levels of the nearest frame's harmonics into the `harmonics` drawing, and selects it.
    pub(crate) fn analyse(&mut self, source: usize) -> Result<()> {
        let position = self.patch.fraction(Osc::Position.of(source));
        let cycle = self.with_table(source, |table, switches| {
            table.wave(table.nearest_frame(position), switches.wiring).samples::<EXPORT_SIZE>()
        });
        let levels: Vec<f32> = Shape::samples(&cycle)
            .harmonics
            .iter()
            .take(Drawn::Harmonics.count())
            .map(|harmonic| harmonic.norm())
            .collect();
        let top = levels.iter().copied().fold(1e-9, f32::max);
        let drawing = Drawing::new(
            Drawn::Harmonics,
            levels.iter().map(|level| (level / top * 1e4).round() / 1e4).collect(),
        )?;
        self.assets.sources[source].drawings[Drawn::Harmonics as usize] = Some(drawing);
        self.patch.select(Osc::Table.of(source), "harmonics");
        self.patch.set(Osc::Position.of(source), 100.0);
        Ok(())
    }

    /// Writes a source's table as a Serum-style `.wav` or a Surge `.wt`. A user's frames are
    /// written as they came, if the format can hold them.
    pub(crate) fn export_table(&self, source: usize, path: &Path) -> Result<()> {
        ensure!(
            self.patch.generator(source) == GeneratorKind::Table,
            "the source plays no table; set `{}` to `table`",
            Src::Engine.of(source).spec().id
        );
        let surge = match file::extension(path).as_str() {
            "wav" => false,
            "wt" => true,
            _ => bail!("{}: the name must end in .wav or .wt", file::shown(path)),
        };
        let frames = self.with_table(source, |table, switches| {
            let users = self.assets.sources[source]
                .table
                .as_ref()
                .filter(|_| matches!(TABLES[switches.table].origin, Origin::User));
            match users.filter(|users| !surge || users.frames.fits_wt()) {
                Some(users) => Ok(users.frames.clone()),
                None => Frames::new(
                    (0..table.frames())
                        .flat_map(|frame| {
                            table.wave(frame, switches.wiring).samples::<EXPORT_SIZE>()
                        })
                        .collect(),
                    EXPORT_SIZE,
                ),
            }
        })?;
        file::write(path, &if surge { frames.to_wt() } else { frames.to_wav() })
    }
}

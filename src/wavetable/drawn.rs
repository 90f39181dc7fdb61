//! The tables that users draw. At 100 % the position plays the drawing; below it, a softer form.

use super::{Shape, Table, Wiring};
use crate::circuit::Trace;
use crate::circuit::generators::{self, WALSH_TERMS};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drawn {
    WalshSeries,
    Sliders,
    Harmonics,
}

const SLIDER_COUNTS: [usize; 3] = [8, 16, 32];
const PARTIALS: usize = 64;

impl Drawn {
    pub const ALL: [Self; 3] = [Self::WalshSeries, Self::Sliders, Self::Harmonics];

    /// The drawing's name in presets and on the command line, after `a_` or `b_`.
    pub fn id(self) -> &'static str {
        ["walsh", "sliders", "harmonics"][self as usize]
    }

    pub fn named(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|drawn| drawn.id() == id)
    }

    /// The number of values in the drawing. Each lies from -1 to 1.
    pub fn count(self) -> usize {
        [WALSH_TERMS, SLIDER_COUNTS[2], PARTIALS][self as usize]
    }

    pub fn initial(self) -> Vec<f32> {
        let value = |n: usize| match self {
            // Functions 1, 3, 7, 15 and 31 are squares an octave apart; 2 and 5 colour their saw.
            Self::WalshSeries if (n + 1).is_power_of_two() => 2.0 / (n + 1) as f32,
            Self::WalshSeries => {
                [(2, 0.5), (5, -0.375)].iter().find(|term| term.0 == n).map_or(0.0, |term| term.1)
            }
            Self::Sliders => {
                let angle = std::f32::consts::TAU * (n as f32 - 0.5) / 32.0;
                (60.0 * angle.sin() + 45.0 * (3.0 * angle).sin()).round() / 100.0
            }
            Self::Harmonics if n <= 16 => (100.0 / n as f32).round() / 100.0,
            Self::Harmonics => 0.0,
        };
        (1..=self.count()).map(value).collect()
    }

    /// The circuit behind `frame`, unless that frame comes from ROM.
    pub fn trace(self, values: &[f32], frame: usize, wiring: Wiring) -> Option<Trace> {
        match self {
            Self::WalshSeries => Some(generators::walsh_series(&values[..1 << frame])),
            Self::Sliders if frame == 1 => Some(generators::sliders(&values[..wiring.sliders])),
            Self::Sliders | Self::Harmonics => None,
        }
    }

    pub fn table(self, values: &[f32]) -> Table {
        // Each frame of a series has twice the terms of the one before.
        let series = (0..=self.count().ilog2()).map(|frame| &values[..1 << frame]);
        match self {
            Self::WalshSeries => Table::new(
                series.map(|terms| Shape::steps(&generators::walsh_series(terms).steps())),
            ),
            Self::Harmonics => {
                Table::new(series.map(|terms| Shape::partials(terms.iter().copied())))
            }
            Self::Sliders => {
                let levels =
                    SLIDER_COUNTS.map(|count| generators::sliders(&values[..count]).steps());
                let table = Table::new(
                    levels.iter().flat_map(|levels| [joined(levels), Shape::steps(levels)]),
                );
                let select = |frame, wiring: Wiring| {
                    2 * (wiring.sliders / SLIDER_COUNTS[0]).ilog2() as usize + frame
                };
                Table { frames: 2, select, ..table }
            }
        }
    }
}

/// Straight lines from the middle of each step to the next.
fn joined(levels: &[f32]) -> Shape {
    let seam = f64::from(levels[0] + levels[levels.len() - 1]) / 2.0;
    let middles = levels
        .iter()
        .enumerate()
        .map(|(step, &y)| ((step as f64 + 0.5) / levels.len() as f64, y.into()));
    Shape::lines(&[(0.0, seam)].into_iter().chain(middles).chain([(1.0, seam)]).collect::<Vec<_>>())
}

//! Measures the built plugin beside FluidSynth and Vital. Run it with `cargo xtask compare`.
//!
//! Words after `--` pick sections by name. A full run rewrites the figures in `docs/performance.md`.

#[path = "../../tests/suite/support/mod.rs"]
#[expect(dead_code, reason = "the tests use more of it")]
mod support;

mod blocks;
mod cliffs;
mod cpu;
mod fluidsynth;
mod loading;
mod plugin;
mod purity;
mod report;
mod scaling;
mod vital;

use report::Report;

type Section = fn(&mut Report);

fn main() {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    if words == [loading::CHILD] {
        return loading::start_instances();
    }
    let sections: [(&str, Section); _] = [
        ("voices", cpu::voices),
        ("vital", cpu::beside_vital),
        ("warps", cpu::warps),
        ("rack", cpu::rack),
        ("heavy", cpu::heavy_patches),
        ("driven", cliffs::driven),
        ("presets", cliffs::presets),
        ("random", cliffs::random_patches),
        ("blocks", blocks::small_blocks),
        ("scaling", scaling::scaling),
        ("purity", purity::spurs),
        ("spurs", purity::driven),
        ("startup", loading::startup),
        ("files", loading::files),
        ("editor", editor_frame),
    ];
    let mut report = Report::default();
    sections
        .iter()
        .filter(|(name, _)| words.is_empty() || words.iter().any(|word| word == name))
        .for_each(|(_, section)| section(&mut report));
    if words.is_empty() {
        report.publish();
    }
}

/// `cargo xtask compare` has timed the editor already.
fn editor_frame(report: &mut Report) {
    let ms: f64 = std::env::var("SEQUENCY_FRAME_MS").unwrap().parse().unwrap();
    report.row("Building the editor's slowest frame", format!("{ms:.2} ms"), "3 ms", ms < 3.0);
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    percentile(values, 0.5)
}

fn percentile(values: impl IntoIterator<Item = f64>, part: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() as f64 * part) as usize]
}

/// The CPU time of some work, in seconds.
fn cpu_time(work: impl FnOnce()) -> f64 {
    let start = cpu_time::ThreadTime::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Runs the contestants in turn, so that they share whatever else the machine is doing, and
/// returns the median of each.
fn race_all<T>(contestants: &mut [T], mut run: impl FnMut(&mut T) -> f64) -> Vec<f64> {
    const ROUNDS: usize = 9;
    let rounds: Vec<Vec<f64>> =
        (0..ROUNDS).map(|_| contestants.iter_mut().map(&mut run).collect()).collect();
    (0..contestants.len()).map(|index| median(rounds.iter().map(|round| round[index]))).collect()
}

fn race<const N: usize>(mut contestants: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    race_all(&mut contestants, |run| run()).try_into().unwrap()
}

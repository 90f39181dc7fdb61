//! How cost follows the number of voices, the instruction set and the age of a note.

use crate::cpu::{EFFECTS, FILTERED_SAW};
use crate::plugin::Plugin;
use crate::report::{Report, percent};
use crate::support::*;
use crate::{median, race_all};

const VOICES: [usize; 6] = [8, 16, 32, 64, 96, 128];

pub fn scaling(report: &mut Report) {
    by_voices(report);
    by_age(report);
}

fn by_voices(report: &mut Report) {
    let (levels, mut plugins) = (instruction_sets(), Vec::new());
    for level in &levels {
        // SAFETY: the benchmark has one thread.
        unsafe { std::env::set_var("SEQUENCY_SIMD", level) };
        plugins.extend(VOICES.map(|voices| Plugin::holding(&sound(FILTERED_SAW), voices)));
    }
    // SAFETY: as above.
    unsafe { std::env::remove_var("SEQUENCY_SIMD") };
    let costs = race_all(&mut plugins, |plugin| plugin.cost(1.0));
    plugins.into_iter().for_each(Plugin::check_voices);

    let (costs, mut lines) = (costs.as_chunks::<{ VOICES.len() }>().0, Vec::new());
    for (level, costs) in levels.into_iter().zip(costs) {
        report.note(&format!("The first row with the `{level}` kernels"), percent(costs[5]));
        let points = VOICES.iter().zip(costs).map(|(&voices, cost)| (voices as f64, 100.0 * cost));
        lines.push((level, points.collect()));
    }
    let [_, _, of_32, _, _, of_128] = costs[costs.len() - 1];
    let growth = of_128 / of_32;
    report.row("128 voices against 32", format!("{growth:.2}x"), "linear, 4x", growth < 4.4);
    report.plot("voices", ["Filtered saw voices", "% of a core"], &lines);
}

/// The short strings die within a second, and the filters and effects are left with nothing.
fn by_age(report: &mut Report) {
    let [mut fading, mut ringing] = [300, 30_000].map(|decay_ms| {
        let strings = format!("a_engine=string a_decay={decay_ms} a_body=violin filter_on=on");
        Plugin::holding(&sound(&format!("{strings} delay_feedback=10 {EFFECTS}")), 32)
    });
    let ratios: Vec<f64> = (0..600).map(|_| fading.cost(0.1) / ringing.cost(0.1)).collect();
    let slowest = ratios.chunks(25).map(|ratios| median(ratios.to_vec())).fold(0.0, f64::max);
    report.row(
        "The slowest 2.5 s of a minute's decay into silence, against notes that ring on",
        format!("{slowest:.2}x"),
        "no slowdown",
        slowest < 1.25,
    );
}

/// The values of `SEQUENCY_SIMD` that this processor can run, slowest first.
fn instruction_sets() -> Vec<&'static str> {
    let best = fearless_simd::Level::new();
    #[cfg(target_arch = "x86_64")]
    let faster = [
        ("sse4.2", best.as_sse4_2().is_some()),
        ("avx2", best.as_avx2().is_some()),
        ("avx512", best.as_avx512().is_some()),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let faster = [("native", !best.is_fallback())];
    ["baseline"]
        .into_iter()
        .chain(faster.into_iter().filter(|level| level.1).map(|level| level.0))
        .collect()
}

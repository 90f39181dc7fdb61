//! What small blocks cost, on average and at worst.

use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::{EventBuffer, Pckn};

use crate::cpu::FILTERED_SAW;
use crate::plugin::{Plugin, note_events};
use crate::report::Report;
use crate::support::clap::{preset_text, state_of};
use crate::support::*;
use crate::{cpu_time, percentile, race};

/// For each block of `len` in a cycle, 16 parameters moved at different samples.
fn automation(plugin: &Plugin, len: usize) -> Vec<EventBuffer> {
    let names = [
        "Gain",
        "Pan",
        "Fine Tune",
        "A Level",
        "A Fine",
        "A Detune",
        "Filter Cutoff",
        "Filter Resonance",
        "Filter Key Tracking",
        "Amp Attack",
        "Amp Decay",
        "Amp Sustain",
        "Amp Release",
        "Velocity Sensitivity",
        "Macro 1",
        "Macro 2",
    ];
    let block = |block: usize| {
        let mut events = EventBuffer::new();
        for (index, name) in names.into_iter().enumerate() {
            let value = 0.55
                + 0.1
                    * (std::f64::consts::TAU * (block * len) as f64 / 65_536.0 + index as f64)
                        .sin();
            events.push(&ParamValueEvent::new(
                (index * len / names.len()) as u32,
                plugin.host.parameters[name].0,
                Pckn::match_all(),
                value,
            ));
        }
        events
    };
    (0..65_536 / len).map(block).collect()
}

/// The 99.9th percentile of 64-sample blocks, as a part of their duration. `upset` runs before
/// every fiftieth and gives its events, so the percentile falls among the upset blocks.
pub fn worst_block(
    mut plugin: Plugin,
    blocks: usize,
    mut upset: impl FnMut(&mut Plugin, usize) -> EventBuffer,
) -> f64 {
    let time = |block: usize| {
        let events = if block.is_multiple_of(50) {
            upset(&mut plugin, block / 50)
        } else {
            EventBuffer::new()
        };
        cpu_time(|| plugin.block(&events, 64)) / (64.0 / RATE)
    };
    percentile((0..blocks).map(time), 0.999)
}

pub fn small_blocks(report: &mut Report) {
    let [mut small, mut large] = [(); 2].map(|()| Plugin::holding(&sound(FILTERED_SAW), 128));
    let events = [automation(&small, 64), automation(&large, 512)];
    let [small_cost, large_cost] =
        race([&mut || small.cost_with(3.0, 64, &events[0]), &mut || {
            large.cost_with(3.0, 512, &events[1])
        }]);
    [small, large].into_iter().for_each(Plugin::check_voices);
    report.ratio(
        "The first row in 64-sample blocks, 16 parameters automated",
        small_cost,
        ("512-sample blocks", large_cost),
        1.3,
    );

    let states = [FILTERED_SAW, "a_table=vowels a_position=40 filter_on=on filter_type=lp24 flanger_on=on delay_on=on reverb_on=on"].map(|settings| state_of(&preset_text(&sound(settings))));
    let change_preset = |plugin: &mut Plugin, count: usize| {
        assert!(plugin.host.load(&states[count % 2]));
        EventBuffer::new()
    };
    let rows = [
        (
            "128 notes starting at once, and stealing 128",
            worst_block(Plugin::holding(&sound(FILTERED_SAW), 128), 20_000, |_, _| {
                note_events(128, 0x90)
            }),
        ),
        (
            "a preset changing under 128 notes",
            worst_block(Plugin::holding(&sound(FILTERED_SAW), 128), 20_000, change_preset),
        ),
        (
            "a 10 s reverb",
            worst_block(
                Plugin::holding(&sound("reverb_on=on reverb_length=10000"), 1),
                20_000,
                |_, _| EventBuffer::new(),
            ),
        ),
    ];
    for (work, part) in rows {
        report.row(
            &format!("99.9th-percentile 64-sample block with {work}"),
            format!("{:.1} % of its duration", 100.0 * part),
            "25 %",
            part < 0.25,
        );
    }
}

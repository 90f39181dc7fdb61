//! Time and memory to start, to load files and to render for long. Each runs in a process of its own.

use std::process::Command;
use std::time::{Duration, Instant};

use crate::median;
use crate::report::Report;
use crate::support::clap::{Host, built};
use crate::support::*;

/// The argument that makes this program run [`start_instances`].
pub const CHILD: &str = "start-instances";

/// A field of a process's status, in MB.
fn megabytes(process: &str, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix(field))?
            .trim()
            .trim_end_matches(" kB")
            .parse::<f64>()
            .ok()?
            / 1024.0,
    )
}

/// Prints the milliseconds until the first instance has played a chord, and the milliseconds and
/// megabytes of each further one.
pub fn start_instances() {
    const FURTHER: u8 = 19;
    let start = Instant::now();
    let entry = built();
    let instance = || {
        let mut host = Host::new(&entry, RATE);
        assert!(
            peak(&host.play(&[48, 55, 64, 72].map(|key| (0.0, on(key))), 0.02, 512).left) > 0.1
        );
        host
    };
    let _first = instance();
    let first_ms = start.elapsed().as_secs_f64() * 1000.0;
    let memory = megabytes("self", "VmRSS:").unwrap();
    let start = Instant::now();
    let _further: Vec<Host> = (0..FURTHER).map(|_| instance()).collect();
    let each = |total: f64| total / f64::from(FURTHER);
    println!(
        "{first_ms} {} {}",
        each(start.elapsed().as_secs_f64() * 1000.0),
        each(megabytes("self", "VmRSS:").unwrap() - memory)
    );
}

pub fn startup(report: &mut Report) {
    let run = |_| {
        let output =
            Command::new(std::env::current_exe().unwrap()).arg(CHILD).output().unwrap().stdout;
        String::from_utf8(output)
            .unwrap()
            .split_whitespace()
            .map(|number| number.parse().unwrap())
            .collect()
    };
    let runs: Vec<Vec<f64>> = (0..9).map(run).collect();
    let [first, further, memory] = [0, 1, 2].map(|index| median(runs.iter().map(|run| run[index])));
    report.row("First instance ready", format!("{first:.0} ms"), "150 ms", first <= 150.0);
    report.row(
        "Each further instance",
        format!("{further:.1} ms and {memory:.1} MB"),
        "20 ms and 8 MB",
        further <= 20.0 && memory <= 8.0,
    );
}

/// The median seconds and peak megabytes of a render.
fn render(folder: &Folder, options: &str, runs: usize) -> [f64; 2] {
    let run = |_| {
        let start = Instant::now();
        let mut child = folder.command(&format!("render -o out.wav {options}")).spawn().unwrap();
        let mut memory = 0.0;
        while child.try_wait().unwrap().is_none() {
            memory = megabytes(&child.id().to_string(), "VmHWM:").unwrap_or(memory);
            std::thread::sleep(Duration::from_millis(1));
        }
        assert!(child.wait().unwrap().success());
        [start.elapsed().as_secs_f64(), memory]
    };
    let runs: Vec<[f64; 2]> = (0..runs).map(run).collect();
    [0, 1].map(|index| median(runs.iter().map(|run| run[index])))
}

pub fn files(report: &mut Report) {
    let folder = Folder::new();
    folder.write("note.mid", song(&[(0.0, on(60)), (0.5, off(60))]));
    let bare = render(&folder, "note.mid", 5);
    let extra = |options: &str| {
        let [seconds, memory] = render(&folder, &format!("note.mid {options}"), 5);
        [seconds - bare[0], memory - bare[1]]
    };

    for (kind, bytes) in [
        ("bright waves", crate::cpu::large_table()),
        ("white noise", Wav::table(Dice::new(1).noise(256 * 2048), 2048).bytes()),
    ] {
        folder.write("table.wav", bytes);
        let [seconds, memory] = extra("--load a=table.wav");
        report.row(
            &format!("Loading a 256 x 2048 table of {kind}"),
            format!("{seconds:.2} s and {memory:.0} MB"),
            "0.5 s and 64 MB",
            seconds <= 0.5 && memory < 64.0,
        );
    }

    let [short, long] = [1, 10].map(|minutes| {
        folder.write(
            "sample.wav",
            Wav {
                bits: 16,
                float: false,
                channels: 2,
                ..Wav::new(Dice::new(2).noise(minutes * 60 * 88_200), 44_100)
            }
            .bytes(),
        );
        extra("--set a_engine=sample --load a=sample.wav")
    });
    let result = format!(
        "{:.2} s and {:.0} MB, then {:.2} s and {:.0} MB",
        short[0], short[1], long[0], long[1]
    );
    report.row(
        "Loading a stereo sample of 1 minute, then of 10",
        result,
        "linear",
        long[0] < 12.0 * short[0] && long[1] < 12.0 * short[1],
    );

    let [minute, hour] = [(1, 5), (60, 1)].map(|(minutes, runs)| {
        let notes = (0..minutes * 6).map(|step| (10.0 * f64::from(step), 40 + (step % 40) as u8));
        folder.write(
            "long.mid",
            song(
                &notes
                    .flat_map(|(time, key)| [(time, on(key)), (time + 9.9, off(key))])
                    .collect::<Vec<_>>(),
            ),
        );
        render(
            &folder,
            "long.mid --format s16 --set a_unison=8 --set reverb_on=on --set reverb_length=1000",
            runs,
        )
    });
    let result = format!(
        "{:.2} s and {:.0} MB, then {:.1} s and {:.0} MB",
        minute[0], minute[1], hour[0], hour[1]
    );
    report.row(
        "Rendering 1 minute, then 1 hour",
        result,
        "linear time, flat memory",
        hour[0] < 70.0 * minute[0] && hour[1] < minute[1] + 1.0,
    );
}

//! A circuit's trace as a table or as a drawing. All their text is the circuit's own.

use crate::circuit::{Signal, SignalKind, Trace};

/// One row for each half of a clock period, timed for a note at `hz`.
pub fn csv(trace: &Trace, hz: f64) -> String {
    let names = trace.signals.iter().map(|signal| signal.name.replace([' ', '-'], "_"));
    let header =
        ["time_s".into(), "phase".into()].into_iter().chain(names).collect::<Vec<String>>();
    let rows = 2 * trace.periods();
    let row = |row: usize| {
        let phase = row as f64 / rows as f64;
        let values = trace.signals.iter().map(|signal| signal.values[row].to_string());
        [format!("{:.9}", phase / hz), phase.to_string()].into_iter().chain(values).collect()
    };
    [header].into_iter().chain((0..rows).map(row)).map(|cells| cells.join(",") + "\n").collect()
}

const LEFT: f32 = 110.0;
const WIDTH: f32 = 768.0;

fn lane(signal: &Signal, top: f32, height: f32) -> String {
    let colour = match signal.kind {
        SignalKind::Logic => "#6fdc8c",
        SignalKind::Word => "#f2b950",
        SignalKind::Analog => "#4fd1e0",
    };
    let points = signal
        .corners()
        .map(|[x, y]| format!("{:.1},{:.1}", LEFT + WIDTH * x, top + height * (1.0 - y)));
    format!(
        "<text x=\"{}\" y=\"{}\" text-anchor=\"end\">{}</text>\n<polyline stroke=\"{colour}\" fill=\"none\" stroke-width=\"1.3\" points=\"{}\"/>\n",
        LEFT - 10.0,
        top + height / 2.0 + 4.0,
        signal.name,
        points.collect::<Vec<_>>().join(" "),
    )
}

pub fn svg(trace: &Trace, hz: f64) -> String {
    let (mut lanes, mut top) = (String::new(), 48.0);
    for (index, signal) in trace.signals.iter().enumerate() {
        let height =
            if index + 1 == trace.signals.len() { 110.0 } else { 16.0 * signal.kind.height() };
        lanes += &lane(signal, top, height);
        top += height + 10.0;
    }
    let (width, height, periods) = (LEFT + WIDTH + 20.0, top + 6.0, trace.periods());
    let title = format!(
        "{}: one cycle at {hz:.2} Hz, clock {:.0} Hz ({periods} periods)",
        trace.title,
        hz * periods as f64
    );
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#d5dae3\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#12151b\"/>\n<text x=\"{LEFT}\" y=\"28\" font-size=\"15\">{title}</text>\n{lanes}</svg>\n"
    )
}

//! The table and the plots of `docs/performance.md`.

use std::path::Path;

const MARKS: [&str; 2] = ["<!-- measured -->", "<!-- end of measured -->"];

type Line<'a> = (&'a str, Vec<(f64, f64)>);

#[derive(Default)]
pub struct Report {
    rows: String,
    /// The name and the SVG of each.
    plots: Vec<(&'static str, String)>,
}

pub fn percent(part: f64) -> String {
    format!("{:.*} % of a core", if part < 0.001 { 3 } else { 2 }, 100.0 * part)
}

impl Report {
    fn push(&mut self, cells: [&str; 4]) {
        let row = format!("| {} |\n", cells.join(" | "));
        print!("{row}");
        self.rows += &row;
    }

    pub fn row(&mut self, work: &str, result: String, target: &str, met: bool) {
        self.push([work, &result, target, if met { "met" } else { "**missed**" }]);
    }

    pub fn note(&mut self, work: &str, result: String) {
        self.push([work, &result, "", ""]);
    }

    pub fn ratio(&mut self, work: &str, ours: f64, (name, peer): (&str, f64), target: f64) {
        self.row(
            work,
            format!(
                "{:.*}x {name} ({:.3} % of a core against {:.3} %)",
                if target < 0.1 { 3 } else { 2 },
                ours / peer,
                100.0 * ours,
                100.0 * peer
            ),
            &format!("{target}x"),
            ours <= target * peer,
        );
    }

    pub fn plot(&mut self, name: &'static str, axes: [&str; 2], lines: &[Line]) {
        self.plots.push((name, chart(axes, lines)));
    }

    pub fn publish(&self) {
        let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
        let page = std::fs::read_to_string(docs.join("performance.md")).unwrap();
        let before = page.split_once(MARKS[0]).unwrap().0;
        let after = page.split_once(MARKS[1]).unwrap().1;
        let cpu = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let cpu = cpu
            .lines()
            .find_map(|line| line.strip_prefix("model name"))
            .unwrap_or("an unknown processor")
            .trim_start_matches([':', ' ', '\t']);
        let table = format!(
            "Measured on one core of {cpu}.\n\n| Work | Result | Target | |\n|---|---|---|---|\n{}",
            self.rows
        );
        std::fs::write(
            docs.join("performance.md"),
            format!("{before}{}\n{table}{}{after}", MARKS[0], MARKS[1]),
        )
        .unwrap();
        self.plots.iter().for_each(|(name, svg)| {
            std::fs::write(docs.join(format!("images/{name}.svg")), svg).unwrap()
        });
    }
}

/// Round numbers that enclose `values`.
fn ticks(values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
    let steps = (-3..4).flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10f64.powi(power)));
    let step = steps.into_iter().find(|step| (high - low) / step < 9.0).unwrap();
    ((low / step).floor() as i32..=(high / step).ceil() as i32)
        .map(|tick| (f64::from(tick) * step * 1e3).round() / 1e3)
        .collect()
}

fn chart([across, up]: [&str; 2], lines: &[Line]) -> String {
    let points = lines.iter().flat_map(|line| &line.1);
    let (xs, ys) = (ticks(points.clone().map(|point| point.0)), ticks(points.map(|point| point.1)));
    let part = |value: f64, ticks: &[f64]| (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0]);
    let x = |value: f64| 60.0 + 560.0 * part(value, &xs);
    let y = |value: f64| 280.0 - 240.0 * part(value, &ys);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"640\" height=\"330\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#d5dae3\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#12151b\"/>\n<text x=\"20\" y=\"24\">{up}</text>\n<text x=\"340\" y=\"320\" text-anchor=\"middle\">{across}</text>\n"
    );
    for &tick in &xs {
        svg += &format!(
            "<path d=\"M{0:.1} 40V280\" stroke=\"#2a303b\"/><text x=\"{0:.1}\" y=\"298\" text-anchor=\"middle\">{tick}</text>\n",
            x(tick)
        );
    }
    for &tick in &ys {
        svg += &format!(
            "<path d=\"M60 {0:.1}H620\" stroke=\"#2a303b\"/><text x=\"52\" y=\"{0:.1}\" dy=\"4\" text-anchor=\"end\">{tick}</text>\n",
            y(tick)
        );
    }
    for (index, ((name, points), colour)) in
        lines.iter().zip(["#4fd1e0", "#f2b950", "#6fdc8c", "#f27ab5"]).enumerate()
    {
        let points: Vec<String> =
            points.iter().map(|point| format!("{:.1},{:.1}", x(point.0), y(point.1))).collect();
        svg += &format!(
            "<polyline points=\"{}\" stroke=\"{colour}\" stroke-width=\"2\" fill=\"none\"/>\n",
            points.join(" ")
        );
        svg +=
            &format!("<text x=\"{}\" y=\"24\" fill=\"{colour}\">{name}</text>\n", 300 + 85 * index);
    }
    svg + "</svg>\n"
}

//! An arpeggiator's pattern as text: `velocity:pitch:length:tie:ratchet:chance:lane,...`.

use anyhow::{Context, Result, ensure};

use crate::content::{Field, Pattern, Step};

/// A field that is empty or left out has its default.
pub fn parse(text: &str) -> Result<Pattern> {
    let (mut pattern, most) = (Pattern::default(), Pattern::MAX_STEPS);
    ensure!(text.split(',').count() <= most, "a pattern has at most {most} steps");
    pattern.resize(text.split(',').count());
    for (index, (step, text)) in pattern.steps_mut().iter_mut().zip(text.split(',')).enumerate() {
        *step = parse_step(text).with_context(|| format!("step {}", index + 1))?;
    }
    Ok(pattern)
}

fn parse_step(text: &str) -> Result<Step> {
    let mut step = Step::default();
    ensure!(
        text.split(':').count() <= Field::ALL.len(),
        "it has more than velocity:pitch:length:tie:ratchet:chance:lane"
    );
    for (field, text) in Field::ALL.into_iter().zip(text.split(':').map(str::trim)) {
        let (name, range) = (format!("{field:?}").to_lowercase(), field.range());
        if !text.is_empty() {
            step[field] =
                text.parse().ok().filter(|value| range.contains(value)).with_context(|| {
                    let (least, most) = (range.start(), range.end());
                    format!(
                        "its {name} is `{}`, not a whole number from {least} to {most}",
                        text.escape_debug()
                    )
                })?;
        }
    }
    Ok(step)
}

pub fn to_text(pattern: &Pattern) -> String {
    let step = |step: &Step| {
        let last = Field::ALL.iter().rposition(|&field| step[field] != Step::default()[field]);
        let fields = Field::ALL[..=last.unwrap_or(0)].iter();
        fields.map(|&field| step[field].to_string()).collect::<Vec<_>>().join(":")
    };
    pattern.steps().iter().map(step).collect::<Vec<_>>().join(",")
}

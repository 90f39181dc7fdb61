//! AnaMark tunings (`.tun`): the pitch of every key, in cents above a base frequency.

use anyhow::{Context, Result, ensure};

use crate::circuit::top_octave::equal_tempered_hz;
use crate::content::KeyMap;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Rounded,
    Exact,
    Other,
}

fn section(line: &str) -> Option<Section> {
    let name = line.trim().strip_prefix('[')?.split_once(']')?.0;
    Some(match name.split_whitespace().collect::<String>().to_lowercase().as_str() {
        "tuning" => Section::Rounded,
        "exacttuning" => Section::Exact,
        _ => Section::Other,
    })
}

/// Whether `text` is meant as one, rather than as a Scala scale.
pub fn recognises(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(';'));
    let has_notes = || text.lines().any(|line| line.trim().to_lowercase().starts_with("note"));
    let has_tuning =
        || text.lines().any(|line| section(line).is_some_and(|it| it != Section::Other));
    first.is_some_and(|line| !line.starts_with('!'))
        && (has_tuning() || (first.and_then(section).is_some() && has_notes()))
}

/// `[Exact Tuning]` goes before `[Tuning]`. If it stops below key 127, its notes repeat upward.
pub fn parse(text: &str) -> Result<KeyMap> {
    let usual_base_hz = equal_tempered_hz(0, 440.0);
    let (mut cents, mut base_hz, mut now) = ([[None; 128]; 2], usual_base_hz, Section::Other);
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split(';').next().unwrap_or_default();
        now = section(line).unwrap_or(now);
        let Some((name, value)) = line.split_once('=').filter(|_| now != Section::Other) else {
            continue;
        };
        let (name, value) = (name.trim().to_lowercase(), value.trim());
        let read = || {
            let parsed = value.replace(',', ".").parse::<f64>().ok().filter(|it| it.is_finite());
            let shown: String = value.chars().take(40).collect();
            parsed.with_context(|| {
                format!("line {number} should hold a number, not `{}`", shown.escape_debug())
            })
        };
        let key = name.strip_prefix("note").and_then(|key| key.trim().parse::<usize>().ok());
        if let Some(place) = key.and_then(|key| cents[now as usize].get_mut(key)) {
            *place = Some(read()?);
        } else if name == "basefreq" && now == Section::Exact {
            base_hz = read()?;
        }
    }
    let [rounded, exact] = cents;
    let last = exact.iter().rposition(Option::is_some);
    ensure!(
        last.is_some() || rounded.iter().any(Option::is_some),
        "it has no notes under [Tuning] or [Exact Tuning]"
    );
    let mut cents = [0.0; 128];
    for key in 0..128 {
        cents[key] = match last {
            Some(last) if 0 < last && last < key => cents[key - last] + cents[last] - cents[0],
            _ => exact[key].or(rounded[key]).unwrap_or(100.0 * key as f64),
        };
    }
    // Keys tuned absurdly far out of hearing are silent.
    let hz =
        |cents: f64| Some(base_hz * (cents / 1200.0).exp2()).filter(|hz| (1e-3..1e7).contains(hz));
    let keys = cents.map(hz);
    ensure!(keys.iter().any(Option::is_some), "it leaves every key silent");
    Ok(keys)
}

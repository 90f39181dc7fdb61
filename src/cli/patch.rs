//! The options that describe a sound.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::progress;
use crate::sound::{Area, Destination, Request, Sound, source_named};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Patch")]
pub struct PatchArgs {
    /// Start from this factory preset, user preset or preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Start from the random sound with this seed
    #[arg(long, value_name = "SEED", conflicts_with = "preset")]
    randomise: Option<u64>,
    /// Nudge the starting sound at random
    #[arg(long, value_name = "SEED")]
    mutate: Option<u64>,
    /// Route hue, saturation and lightness to the size, window and overlap of grains
    #[arg(long)]
    route_colour: bool,
    /// Set a parameter (see `sequency params`) or a drawing
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
    /// Load a file into a, b, body, reverb, colour, scl, kbm or tun, and select it; a and b also take an SFZ instrument
    #[arg(long, value_name = "SLOT=FILE")]
    load: Vec<String>,
    /// The frame size of loaded wavetables, instead of finding it
    #[arg(long, value_name = "N")]
    frame_size: Option<usize>,
    /// Add a sample zone, such as a:48-59:1-127:55=FILE; each part after the source may be left out
    #[arg(long, value_name = "SOURCE:KEYS:VELOCITIES:ROOT=FILE")]
    zone: Vec<String>,
    /// The new place of a missing sample, or a folder to look for them all in
    #[arg(long, value_name = "FILE|FOLDER")]
    relink: Vec<PathBuf>,
    /// Copy the harmonics of this source's frame into its `harmonics` table, and select that
    #[arg(long, value_name = "a|b")]
    analyse: Vec<String>,
}

fn halves<'a>(text: &'a str, flag: &str, form: &str) -> Result<(&'a str, &'a str)> {
    let (name, value) = text
        .split_once('=')
        .with_context(|| format!("{flag} takes {form}, not `{}`", text.escape_debug()))?;
    Ok((name.trim(), value))
}

fn zone(text: &str) -> Result<Destination> {
    let mut parts = text.split(':');
    let source = source_named(parts.next().unwrap_or_default())?;
    let number = |text: &str| text.parse::<u8>().ok().filter(|&number| number < 128);
    let range = |text: &str| {
        let (low, high) = text.split_once('-').unwrap_or((text, text));
        let ends = number(low).zip(number(high)).filter(|(low, high)| low <= high);
        ends.map(<[u8; 2]>::from)
            .with_context(|| format!("`{}` is not a range within 0-127", text.escape_debug()))
    };
    let Some(keys) = parts.next() else { return Ok(Destination::Zone { source, area: None }) };
    let given = |part: &&str| !part.is_empty();
    let keys = Some(keys).filter(given).map_or(Ok(Area::default().keys), range)?;
    let velocities = parts.next().filter(given).map_or(Ok(Area::default().velocities), range)?;
    let root = parts
        .next()
        .filter(given)
        .map(|root| {
            number(root).with_context(|| format!("`{}` is not a MIDI note", root.escape_debug()))
        })
        .transpose()?;
    ensure!(parts.next().is_none(), "a zone has at most a source, keys, velocities and a root");
    Ok(Destination::Zone { source, area: Some(Area { keys, velocities, root }) })
}

impl PatchArgs {
    pub fn sound(&self) -> Result<Sound> {
        let mut sound = match (&self.preset, self.randomise) {
            (Some(preset), _) => Sound::preset(preset)?,
            (None, seed) => seed.map(Sound::random).unwrap_or_default(),
        };
        if let Some(seed) = self.mutate {
            sound.mutate(seed);
        }
        // Settings come first, as they decide what a slot reads, and last, as they outrank what a file selects.
        self.apply_settings(&mut sound)?;
        if self.route_colour {
            sound.route_colour()?;
        }
        let mut requests: Vec<(Destination, &Path)> = Vec::new();
        for load in &self.load {
            let (slot, path) = halves(load, "--load", "SLOT=FILE")?;
            let destination = match Destination::named(slot, path.as_ref(), &sound.patch)? {
                Destination::Table { source, .. } => {
                    Destination::Table { source, frame_size: self.frame_size }
                }
                other => other,
            };
            requests.push((destination, path.as_ref()));
        }
        for text in &self.zone {
            let (area, path) = halves(text, "--zone", "SOURCE:KEYS:VELOCITIES:ROOT=FILE")?;
            requests.push((zone(area)?, path.as_ref()));
        }
        if let Some(size) = self.frame_size.filter(|_| {
            !requests.iter().any(|request| matches!(request.0, Destination::Table { .. }))
        }) {
            for table in sound.assets.sources.iter_mut().filter_map(|source| source.table.as_mut())
            {
                *table = table
                    .with_frame_size(size)
                    .with_context(|| table.name.escape_debug().to_string())?;
            }
        }
        let (before, mut has_relinked) = (sound.assets.clone(), false);
        requests.extend(self.relink.iter().map(|path| (Destination::Relink, path.as_path())));
        for (destination, path) in requests {
            // The search for an earlier sample may have found this one too.
            if destination != Destination::Relink
                || !has_relinked
                || sound.assets.complaint().is_some()
            {
                progress::read(&Request::new(destination, path.into(), &sound.assets))?(
                    &mut sound,
                )?;
            }
            has_relinked |= destination == Destination::Relink;
        }
        sound.assets.remarks(&before).iter().for_each(|remark| eprintln!("warning: {remark}"));
        self.apply_settings(&mut sound)?;
        for source in &self.analyse {
            sound.analyse(source_named(source)?)?;
        }
        sound.unfilled_choices().for_each(|choice| eprintln!("warning: {choice}"));
        Ok(sound)
    }

    /// The files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let named = self.load.iter().chain(&self.zone).filter_map(|text| text.split_once('='));
        named
            .map(|(_, path)| path.as_ref())
            .chain(self.preset.iter().chain(&self.relink).map(PathBuf::as_path))
    }

    fn apply_settings(&self, sound: &mut Sound) -> Result<()> {
        self.set.iter().try_for_each(|text| {
            halves(text, "--set", "ID=VALUE").and_then(|(id, value)| sound.set(id, value))
        })
    }
}

//! Standard MIDI files. The `midly` crate is not used, as it drops running status at a meta event.

use anyhow::{Context, Result, bail, ensure};

use super::bytes::Bytes;
use super::riff;

pub const MAX_BYTES: u64 = 64 * super::file::MB;
const DEFAULT_TEMPO: f64 = 120.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    Channel([u8; 3]),
    /// What lies between its first and its last byte.
    SysEx(Vec<u8>),
    /// In quarter notes a minute.
    Tempo(f64),
    EndOfTrack,
}

/// Messages in order, each with its time in seconds.
pub struct Song(pub Vec<(f64, Message)>);

impl Song {
    pub fn seconds(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.0)
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let bytes = riff::chunks(bytes, b"RMID")
            .and_then(|mut chunks| chunks.find(|chunk| &chunk.id == b"data"))
            .map_or(bytes, |chunk| chunk.body);
        ensure!(bytes.starts_with(b"MThd"), "it is not a MIDI file");
        let mut rest = Bytes(bytes);
        let header = chunk(&mut rest).and_then(|(_, len)| rest.take_up_to(len).first_chunk::<6>());
        let header = header.context("the MIDI header is cut short")?;
        // Its count of tracks is often wrong, and is ignored.
        let [format, division] = [0, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        ensure!(format <= 2, "MIDI file type {format} is unknown");
        let tick = Tick::new(division)?;
        let tracks = tracks(rest)?;

        // The tracks of type 2 play one after another, and all others at once.
        let patterns = if format == 2 { tracks } else { vec![tracks.concat()] };
        let mut song = Self(Vec::new());
        for mut pattern in patterns {
            pattern.sort_by_key(|event| event.0);
            let (mut seconds, mut last, mut tempo) = (song.seconds(), 0, DEFAULT_TEMPO);
            song.0.push((seconds, Message::Tempo(tempo)));
            for (ticks, message) in pattern {
                seconds +=
                    (ticks - std::mem::replace(&mut last, ticks)) as f64 * tick.seconds(tempo);
                if let Message::Tempo(new) = message {
                    tempo = new;
                }
                song.0.push((seconds, message));
            }
        }
        Ok(song)
    }
}

/// The id and the length of the next chunk.
fn chunk(bytes: &mut Bytes) -> Option<([u8; 4], usize)> {
    Some((bytes.array()?, u32::from_be_bytes(bytes.array()?) as usize))
}

fn tracks(mut rest: Bytes) -> Result<Vec<Vec<(u64, Message)>>> {
    const TRACK: &[u8] = b"MTrk";
    let mut tracks = Vec::new();
    while let Some((id, len)) = (rest.0.len() >= 8).then(|| chunk(&mut rest)).flatten() {
        let from = rest.0;
        if id != TRACK {
            rest.take_up_to(len);
            continue;
        }
        // A length that leads to no chunk is wrong, and the next track shows the true one.
        let leads_to_chunk = from
            .get(len..len.saturating_add(4))
            .is_some_and(|id| id.iter().all(u8::is_ascii_alphabetic));
        let next_track = || from.windows(4).position(|id| id == TRACK);
        let len = if leads_to_chunk { len } else { next_track().unwrap_or(len) };
        let body = rest.take_up_to(len);
        let (mut events, number) = (Bytes(body), tracks.len() + 1);
        tracks.push(track(&mut events).with_context(|| format!("track {number} is damaged"))?);
        let has_end = events.0.first() == Some(&0x2f);
        ensure!(has_end || body.len() + 1 >= len, "track {number} is cut short");
        // A length that is too large runs into the next track.
        let after = from.get(body.len() - events.0.len() + 2..).unwrap_or_default();
        if has_end && after.starts_with(TRACK) {
            rest = Bytes(after);
        }
    }
    ensure!(!tracks.is_empty(), "the file is cut short: it has no track");
    ensure!(!rest.0.starts_with(TRACK), "track {} is cut short", tracks.len() + 1);
    Ok(tracks)
}

enum Tick {
    PerBeat(f64),
    PerSecond(f64),
}

impl Tick {
    fn new(division: u16) -> Result<Self> {
        let [high, ticks] = division.to_be_bytes();
        ensure!(
            division != 0 && (high < 128 || ticks != 0),
            "the MIDI file's time division is zero"
        );
        Ok(match high as i8 {
            0.. => Self::PerBeat(division.into()),
            -29 => Self::PerSecond(30_000.0 / 1001.0 * f64::from(ticks)),
            frames => Self::PerSecond(-f64::from(frames) * f64::from(ticks)),
        })
    }

    fn seconds(&self, tempo: f64) -> f64 {
        match self {
            Self::PerBeat(ticks) => 60.0 / (tempo * ticks),
            Self::PerSecond(ticks) => ticks.recip(),
        }
    }
}

fn variable_length(bytes: &mut Bytes) -> Option<u64> {
    let mut value = 0;
    for _ in 0..5 {
        let byte = bytes.byte()?;
        value = value << 7 | u64::from(byte & 127);
        if byte < 128 {
            return Some(value);
        }
    }
    None
}

/// A track's messages with their ticks. It leaves `bytes` at the mark of the track's end.
fn track(bytes: &mut Bytes) -> Result<Vec<(u64, Message)>> {
    let (mut events, mut ticks, mut running, mut sysex) = (Vec::new(), 0, None, None::<Vec<u8>>);
    // A single byte left over is stray.
    while bytes.0.len() > 1 {
        ticks += variable_length(bytes).context("a time is malformed")?;
        let status = match bytes.0.first() {
            Some(128..) => bytes.byte(),
            _ => running,
        };
        let cut = "it ends in the middle of an event";
        match status.context("an event has no status")? {
            status @ ..0xf0 => {
                running = Some(status);
                let first = bytes.byte().context(cut)?;
                let second =
                    if matches!(status >> 4, 0xc | 0xd) { 0 } else { bytes.byte().context(cut)? };
                events.push((ticks, Message::Channel([status, first.min(127), second.min(127)])));
            }
            0xff if bytes.0.first() == Some(&0x2f) => break,
            status @ (0xf0 | 0xf7 | 0xff) => {
                let kind = if status == 0xff { bytes.byte() } else { None };
                let data =
                    variable_length(bytes).and_then(|len| bytes.take(len as usize)).context(cut)?;
                if status != 0xff {
                    // A message may come in parts, or whole inside an escape.
                    let whole =
                        if status == 0xf0 { Some(data) } else { data.strip_prefix(&[0xf0]) };
                    match whole {
                        Some(start) => sysex = Some(start.into()),
                        None => sysex.iter_mut().for_each(|start| start.extend(data)),
                    }
                    let ended = sysex.take_if(|bytes| bytes.pop_if(|last| *last == 0xf7).is_some());
                    events.extend(ended.map(|bytes| (ticks, Message::SysEx(bytes))));
                }
                if let (Some(0x51), &[high, middle, low]) = (kind, data) {
                    events.push((
                        ticks,
                        Message::Tempo(
                            6e7 / f64::from(u32::from_be_bytes([0, high, middle, low]).max(1)),
                        ),
                    ));
                }
            }
            status => bail!("status byte {status:#x} does not belong in a file"),
        }
    }
    events.push((ticks, Message::EndOfTrack));
    Ok(events)
}

//! RIFF chunks and WAV files, as real programs write them.

use anyhow::{Context, Result, bail, ensure};

use super::bytes::{Bytes, word};

pub struct Chunk<'a> {
    pub id: [u8; 4],
    pub body: &'a [u8],
    /// How much longer its header says it is.
    missing: usize,
}

/// The chunks of a RIFF file of this `form`. The size in its header is often wrong, and is ignored.
pub fn chunks<'a>(
    bytes: &'a [u8],
    form: &[u8; 4],
) -> Option<impl Iterator<Item = Chunk<'a>> + use<'a>> {
    let mut rest = Bytes(
        bytes.get(12..).filter(|_| bytes.starts_with(b"RIFF") && bytes[8..].starts_with(form))?,
    );
    Some(std::iter::from_fn(move || {
        let (id, len) = (rest.array()?, rest.u32_le()?);
        let body = rest.take_up_to(len);
        // Not every writer pads an odd chunk. Where a letter follows at once, this one did not.
        if len % 2 == 1 && !rest.0.first().is_some_and(u8::is_ascii_alphabetic) {
            rest.byte();
        }
        Some(Chunk { id, body, missing: len - body.len() })
    }))
}

pub struct Wav<'a> {
    chunks: Vec<Chunk<'a>>,
    pub rate: f32,
    channels: usize,
    /// Bytes in one sample.
    width: usize,
    read: fn(&[u8]) -> f32,
    data: &'a [u8],
}

fn integer(bytes: &[u8]) -> f32 {
    let mut top = [0; 4];
    top[4 - bytes.len()..].copy_from_slice(bytes);
    i32::from_le_bytes(top) as f32 / 2_147_483_648.0
}

impl<'a> Wav<'a> {
    /// The WAV file in `bytes`, or nothing if they hold another kind of file.
    pub fn parse(bytes: &'a [u8]) -> Result<Option<Self>> {
        const EXTENSIBLE: usize = 0xfffe;
        const MAX_CHUNKS: usize = 4096;
        let Some(chunks) = chunks(bytes, b"WAVE") else { return Ok(None) };
        let chunks: Vec<Chunk> = chunks.take(MAX_CHUNKS).collect();
        let find = |id: &[u8; 4]| chunks.iter().find(|chunk| &chunk.id == id);
        let format = find(b"fmt ")
            .map(|chunk| chunk.body)
            .filter(|body| body.len() >= 16)
            .context("the WAV file has no format chunk")?;
        let field = |at: usize| format.get(at..).and_then(|rest| Bytes(rest).u16_le()).unwrap_or(0);
        let tag = if field(0) == EXTENSIBLE { field(24) } else { field(0) };
        let channels = field(2);
        let bits = field(14);
        // The byte rate and the block alignment are often wrong too, and follow from the rest.
        let width = bits.div_ceil(8);
        let read: fn(&[u8]) -> f32 = match (tag, width) {
            (1, 1) => |bytes| (f32::from(bytes[0]) - 128.0) / 128.0,
            (1, 2..=4) => integer,
            (3, 4) => |bytes| Bytes(bytes).array().map_or(0.0, f32::from_le_bytes),
            (3, 8) => |bytes| Bytes(bytes).array().map_or(0.0, f64::from_le_bytes) as f32,
            (1 | 3, _) => bail!("the WAV file claims {bits}-bit samples"),
            _ => bail!("the WAV file is compressed (format {tag:#x}); save it as plain PCM"),
        };
        ensure!((1..=64).contains(&channels), "the WAV file claims {channels} channels");
        let data = find(b"data").context("the WAV file has no audio")?;
        ensure!(
            data.missing <= 8,
            "the WAV file is cut short: its header claims {} bytes of audio, and it holds {}",
            data.body.len() + data.missing,
            data.body.len()
        );
        Ok(Some(Self {
            rate: word(format, 1).unwrap_or(0) as f32,
            channels,
            width,
            read,
            data: data.body,
            chunks,
        }))
    }

    pub fn chunk(&self, id: &[u8; 4]) -> Option<&'a [u8]> {
        self.chunks.iter().find(|chunk| &chunk.id == id).map(|chunk| chunk.body)
    }

    pub fn len(&self) -> usize {
        self.data.len() / (self.channels * self.width)
    }

    /// The first one or two channels.
    pub fn channels(&self) -> Result<Vec<Vec<f32>>> {
        let channel = |index: usize| {
            let mut samples = Vec::new();
            samples.try_reserve_exact(self.len()).context("there is not enough memory")?;
            samples.extend(
                self.data
                    .chunks_exact(self.channels * self.width)
                    .map(|frame| (self.read)(&frame[index * self.width..][..self.width])),
            );
            Ok(samples)
        };
        (0..self.channels.min(2)).map(channel).collect()
    }

    pub fn root(&self) -> Option<u8> {
        word(self.chunk(b"smpl")?, 3)
            .and_then(|key| u8::try_from(key).ok())
            .filter(|&key| (1..128).contains(&key))
    }

    /// The first loop, with its end excluded, and whether it alternates.
    pub fn first_loop(&self) -> Option<([usize; 2], bool)> {
        let chunk = self.chunk(b"smpl").filter(|chunk| word(chunk, 7) > Some(0))?;
        let (start, end) = (word(chunk, 11)?, word(chunk, 12)?.saturating_add(1).min(self.len()));
        (start + 1 < end).then_some(([start, end], word(chunk, 10)? == 1))
    }

    /// The sample at each cue point, in order.
    pub fn cues(&self) -> Vec<usize> {
        let points = self.chunk(b"cue ").and_then(|chunk| chunk.get(4..)).unwrap_or_default();
        let mut cues: Vec<usize> =
            points.chunks_exact(24).filter_map(|point| word(point, 5)).collect();
        cues.sort_unstable();
        cues.dedup();
        cues
    }
}

/// A mono 32-bit float WAV file with one more chunk before its audio.
pub fn float_wav(samples: &[f32], (id, tag): (&[u8; 4], &[u8])) -> Vec<u8> {
    const RATE: u32 = 44_100;
    let chunk = |id: &[u8], body: &[u8]| {
        [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
    };
    let format = [[3, 0, 1, 0], RATE.to_le_bytes(), (4 * RATE).to_le_bytes(), [4, 0, 32, 0]];
    let data: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    chunk(
        b"RIFF",
        &[
            b"WAVE".to_vec(),
            chunk(b"fmt ", format.as_flattened()),
            chunk(id, tag),
            chunk(b"data", &data),
        ]
        .concat(),
    )
}

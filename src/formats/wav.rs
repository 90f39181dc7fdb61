//! WAV files, as real programs write them.

use anyhow::{Context, Result, bail, ensure};

use super::bytes::{Bytes, word};
use super::riff::{self, Chunk};
use super::sampler_tags::Tags;

const PCM: usize = 1;
const MS_ADPCM: usize = 2;
const FLOAT: usize = 3;
const A_LAW: usize = 6;
const MU_LAW: usize = 7;
const IMA_ADPCM: usize = 0x11;
const MP3: usize = 0x55;
const EXTENSIBLE: usize = 0xfffe;

pub struct Wav<'a> {
    chunks: Vec<Chunk<'a>>,
    format: &'a [u8],
    data: &'a [u8],
    pub rate: f32,
    channels: usize,
}

/// Samples of a fixed number of bytes, and how to read one.
type Layout = (usize, fn(&[u8]) -> f32);

pub enum Sound {
    /// The first one or two channels.
    Plain(Vec<Vec<f32>>),
    /// A file for a codec, and how many of its samples count, if that is known.
    Coded(Vec<u8>, Option<usize>),
}

fn integer(bytes: &[u8]) -> f32 {
    let mut top = [0; 4];
    top[4 - bytes.len()..].copy_from_slice(bytes);
    i32::from_le_bytes(top) as f32 / 2_147_483_648.0
}

/// The sign, segment and step of a G.711 code.
fn segments(code: u8) -> (f32, u32, i32) {
    (if code < 128 { 1.0 } else { -1.0 }, (code >> 4 & 7).into(), (code & 15).into())
}

fn mu_law(bytes: &[u8]) -> f32 {
    let (sign, segment, step) = segments(!bytes[0]);
    sign * (((2 * step + 33) << segment) - 33) as f32 / 8192.0
}

fn a_law(bytes: &[u8]) -> f32 {
    let (sign, segment, step) = segments(bytes[0] ^ 0xd5);
    let level = if segment == 0 { 2 * step + 1 } else { (2 * step + 33) << (segment - 1) };
    sign * level as f32 / 4096.0
}

impl<'a> Wav<'a> {
    /// The WAV file in `bytes`, or nothing if they hold another kind of file.
    pub fn parse(bytes: &'a [u8]) -> Result<Option<Self>> {
        const MAX_CHUNKS: usize = 4096;
        let Some(chunks) = riff::chunks(bytes, b"WAVE") else { return Ok(None) };
        let chunks: Vec<Chunk> = chunks.take(MAX_CHUNKS).collect();
        let find = |id: &[u8; 4]| chunks.iter().find(|chunk| &chunk.id == id);
        let format = find(b"fmt ")
            .map(|chunk| chunk.body)
            .filter(|body| body.len() >= 16)
            .context("the WAV file has no format chunk")?;
        let channels = usize::from(u16::from_le_bytes([format[2], format[3]]));
        ensure!((1..=64).contains(&channels), "the WAV file claims {channels} channels");
        let data = find(b"data").context("the WAV file has no audio")?;
        ensure!(
            data.missing <= 8,
            "the WAV file is cut short: its header claims {} bytes of audio, and it holds {}",
            data.body.len() + data.missing,
            data.body.len()
        );
        let rate = word(format, 1).unwrap_or(0) as f32;
        Ok(Some(Self { rate, channels, format, data: data.body, chunks }))
    }

    pub fn chunk(&self, id: &[u8; 4]) -> Option<&'a [u8]> {
        self.chunks.iter().find(|chunk| &chunk.id == id).map(|chunk| chunk.body)
    }

    fn field(&self, at: usize) -> usize {
        self.format.get(at..).and_then(|rest| Bytes(rest).u16_le()).unwrap_or(0)
    }

    fn codec(&self) -> usize {
        if self.field(0) == EXTENSIBLE { self.field(24) } else { self.field(0) }
    }

    /// Block alignments are often wrong, so one that claims 24 bits in 32 needs the audio to agree.
    fn layout_of_24_bits(&self) -> Layout {
        let words = || self.data.as_chunks::<4>().0.iter();
        match self.field(12) == 4 * self.channels {
            true if words().all(|word| word[0] == 0) => (4, integer),
            true if words().all(|word| matches!(word[3], 0 | 0xff)) => {
                (4, |bytes| integer(&bytes[..3]))
            }
            _ => (3, integer),
        }
    }

    /// The byte rate and the block alignment follow from the rest.
    fn layout(&self) -> Result<Option<Layout>> {
        let bits = self.field(14);
        Ok(Some(match (self.codec(), bits.div_ceil(8)) {
            (PCM, 1) => (1, |bytes| (f32::from(bytes[0]) - 128.0) / 128.0),
            (PCM, 3) => self.layout_of_24_bits(),
            (PCM, width @ (2 | 4)) => (width, integer),
            (FLOAT, 4) => (4, |bytes| Bytes(bytes).array().map_or(0.0, f32::from_le_bytes)),
            (FLOAT, 8) => (8, |bytes| Bytes(bytes).array().map_or(0.0, f64::from_le_bytes) as f32),
            (PCM | FLOAT, _) => bail!("the WAV file claims {bits}-bit samples"),
            (A_LAW, _) => (1, a_law),
            (MU_LAW, _) => (1, mu_law),
            _ => return Ok(None),
        }))
    }

    fn coded(&self) -> Result<Sound> {
        let name = match self.codec() {
            MS_ADPCM | IMA_ADPCM => {
                // The decoder leaves out a last block that is not whole.
                let (mut data, block) = (self.data.to_vec(), self.field(12).max(1));
                data.resize(data.len().next_multiple_of(block), 0);
                let held = self.data.len() * self.field(18) / block;
                let counted = self.chunk(b"fact").and_then(|fact| word(fact, 0));
                let len = counted.filter(|len| len.abs_diff(held) < self.field(18)).unwrap_or(held);
                let file = riff::wav_file(&[(b"fmt ", self.format), (b"data", &data)]);
                return Ok(Sound::Coded(file, Some(len)));
            }
            codec if codec == MP3 || self.data.starts_with(b"OggS") => {
                return Ok(Sound::Coded(self.data.into(), None));
            }
            0x22 => "TrueSpeech".into(),
            0x31 | 0x32 => "GSM".into(),
            0x50 => "MPEG layer 2".into(),
            0xff | 0x1600..=0x1610 => "AAC".into(),
            0x160..=0x163 => "WMA".into(),
            0x2000 => "Dolby AC-3".into(),
            codec => format!("format {codec:#x}"),
        };
        bail!("the WAV file is compressed as {name}, which cannot be read; save it as plain PCM")
    }

    /// `check` hears how many samples there are before any memory is taken.
    pub fn sound(&self, check: impl FnOnce(usize) -> Result<()>) -> Result<Sound> {
        let Some((width, read)) = self.layout()? else { return self.coded() };
        let frames = self.data.chunks_exact(self.channels * width);
        check(frames.len())?;
        let channel = |index: usize| {
            let mut samples = Vec::new();
            samples.try_reserve_exact(frames.len()).context("there is not enough memory")?;
            samples.extend(frames.clone().map(|frame| read(&frame[index * width..][..width])));
            Ok(samples)
        };
        (0..self.channels.min(2)).map(channel).collect::<Result<_>>().map(Sound::Plain)
    }

    pub fn tags(&self) -> Tags {
        Tags::of_wav(|id| self.chunk(id))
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
pub fn float_wav(samples: &[f32], tag: (&[u8; 4], &[u8])) -> Vec<u8> {
    const RATE: u32 = 44_100;
    let format = [[3, 0, 1, 0], RATE.to_le_bytes(), (4 * RATE).to_le_bytes(), [4, 0, 32, 0]];
    let data: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    riff::wav_file(&[(b"fmt ", format.as_flattened()), tag, (b"data", &data)])
}

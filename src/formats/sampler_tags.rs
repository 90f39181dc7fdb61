//! What audio files say of how a sampler should play them: root, tuning, gain, ranges and loop.

use super::bytes::{Bytes, word};
use crate::content::{Direction, SampleLoop};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tags {
    pub root: Option<u8>,
    /// What playing must add for the root to be in tune.
    pub cents: f32,
    pub gain_db: f32,
    /// The lowest and highest key, and velocity.
    pub ranges: Option<[[u8; 2]; 2]>,
    pub repeat: Option<SampleLoop>,
}

fn key(number: usize) -> Option<u8> {
    u8::try_from(number).ok().filter(|key| (1..128).contains(key))
}

fn ranges(ends: [u8; 4]) -> Option<[[u8; 2]; 2]> {
    let [low, high, soft, hard] = ends.map(|end| end.min(127));
    let ranges = [[low, high], [soft.max(1), hard]];
    (low <= high && soft.max(1) <= hard && ranges != [[0, 127], [1, 127]]).then_some(ranges)
}

fn u16_be(bytes: &mut Bytes) -> Option<u16> {
    bytes.array().map(u16::from_be_bytes)
}

/// The body of the first AIFF chunk with this id.
pub fn aiff_chunk<'a>(chunks: &'a [u8], wanted: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = Bytes(chunks);
    loop {
        let (id, len) = (rest.array::<4>()?, u32::from_be_bytes(rest.array()?) as usize);
        let body = rest.take_up_to(len);
        if &id == wanted {
            return Some(body);
        }
        rest.take_up_to(len % 2);
    }
}

/// Where the AIFF marker with this id stands.
fn marker(markers: &[u8], wanted: u16) -> Option<usize> {
    let mut rest = Bytes(markers.get(2..)?);
    loop {
        let (id, place) = (u16_be(&mut rest)?, u32::from_be_bytes(rest.array()?));
        if id == wanted {
            return Some(place as usize);
        }
        let name_len = usize::from(rest.byte()?);
        rest.take(name_len | 1)?;
    }
}

/// Each metadata block of a FLAC file, with its type.
fn flac_blocks(file: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let (mut rest, mut is_over) = (Bytes(file.get(4..).unwrap_or_default()), false);
    std::iter::from_fn(move || {
        let [kind, high, middle, low] = rest.array().filter(|_| !is_over)?;
        is_over = kind >= 128;
        Some((kind & 127, rest.take(u32::from_be_bytes([0, high, middle, low]) as usize)?))
    })
}

/// What follows the metadata of a FLAC file.
pub fn flac_audio(file: &[u8]) -> &[u8] {
    let len: usize = flac_blocks(file).map(|(_, block)| 4 + block.len()).sum();
    file.get(4 + len..).unwrap_or_default()
}

/// The second packet of an Ogg stream, which holds its comments.
fn second_packet(file: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, mut packet, mut ended) = (Bytes(file), Vec::new(), 0);
    loop {
        let count = rest.array::<27>().filter(|header| header.starts_with(b"OggS"))?[26];
        for &len in rest.take(count.into())? {
            let segment = rest.take(len.into())?;
            packet.extend(segment.iter().filter(|_| ended == 1));
            ended += usize::from(len < 255);
            if ended == 2 {
                return Some(packet);
            }
        }
    }
}

fn loop_in_comments(comments: &[u8]) -> Option<SampleLoop> {
    let mut rest = Bytes(comments);
    let vendor = rest.u32_le()?;
    rest.take(vendor.checked_add(4)?)?;
    let (mut start, mut len, mut end) = (None, None, None);
    while let Some(comment) = rest.u32_le().and_then(|len| rest.take(len)) {
        let comment = String::from_utf8_lossy(&comment[..comment.len().min(64)]).to_uppercase();
        let Some((name, value)) = comment.split_once('=') else { continue };
        let value = value.trim().parse::<usize>().ok();
        match name.replace(['_', '-'], "").as_str() {
            "LOOPSTART" => start = value,
            "LOOPLENGTH" => len = value,
            "LOOPEND" => end = value,
            _ => {}
        }
    }
    let by_len = len.filter(|&len| len > 0).map(|len| start.unwrap_or(0).saturating_add(len));
    let end = by_len.or(end.filter(|&end| end > 0)).or(start.map(|_| usize::MAX))?;
    Some(SampleLoop { ends: [start.unwrap_or(0), end], direction: Direction::Forward })
}

impl Tags {
    /// From the `smpl` and `inst` chunks. Where both name a root, `smpl` counts.
    pub fn of_wav<'a>(chunk: impl Fn(&[u8; 4]) -> Option<&'a [u8]>) -> Self {
        let mut tags = Self::default();
        if let Some(&[root, cents, gain, low, high, soft, hard, ..]) = chunk(b"inst") {
            tags.root = key(root.into());
            (tags.cents, tags.gain_db) = (f32::from(cents as i8), f32::from(gain as i8));
            tags.ranges = ranges([low, high, soft, hard]);
        }
        let field = |index| word(chunk(b"smpl")?, index);
        if let Some(root) = field(3).and_then(key) {
            let fraction = field(4).unwrap_or(0) as f32 / 4_294_967_296.0;
            if fraction > 0.0 || tags.root != Some(root) {
                let up = u8::from(fraction > 0.5 && root < 127);
                (tags.root, tags.cents) = (Some(root + up), 100.0 * (f32::from(up) - fraction));
            }
        }
        let direction = match field(10) {
            Some(1) => Direction::PingPong,
            Some(2) => Direction::Backward,
            _ => Direction::Forward,
        };
        let ends = field(11).zip(field(12)).filter(|_| field(7) > Some(0));
        tags.repeat = ends.map(|(start, last)| SampleLoop { ends: [start, last + 1], direction });
        tags
    }

    /// From the `INST` and `MARK` chunks. The sustain loop counts, or else the release loop.
    pub fn of_aiff<'a>(chunk: impl Fn(&[u8; 4]) -> Option<&'a [u8]>) -> Self {
        let Some(&[root, cents, low, high, soft, hard, a, b, ref loops @ ..]) = chunk(b"INST")
        else {
            return Self::default();
        };
        let read_loop = |bytes: &[u8]| {
            let mut rest = Bytes(bytes);
            let direction = match u16_be(&mut rest)? {
                1 => Direction::Forward,
                2 => Direction::PingPong,
                _ => return None,
            };
            let mut end = || marker(chunk(b"MARK")?, u16_be(&mut rest)?);
            Some(SampleLoop { ends: [end()?, end()?], direction })
        };
        Self {
            root: key(root.into()),
            cents: f32::from(cents as i8),
            gain_db: i16::from_be_bytes([a, b]).into(),
            ranges: ranges([low, high, soft, hard]),
            repeat: loops.chunks(6).take(2).find_map(read_loop),
        }
    }

    /// From the chunks of the WAV or AIFF file that it was made of, and from its comments.
    pub fn of_flac(file: &[u8]) -> Self {
        const APPLICATION: u8 = 2;
        const COMMENTS: u8 = 4;
        let blocks = |wanted| flac_blocks(file).filter(move |block| block.0 == wanted);
        let kept = |owners: &[&[u8; 4]], id: &[u8; 4]| {
            blocks(APPLICATION).find_map(|(_, block)| {
                let (owner, chunk) = block.split_first_chunk()?;
                chunk.get(8..).filter(|_| owners.contains(&owner) && chunk.starts_with(id))
            })
        };
        let of_wav = Some(Self::of_wav(|id| kept(&[b"riff"], id)));
        let tags = of_wav.filter(|tags| *tags != Self::default());
        let tags = tags.unwrap_or_else(|| Self::of_aiff(|id| kept(&[b"aiff"], id)));
        let commented = || blocks(COMMENTS).find_map(|(_, block)| loop_in_comments(block));
        Self { repeat: tags.repeat.or_else(commented), ..tags }
    }

    pub fn of_ogg(file: &[u8]) -> Self {
        let read = |packet: Vec<u8>| loop_in_comments(packet.strip_prefix(b"\x03vorbis")?);
        Self { repeat: second_packet(file).and_then(read), ..Self::default() }
    }

    /// The same with nothing absurd in it, for a sample of `len`.
    pub fn fitted(self, len: usize) -> Self {
        let fit = |repeat: SampleLoop| {
            let ends = [repeat.ends[0], repeat.ends[1].min(len)];
            (ends[0].saturating_add(1) < ends[1]).then_some(SampleLoop { ends, ..repeat })
        };
        Self { repeat: self.repeat.and_then(fit), gain_db: self.gain_db.clamp(-64.0, 24.0), ..self }
    }
}

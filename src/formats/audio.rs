//! Recordings: WAV, AIFF, FLAC, MP3 and Ogg Vorbis, recognised by their content.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::codecs::{self, Codec};
use super::file::MB;
use super::progress::Progress;
use super::sampler_tags::{Tags, aiff_chunk, flac_audio};
use super::unreadable;
use super::wav::{Sound, Wav};
use crate::content::Audio;

pub const MAX_BYTES: u64 = 2048 * MB;
pub const MAX_SECONDS: f32 = 40.0 * 60.0;
pub const RATES: std::ops::RangeInclusive<f32> = 1000.0..=768_000.0;
/// Bounds the memory: 40 minutes at 192 kHz.
const MAX_FRAMES: usize = 40 * 60 * 192_000;

/// A file's bytes, shared between the decoder and whoever embeds them.
#[derive(Clone)]
pub struct Encoded(pub Arc<Vec<u8>>);

impl AsRef<[u8]> for Encoded {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

pub struct Recording {
    pub audio: Audio,
    pub tags: Tags,
    pub is_wav: bool,
}

pub fn decode(bytes: &Encoded, progress: &Progress) -> Result<Recording> {
    let wav = Wav::parse(&bytes.0)?;
    let (audio, tags) = match &wav {
        Some(wav) => (of_wav(wav, |len| check_length(len, wav.rate), progress)?, wav.tags()),
        None => of_other(bytes, progress)?,
    };
    let audio = checked(audio.channels, audio.rate)?;
    Ok(Recording { tags: tags.fitted(audio.len()), audio, is_wav: wav.is_some() })
}

fn check_length(frames: usize, rate: f32) -> Result<()> {
    ensure!(RATES.contains(&rate), "it claims a sample rate of {rate} Hz");
    let seconds = frames as f32 / rate;
    ensure!(
        seconds <= MAX_SECONDS + 1.0,
        "it lasts {:.0} minutes, and the limit is {}",
        (seconds / 60.0).ceil(),
        MAX_SECONDS / 60.0
    );
    ensure!(frames <= MAX_FRAMES, "it has {frames} samples, and the limit is {MAX_FRAMES}");
    Ok(())
}

/// Refuses samples that are not numbers, and brings a file stored far beyond full scale down to it.
pub fn sanitise(channels: &mut [Vec<f32>]) -> Result<()> {
    ensure!(channels.first().is_some_and(|channel| !channel.is_empty()), "it holds no samples");
    ensure!(
        channels.iter().flatten().fold(true, |finite, sample| finite & sample.is_finite()),
        "it holds samples that are not numbers (NaN or infinity)"
    );
    let peak = channels
        .iter()
        .flatten()
        .fold(0.0, |peak: f32, sample| if sample.abs() > peak { sample.abs() } else { peak });
    if peak > 8.0 {
        channels.iter_mut().flatten().for_each(|sample| *sample /= peak);
    }
    Ok(())
}

/// Audio that the engine can take.
pub fn checked(mut channels: Vec<Vec<f32>>, rate: f32) -> Result<Audio> {
    sanitise(&mut channels)?;
    ensure!(
        channels.len() <= 2 && channels.iter().all(|channel| channel.len() == channels[0].len()),
        "its channels do not match"
    );
    check_length(channels[0].len(), rate)?;
    Ok(Audio { channels, rate })
}

/// Its samples are not checked yet.
pub(super) fn of_wav(
    wav: &Wav,
    check: impl FnOnce(usize) -> Result<()>,
    progress: &Progress,
) -> Result<Audio> {
    match wav.sound(check)? {
        Sound::Plain(channels) => Ok(Audio { channels, rate: wav.rate }),
        Sound::Coded(file, len) => {
            let codec = Codec { name: "compressed WAV", is_exact: false };
            let mut audio = codecs::decode(file, codec, check_length, progress)?;
            audio
                .channels
                .iter_mut()
                .for_each(|channel| channel.truncate(len.unwrap_or(usize::MAX)));
            Ok(audio)
        }
    }
}

/// What follows an ID3v2 tag, which taggers put before any kind of file.
fn after_id3(bytes: &[u8]) -> &[u8] {
    let [b'I', b'D', b'3', _, _, _, a, b, c, d, rest @ ..] = bytes else { return bytes };
    let len = [a, b, c, d].into_iter().fold(0, |len, byte| len << 7 | usize::from(byte & 127));
    rest.get(len..).unwrap_or_default()
}

/// A FLAC file without what the decoder refuses: a smallest block size of 0, and an ID3v1 tag.
fn tidy_flac(file: &[u8]) -> Option<Vec<u8>> {
    let tag = file.len().checked_sub(128).filter(|&start| file[start..].starts_with(b"TAG"));
    let lacks_size = matches!(file.get(8..10), Some([0, 0..16]));
    let mut tidy =
        (tag.is_some() || lacks_size).then(|| file[..tag.unwrap_or(file.len())].to_vec())?;
    if lacks_size && tidy.len() > 42 {
        // The first frame's header tells whether the size is fixed.
        let frames = flac_audio(file);
        let size = if frames.get(1) == Some(&0xf8) { [tidy[10], tidy[11]] } else { [0, 16] };
        tidy[8..10].copy_from_slice(&size);
    }
    Some(tidy)
}

/// An AIFF file with its sizes put right, if one counts its own header or they were written to a pipe.
fn tidy_aiff(file: &[u8]) -> Option<Vec<u8>> {
    let size = u32::try_from(file.len().checked_sub(8)?).ok()?;
    let claimed = u32::from_be_bytes(*file[4..].first_chunk()?);
    let is_piped = claimed >= 0x7e00_0000 && claimed > size;
    let mut tidy =
        (is_piped || (1..=16).contains(&claimed.checked_sub(size)?)).then(|| file.to_vec())?;
    tidy[4..8].copy_from_slice(&size.to_be_bytes());
    if is_piped {
        let [format, sound] = [b"COMM", b"SSND"].map(|id| aiff_chunk(file.get(12..)?, id));
        let (format, sound) = (format?, sound?);
        let start = |body: &[u8]| body.as_ptr().addr() - file.as_ptr().addr();
        let &[_, channels, _, _, _, _, _, bits] = format.first_chunk()?;
        let frame_bytes = usize::from(channels) * usize::from(bits.div_ceil(8));
        let frames = sound.len().checked_sub(8)?.checked_div(frame_bytes)?;
        tidy[start(format) + 2..][..4].copy_from_slice(&(frames as u32).to_be_bytes());
        tidy[start(sound) - 4..][..4].copy_from_slice(&(sound.len() as u32).to_be_bytes());
    }
    Some(tidy)
}

/// Any file but a WAV. Its samples are not checked yet.
pub(super) fn of_other(bytes: &Encoded, progress: &Progress) -> Result<(Audio, Tags)> {
    let file = after_id3(&bytes.0);
    if let Some(explanation) = unreadable::explain(file) {
        bail!(explanation);
    }
    let (name, is_exact, tags, tidy) = match file {
        [b'F', b'O', b'R', b'M', ..] => {
            let tags = Tags::of_aiff(|id| aiff_chunk(file.get(12..)?, id));
            ("AIFF", true, tags, tidy_aiff(file))
        }
        [b'f', b'L', b'a', b'C', ..] => ("FLAC", true, Tags::of_flac(file), tidy_flac(file)),
        [b'O', b'g', b'g', b'S', ..] => ("Ogg Vorbis", false, Tags::of_ogg(file), None),
        _ if matches!(bytes.0[..], [b'I', b'D', b'3', ..] | [0xff, 0xe0..=0xff, ..]) => {
            ("MP3", false, Tags::default(), None)
        }
        _ => bail!("it is not a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file"),
    };
    let bytes = tidy.map_or_else(|| bytes.clone(), |tidy| Encoded(Arc::new(tidy)));
    Ok((codecs::decode(bytes, Codec { name, is_exact }, check_length, progress)?, tags))
}

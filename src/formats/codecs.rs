//! AIFF, FLAC, MP3, Ogg Vorbis and ADPCM, through Symphonia.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;

use super::file;
use super::progress::Progress;
use crate::content::Audio;

#[derive(Clone, Copy)]
pub struct Codec {
    pub name: &'static str,
    /// Whether a packet that cannot be decoded means that the file is damaged.
    pub is_exact: bool,
}

/// `check` hears the length so far and the rate, and may refuse them.
pub fn decode(
    bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    Codec { name, is_exact }: Codec,
    check: impl Fn(usize, f32) -> Result<()>,
    progress: &Progress,
) -> Result<Audio> {
    let damaged = |error: Error| match error {
        Error::IoError(_) => anyhow!("the {name} file is cut short"),
        error => anyhow!("it cannot be read as {name} ({error})"),
    };
    file::contain(|| {
        let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
        let mut reader = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(damaged)?;
        let track = reader.default_track(TrackType::Audio).context("it holds no audio")?;
        let codec = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .with_context(|| format!("it cannot be read as {name}"))?;
        let id = track.id;
        let rate = codec.sample_rate.unwrap_or(0) as f32;
        let declared = track.num_frames.unwrap_or(0) as usize;
        check(declared, rate)?;
        let mut decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(damaged)?;
        let (mut channels, mut interleaved) = (Vec::<Vec<f32>>::new(), Vec::<f32>::new());
        let len = |channels: &[Vec<f32>]| channels.first().map_or(0, Vec::len);
        loop {
            // Whatever follows the last sample is no damage.
            let must_go_on = is_exact && len(&channels) < declared;
            let packet = match reader.next_packet() {
                Ok(Some(packet)) => packet,
                Err(error) if must_go_on => return Err(damaged(error)),
                _ => break,
            };
            let block = match (packet.track_id == id).then(|| decoder.decode(&packet)) {
                Some(Ok(block)) => block,
                Some(Err(error)) if is_exact => return Err(damaged(error)),
                // Lossy streams often start with a frame that cannot stand alone.
                _ => continue,
            };
            let count = block.spec().channels().count().max(1);
            interleaved.resize(block.samples_interleaved(), 0.0);
            block.copy_to_slice_interleaved(&mut interleaved);
            channels.resize(channels.len().max(count.min(2)), Vec::new());
            for (index, channel) in channels.iter_mut().enumerate() {
                channel.try_reserve(interleaved.len()).context("there is not enough memory")?;
                channel.extend(interleaved.iter().skip(index % count).step_by(count));
            }
            check(len(&channels), rate)?;
            progress.set(len(&channels) as f32 / declared.max(1) as f32)?;
        }
        ensure!(!is_exact || len(&channels) + 8 >= declared, "the {name} file is cut short");
        channels.iter_mut().for_each(Vec::shrink_to_fit);
        Ok(Audio { channels, rate })
    })
}

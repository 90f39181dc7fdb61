//! RIFF chunks, as real programs write them.

use super::bytes::Bytes;

pub struct Chunk<'a> {
    pub id: [u8; 4],
    pub body: &'a [u8],
    /// How much longer its header says it is.
    pub missing: usize,
}

/// Whether a writer that could not seek back left this as the size of the audio.
fn is_unknown_size(len: usize, rest: &[u8]) -> bool {
    let no_chunk_follows = || !rest.iter().take(4).all(|byte| (b' '..=b'z').contains(byte));
    (0x7fff_0000..=0x8000_0100).contains(&len)
        || len >= 0xffff_0000
        || (len == 0 && no_chunk_follows())
}

/// The chunks of a RIFF or RF64 file of this `form`. The size in its header is often wrong, and is ignored.
pub fn chunks<'a>(
    bytes: &'a [u8],
    form: &[u8; 4],
) -> Option<impl Iterator<Item = Chunk<'a>> + use<'a>> {
    let is_riff = [b"RIFF", b"RF64", b"BW64"].iter().any(|id| bytes.starts_with(*id));
    let mut rest = Bytes(bytes.get(12..).filter(|_| is_riff && bytes[8..].starts_with(form))?);
    let mut long_size = None;
    Some(std::iter::from_fn(move || {
        let (id, mut len) = (rest.array()?, rest.u32_le()?);
        if &id == b"data" && is_unknown_size(len, rest.0) {
            len = long_size.unwrap_or(rest.0.len());
        }
        let body = rest.take_up_to(len);
        if &id == b"ds64" {
            let size = body.get(8..).and_then(|size| Bytes(size).array()).map(u64::from_le_bytes);
            long_size = size.filter(|size| (1..1 << 40).contains(size)).map(|size| size as usize);
        }
        // Not every writer pads an odd chunk. Where a letter follows at once, this one did not.
        if len % 2 == 1 && !rest.0.first().is_some_and(u8::is_ascii_alphabetic) {
            rest.byte();
        }
        Some(Chunk { id, body, missing: len - body.len() })
    }))
}

/// A WAV file of these chunks.
pub fn wav_file(chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut file = b"RIFF\0\0\0\0WAVE".to_vec();
    for (id, body) in chunks {
        file.extend(
            [*id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat(),
        );
    }
    let size = (file.len() - 8) as u32;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    file
}

//! Names the kinds of file that people try to load and we do not read.

const CONVERT: &str = "convert it to WAV or FLAC";
const EXPORT: &str = "export its samples as WAV, or it as SFZ";

/// What the file is and what to do about it, if its first bytes tell.
pub fn explain(bytes: &[u8]) -> Option<String> {
    let head = &bytes[..bytes.len().min(1 << 16)];
    let at = |place: usize, id: &[u8]| head.get(place..).is_some_and(|rest| rest.starts_with(id));
    let holds =
        |text: &[u8], within: usize| head.windows(text.len()).take(within).any(|part| part == text);
    let is_json = head.trim_ascii_start().starts_with(b"{");
    let is_vital = is_json
        && [
            &b"\"keyframes\""[..],
            b"\"synth_version\"",
            b"\"full_normalize\"",
            b"\"preset_style\"",
        ]
        .iter()
        .any(|key| holds(key, usize::MAX));
    let kinds = [
        (at(0, b"\x30\x26\xb2\x75"), "a WMA (Windows Media) file", CONVERT),
        (at(4, b"ftyp"), "an MP4 or M4A file", CONVERT),
        (at(0, b"OggS") && holds(b"OpusHead", 64), "an Opus file", CONVERT),
        (at(0, b"OggS") && holds(b"Speex   ", 64), "a Speex file", CONVERT),
        (matches!(head, [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..]), "an AAC file", CONVERT),
        (at(0, b"\x1a\x45\xdf\xa3"), "a WebM or Matroska file", CONVERT),
        (at(0, b"caff"), "a CAF (Core Audio) file", CONVERT),
        (at(0, b"wvpk"), "a WavPack file", CONVERT),
        (at(0, b"MAC "), "a Monkey's Audio (APE) file", CONVERT),
        (at(0, b".snd"), "a Sun AU file", CONVERT),
        (at(0, b"riff"), "a Wave64 file", CONVERT),
        (at(0, b"RIFX"), "a big-endian WAV (RIFX) file", CONVERT),
        (at(0, b"CAT ") && at(8, b"REX"), "a REX loop", CONVERT),
        (at(0, b"\x01\xa8\x9e\xd6"), "a Kontakt NCW sample", CONVERT),
        (at(0, b"RIFF") && at(8, b"sfbk"), "a SoundFont", EXPORT),
        (at(0, b"RIFF") && at(8, b"DLS "), "a DLS or Gigasampler instrument", EXPORT),
        (at(0, b"\x12\x90\xa8\x7f") || at(12, b"hsin"), "a Kontakt instrument", EXPORT),
        (holds(b"<DecentSampler", 512), "a Decent Sampler preset", EXPORT),
        (is_vital, "a Vital table or preset", "export the table from Vital as WAV"),
        (
            at(0, b"CcnK") || at(0, b"XferJson"),
            "another plugin's preset",
            "export its table as WAV",
        ),
        (at(0, b"PK\x03\x04"), "a ZIP archive", "unpack it first"),
        (at(0, b"MThd"), "a MIDI file", "play it on a track, or with `sequency render`"),
    ];
    let (_, name, advice) = kinds.into_iter().find(|kind| kind.0)?;
    Some(format!("it is {name}, which cannot be read here; {advice}"))
}

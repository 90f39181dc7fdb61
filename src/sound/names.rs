//! A preset's name as a file's name, and back.

use std::path::Path;

/// A name as a file's stem. What some system would take for a path or a device is written as `%XX`.
pub fn stem_of(name: &str) -> String {
    let first_word = name.split('.').next().unwrap_or_default().trim_end().to_uppercase();
    let device = matches!(
        first_word.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    );
    let escape = |(index, c): (usize, char)| {
        let special = c.is_ascii_control()
            || "/\\:*?\"<>|".contains(c)
            || (index == 0 && (device || c == '.'));
        if special || (c == '%' && escaped_at(&name[index..]).is_some()) {
            format!("%{:02X}", c as u8)
        } else {
            c.into()
        }
    };
    name.char_indices().map(escape).collect()
}

fn escaped_at(text: &str) -> Option<char> {
    let digits = text
        .strip_prefix('%')?
        .get(..2)
        .filter(|digits| digits.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F')))?;
    u8::from_str_radix(digits, 16).ok().filter(u8::is_ascii).map(char::from)
}

/// The name of the preset in a file.
pub fn name_of(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let (mut name, mut rest) = (String::new(), &*stem);
    while let Some(first) = rest.chars().next() {
        let (c, len) = escaped_at(rest).map_or((first, first.len_utf8()), |c| (c, 3));
        name.push(if c.is_control() { ' ' } else { c });
        rest = &rest[len..];
    }
    name
}

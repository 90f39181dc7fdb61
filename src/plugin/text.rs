//! Text in hosts' fixed fields. What does not fit is cut, and the rest is zeros.

use std::ffi::{CStr, CString, c_char};

pub fn write_utf8(text: &str, field: &mut [c_char]) {
    let text = &text[..text.floor_char_boundary(field.len().saturating_sub(1))];
    field.fill(0);
    field.iter_mut().zip(text.bytes()).for_each(|(place, byte)| *place = byte as c_char);
}

pub fn utf8<const N: usize>(text: &str) -> [c_char; N] {
    let mut field = [0; N];
    write_utf8(text, &mut field);
    field
}

pub fn utf16<const N: usize>(text: &str) -> [u16; N] {
    let mut units = text.encode_utf16().take(N - 1);
    std::array::from_fn(|_| units.next().unwrap_or(0))
}

/// A zero within it becomes a space.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// A host's string. Null counts as empty.
///
/// # Safety
/// `text` is null, or ends in a zero and lasts as long as `'a`.
pub unsafe fn c_str<'a>(text: *const c_char) -> &'a CStr {
    // SAFETY: the caller's promise.
    if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } }
}

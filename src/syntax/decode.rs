//! The bytes of a file, however an editor saved them, as text with `\n` line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode(bytes: &[u8]) -> String {
    let mut text = decode_characters(bytes);
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS editors end a file with Ctrl-Z, and some tools pad it with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').to_owned();
    }
    text
}

fn decode_characters(bytes: &[u8]) -> String {
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return decode_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => return decode_utf32(rest, u32::from_be_bytes),
        _ => {}
    }
    match Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding.decode(bytes).0.into_owned(),
        None if is_wholly_legacy(bytes) => legacy(bytes).into_owned(),
        _ => decode_utf8(bytes).into_owned(),
    }
}

/// A stray byte, pasted in from elsewhere, says nothing about the text around it.
pub fn decode_utf8(bytes: &[u8]) -> Cow<'_, str> {
    let pieces = bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]);
    str::from_utf8(bytes).map_or_else(|_| Cow::Owned(pieces.collect()), Cow::Borrowed)
}

/// Windows-1252 is Latin-1 with printable characters in place of its unused controls.
fn legacy(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// Whether `bytes` is not UTF-8, and any part of it that would pass for UTF-8 does so by accident.
fn is_wholly_legacy(bytes: &[u8]) -> bool {
    let has_only_accidents = |text: &str| {
        let mut characters = text.char_indices().filter(|(_, c)| !c.is_ascii());
        characters.all(|(at, c)| is_accident(text[..at].chars().next_back(), c))
    };
    str::from_utf8(bytes).is_err() && bytes.utf8_chunks().all(|chunk| has_only_accidents(chunk.valid()))
}

/// In Windows-1252, an accented letter that ends a word and the punctuation after it can spell one
/// character of UTF-8, as in `„Fuß“`. `before` is `None` after another accented letter.
fn is_accident(before: Option<char>, character: char) -> bool {
    let mut buffer = [0; 4];
    let after_letter = legacy(&character.encode_utf8(&mut buffer).as_bytes()[1..]);
    // The letters of the Latin alphabets are far likelier to be meant.
    character > 'ſ'
        && before.is_none_or(|c| c.is_ascii_alphabetic())
        && after_letter.chars().all(|c| "\u{a0}»«›‹”“’‘…–—®™".contains(c))
}

/// Program text is mostly ASCII, so UTF-16 shows as a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > sample.len() / 8 && even <= odd / 8 => Some(UTF_16LE),
        (even, odd) if even > sample.len() / 8 && odd <= even / 8 => Some(UTF_16BE),
        _ => None,
    }
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, _) = bytes.as_chunks::<4>();
    units.iter().map(|&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

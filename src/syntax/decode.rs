//! The bytes of a program or of data, however they were saved, as text.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, PartialEq)]
enum Scheme {
    /// A stray byte is read as Windows-1252, and may show that the whole text is.
    Utf8 {
        has_stray_byte: bool,
    },
    Utf16(&'static encoding_rs::Encoding),
    Utf32 {
        is_big_endian: bool,
    },
}

const UTF_8: Scheme = Scheme::Utf8 { has_stray_byte: false };

/// Decodes bytes as they arrive. How they are split makes no difference.
#[derive(Default)]
pub struct Decoder {
    /// Unknown while the bytes may yet be a byte-order mark.
    scheme: Option<Scheme>,
    /// The start of a character.
    held: Vec<u8>,
    last: char,
}

impl Decoder {
    /// The text that is complete with `bytes`. None at all are the end.
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        self.held.extend_from_slice(bytes);
        let Some(scheme) = self.scheme.or_else(|| self.take_mark(bytes.is_empty())) else {
            return String::new();
        };
        let held = std::mem::take(&mut self.held);
        let (whole, rest) =
            held.split_at(held.len() - if bytes.is_empty() { 0 } else { scheme.unfinished(&held) });
        (self.scheme, self.held) = (Some(scheme), rest.to_vec());
        match scheme {
            Scheme::Utf8 { has_stray_byte } => self.utf8(whole, has_stray_byte),
            Scheme::Utf16(encoding) => encoding.decode_without_bom_handling(whole).0.into_owned(),
            Scheme::Utf32 { is_big_endian } => {
                let code = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                let character = |&unit| char::from_u32(code(unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
                whole.as_chunks().0.iter().map(character).collect()
            }
        }
    }

    fn take_mark(&mut self, is_end: bool) -> Option<Scheme> {
        let marks: [(&[u8], Scheme); 5] = [
            (b"\xff\xfe\0\0", Scheme::Utf32 { is_big_endian: false }),
            (b"\0\0\xfe\xff", Scheme::Utf32 { is_big_endian: true }),
            (b"\xff\xfe", Scheme::Utf16(UTF_16LE)),
            (b"\xfe\xff", Scheme::Utf16(UTF_16BE)),
            (b"\xef\xbb\xbf", UTF_8),
        ];
        if !is_end
            && marks.iter().any(|(mark, _)| mark.len() > self.held.len() && mark.starts_with(&self.held))
        {
            return None;
        }
        let (mark, scheme) =
            marks.into_iter().find(|(mark, _)| self.held.starts_with(mark)).unwrap_or((b"", UTF_8));
        self.held.drain(..mark.len());
        Some(scheme)
    }

    fn utf8(&mut self, bytes: &[u8], mut has_stray_byte: bool) -> String {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            let is_doubtful = has_stray_byte && !chunk.valid().is_ascii();
            for piece in chunk.valid().split_inclusive(|_| is_doubtful) {
                let as_legacy = is_doubtful.then(|| legacy(piece.as_bytes()));
                text +=
                    as_legacy.as_deref().filter(|own| is_accident(self.last, piece, own)).unwrap_or(piece);
                self.last = text.chars().next_back().unwrap_or(self.last);
            }
            text += &legacy(chunk.invalid());
            self.last = text.chars().next_back().unwrap_or(self.last);
            has_stray_byte |= !chunk.invalid().is_empty();
        }
        self.scheme = Some(Scheme::Utf8 { has_stray_byte });
        text
    }
}

impl Scheme {
    /// How many of the last `bytes` are only the start of a character.
    fn unfinished(self, bytes: &[u8]) -> usize {
        match self {
            Scheme::Utf8 { .. } => {
                let is_cut = |end: &[u8]| {
                    str::from_utf8(end)
                        .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
                };
                (1..=bytes.len().min(3)).find(|&count| is_cut(&bytes[bytes.len() - count..])).unwrap_or(0)
            }
            Scheme::Utf16(encoding) => {
                let high =
                    bytes.as_chunks::<2>().0.last().map(|unit| unit[usize::from(encoding == UTF_16LE)]);
                bytes.len() % 2 + if matches!(high, Some(0xd8..=0xdb)) { 2 } else { 0 }
            }
            Scheme::Utf32 { .. } => bytes.len() % 4,
        }
    }
}

fn legacy(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// In Windows-1252, an accented letter that ends a word and the punctuation after it can spell one character of
/// UTF-8, as in `„Fuß“`. The letters of the Latin alphabets are far likelier to be meant.
fn is_accident(before: char, character: &str, as_legacy: &str) -> bool {
    character > "ſ"
        && (before.is_ascii_alphabetic() || ('\u{80}'..='ſ').contains(&before))
        && as_legacy.chars().skip(1).all(|c| "\u{a0}»«›‹”“’‘…–—®™".contains(c))
}

/// The text of a program, with `\n` line ends.
pub fn decode(bytes: &[u8]) -> String {
    // Unlike data, a program has no zero bytes, unless it is UTF-16.
    let scheme = match bytes {
        [1..=127, 0, ..] => Some(Scheme::Utf16(UTF_16LE)),
        [0, 1..=127, ..] => Some(Scheme::Utf16(UTF_16BE)),
        _ => None,
    };
    let mut decoder = Decoder { scheme, ..Decoder::default() };
    let mut text = with_line_feeds(decoder.decode(bytes) + &decoder.decode(&[]));
    // DOS editors end a file with Ctrl-Z, and some tools pad it with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text
}

/// Prolog text means the same with any line ends.
pub fn with_line_feeds(text: String) -> String {
    if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    }
}

//! From the bytes of a file, as people and their tools save it, to text, and back.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) struct Decoded {
    pub(crate) text: String,
    /// If the encoding had to be guessed: the offset of the first character in doubt, and why.
    pub(crate) guess: Option<(usize, &'static str)>,
    pub(crate) saved_as: SavedAs,
}

#[derive(Clone, Copy)]
pub(crate) struct SavedAs {
    /// `None` if some bytes were in none, and are not in the text.
    encoding: Option<&'static Encoding>,
    has_mark: bool,
}

impl Default for SavedAs {
    fn default() -> SavedAs {
        SavedAs { encoding: Some(UTF_8), has_mark: false }
    }
}

impl SavedAs {
    /// `text` has no character that the decoded one lacked, but for spaces and line breaks.
    pub(crate) fn encode(self, text: &str) -> Result<Vec<u8>, String> {
        let text = [if self.has_mark { "\u{feff}" } else { "" }, text].concat();
        match self.encoding.ok_or("it has bytes that are not UTF-8, which would be lost")? {
            it if it == UTF_16LE => Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            it if it == UTF_16BE => Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            other => Ok(other.encode(&text).0.into_owned()),
        }
    }
}

/// For a file that is no program. The error completes "the file …".
pub fn text_of(bytes: &[u8]) -> Result<String, String> {
    decode(bytes).map(|it| it.text)
}

/// The error completes "the file …".
pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err("is in UTF-32; save it as UTF-8".to_owned());
    }
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let (encoding, mark) = marked.unwrap_or((UTF_8, 0));
    let bytes = &bytes[mark..];
    let exact = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let saved_as = |encoding| SavedAs { encoding, has_mark: mark > 0 };
    let decoded = match exact {
        Some(text) => {
            Decoded { text: text.into_owned(), guess: None, saved_as: saved_as(Some(encoding)) }
        }
        None if marked.is_some() => {
            return Err(format!("starts like {}, but is damaged or is not text", encoding.name()));
        }
        None if is_mostly_utf8(bytes) => {
            let at = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
            let guess = Some((at, "this file is UTF-8, but has bytes that are not"));
            Decoded {
                text: String::from_utf8_lossy(bytes).into_owned(),
                guess,
                saved_as: saved_as(None),
            }
        }
        None => {
            let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
            let is_control = |c: char| c.is_control() && !c.is_ascii_whitespace();
            if text.contains(is_control) {
                return Err("is not text".to_owned());
            }
            let at = text.find(|c: char| !c.is_ascii()).unwrap_or(0);
            Decoded {
                text,
                guess: Some((at, "this file is not UTF-8, so it is read as Windows-1252")),
                saved_as: saved_as(Some(WINDOWS_1252)),
            }
        }
    };
    if decoded.text.contains('\0') { Err("is not text".to_owned()) } else { Ok(decoded) }
}

/// Text in another encoding is valid UTF-8 only by rare chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let wide = |text: &str| text.chars().filter(|c| !c.is_ascii()).count();
    let counts = bytes.utf8_chunks().map(|chunk| (wide(chunk.valid()), chunk.invalid().len()));
    let (valid, invalid) = counts.fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
    valid > invalid
}

/// Source is mostly ASCII, so in UTF-16 most characters have a zero byte, all on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros =
        |side: usize| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let is_lopsided = even.max(odd) * 4 > sample.len() && even.min(odd) * 20 < sample.len();
    is_lopsided.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

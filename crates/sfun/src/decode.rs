//! From the bytes of a file, as people and their tools save it, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) struct Decoded {
    pub(crate) text: String,
    /// If the encoding had to be guessed: the offset of the first character that depends on it.
    pub(crate) guessed_from: Option<usize>,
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
    let decoded = match exact {
        Some(text) => Decoded { text: text.into_owned(), guessed_from: None },
        None if marked.is_some() => {
            return Err(format!("starts like {}, but is damaged or is not text", encoding.name()));
        }
        None => {
            let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
            let is_control = |c: char| c.is_control() && !c.is_ascii_whitespace();
            if text.contains(is_control) {
                return Err("is not text".to_owned());
            }
            Decoded { guessed_from: text.find(|c: char| !c.is_ascii()), text }
        }
    };
    if decoded.text.contains('\0') { Err("is not text".to_owned()) } else { Ok(decoded) }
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

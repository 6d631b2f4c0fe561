//! The base protocol: headers, a blank line, and a body of the stated length.

use std::io::{self, BufRead, Read, Write};

const MAX_HEADER_BYTES: u64 = 64 << 10;
const MAX_BODY_BYTES: u64 = 256 << 20;
const LENGTH_HEADER: &str = "content-length:";

/// The next body, or `None` at the end of the input. Where no body can be taken it is empty,
/// which is no JSON and is answered as such.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length: Option<u64> = None;
    let mut has_headers = false;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // Anywhere in the line, to find the next message after one whose length was wrong.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse().ok();
        }
    }
    let mut body = Vec::new();
    let length = length.filter(|&length| length <= MAX_BODY_BYTES).unwrap_or(0);
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then_some(body))
}

pub(super) fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

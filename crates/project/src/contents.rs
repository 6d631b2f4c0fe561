//! The text of a file, and what reading it has to report.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use sfun_ide::{Code, Diagnostic, Location, MAX_FILE_BYTES, SourceFile, TextRange, TextSize};

use crate::decode::{Decoded, SavedAs, decode};

pub struct Contents {
    pub(crate) text: String,
    pub(crate) notice: Option<Notice>,
    pub(crate) saved_as: SavedAs,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Notice {
    /// The text is left empty.
    TooLarge,
    /// The encoding is guessed. With the first character in doubt, and why it is.
    Guessed(TextSize, char, &'static str),
}

impl From<String> for Contents {
    fn from(text: String) -> Contents {
        Contents { text, notice: None, saved_as: SavedAs::default() }
    }
}

impl Contents {
    /// Stops just past the limit, so that an endless input is no problem. The error says why it
    /// cannot be read.
    pub fn read(input: impl Read) -> Result<Contents, String> {
        Contents::decode(&bytes_of(input)?)
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Contents, String> {
        if bytes.len() > MAX_FILE_BYTES {
            return Ok(Contents { notice: Some(Notice::TooLarge), ..String::new().into() });
        }
        let Decoded { text, guess, saved_as } =
            decode(bytes).map_err(|it| format!("the file {it}"))?;
        let notice = guess.and_then(|(at, why)| {
            Some(Notice::Guessed(TextSize::new(at as u32), text[at..].chars().next()?, why))
        });
        Ok(Contents { text, notice, saved_as })
    }
}

fn bytes_of(input: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    input.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|it| it.to_string())?;
    Ok(bytes)
}

pub(crate) fn bytes_at(path: &Path) -> Result<Vec<u8>, String> {
    bytes_of(File::open(path).map_err(|error| error.to_string())?)
}

impl Notice {
    pub(crate) fn diagnostic(self, file: SourceFile) -> Diagnostic {
        match self {
            Notice::TooLarge => {
                let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
                let start = Location { file, range: TextRange::default() };
                Diagnostic::new(Code::LimitFileSize, start, message)
            }
            Notice::Guessed(at, c, why) => {
                let range = TextRange::at(at, TextSize::of(c));
                let help = format!(
                    "if `{}` is not what you wrote, save the file as UTF-8",
                    c.escape_debug()
                );
                Diagnostic::new(Code::LintEncoding, Location { file, range }, why).with_help(help)
            }
        }
    }
}

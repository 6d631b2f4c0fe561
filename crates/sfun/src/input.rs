//! Finds and reads the files that the user names.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sfun_ide::{Analyzer, Code, Diagnostic, Location, MAX_FILE_BYTES, SourceFile};
use sfun_ide::{TextRange, TextSize};

use crate::decode::{Decoded, decode};
use crate::report::printable;

/// Each file once, in the order given. A folder gives its `.sfun` files that are not ignored.
pub(crate) fn files(paths: &[PathBuf]) -> Vec<Result<PathBuf, String>> {
    let mut found = Vec::new();
    for path in paths {
        if is_standard_input(path) || !path.is_dir() {
            found.push(Ok(path.clone()));
            continue;
        }
        let mut walk = ignore::WalkBuilder::new(path);
        for entry in walk.require_git(false).sort_by_file_name(Ord::cmp).build() {
            match entry.map(ignore::DirEntry::into_path) {
                Ok(file) if is_source(&file) => found.push(Ok(file)),
                Ok(_) => {}
                Err(error) => found.push(Err(format!("cannot search {}: {error}", path.display()))),
            }
        }
    }
    let mut seen = HashSet::new();
    found.retain(|path| match path {
        Ok(path) => seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())),
        Err(_) => true,
    });
    found
}

/// A link that leads nowhere counts, so that it is reported. A pipe does not, as it would block.
fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("sfun"))
        && (path.is_file() || !path.exists())
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// One program, ready to be asked about.
pub(crate) struct Source {
    /// The path as the user would write it.
    pub(crate) name: String,
    pub(crate) analyzer: Analyzer,
    pub(crate) file: SourceFile,
    /// What reading it has to report.
    notice: Option<Diagnostic>,
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Source, String> {
        let name = match is_standard_input(path) {
            true => "<stdin>".to_owned(),
            false => path.to_string_lossy().into_owned(),
        };
        let bytes = read_bytes(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        let is_too_large = bytes.len() > MAX_FILE_BYTES;
        let Decoded { text, guess } = decode(if is_too_large { &[] } else { &bytes })
            .map_err(|problem| format!("cannot read {name}: the file {problem}"))?;
        let guess = guess.and_then(|(at, message)| Some((at, text[at..].chars().next()?, message)));

        let mut analyzer = Analyzer::default();
        let file = analyzer.add_file(text);
        let notice = if is_too_large {
            let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
            let start = Location { file, range: TextRange::default() };
            Some(Diagnostic::new(Code::LimitFileSize, start, message))
        } else {
            guess.map(|(at, c, message)| {
                let range = TextRange::at(TextSize::new(at as u32), TextSize::of(c));
                Diagnostic::new(Code::LintEncoding, Location { file, range }, message).with_help(
                    format!(
                        "if `{}` is not what you wrote, save the file as UTF-8",
                        printable(&c.to_string())
                    ),
                )
            })
        };
        Ok(Source { name, analyzer, file, notice })
    }

    pub(crate) fn text(&self) -> &str {
        self.analyzer.text(self.file)
    }

    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        self.notice.iter().cloned().chain(self.analyzer.diagnostics(self.file)).collect()
    }

    /// For just before the process ends: freeing a database piece by piece takes a while.
    pub(crate) fn leave_to_the_system(self) {
        std::mem::forget(self);
    }
}

/// Stops just past the limit, so that an endless input is no problem.
fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> = match is_standard_input(path) {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path)?),
    };
    let mut bytes = Vec::new();
    input.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

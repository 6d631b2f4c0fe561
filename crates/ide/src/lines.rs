//! Between byte offsets and lines and columns. LF, CRLF and a lone CR each end a line.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::Db;
use sfun_syntax::TextSize;

use crate::{Analyzer, SourceFile};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Scalar,
}

/// Both count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

pub struct LineIndex<'a> {
    text: &'a str,
    starts: Cow<'a, [usize]>,
    /// After each character that is not ASCII: the offset, and by how much that exceeds the count
    /// of UTF-16 units and of scalar values. So a column costs the same in a line of any length.
    wide: OnceCell<Vec<[u32; 3]>>,
}

fn starts_in(text: &str) -> Vec<usize> {
    let bytes = text.as_bytes();
    let ends =
        memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    [0].into_iter().chain(ends.map(|at| at + 1)).collect()
}

#[salsa::tracked(no_eq, returns(deref))]
fn line_starts(db: &dyn Db, file: SourceFile) -> Vec<usize> {
    starts_in(file.text(db))
}

impl Analyzer {
    pub fn lines(&self, file: SourceFile) -> LineIndex<'_> {
        let text = self.text(file);
        match self.guarded(|| line_starts(&self.db, file)) {
            Ok(starts) => LineIndex { text, starts: starts.into(), wide: OnceCell::new() },
            Err(_) => LineIndex::new(text),
        }
    }
}

impl<'a> LineIndex<'a> {
    pub fn new(text: &'a str) -> LineIndex<'a> {
        LineIndex { text, starts: starts_in(text).into(), wide: OnceCell::new() }
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    pub fn line_of(&self, offset: TextSize) -> usize {
        self.starts.partition_point(|&start| start <= offset.into()) - 1
    }

    /// Without its line ending.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let Some(&start) = self.starts.get(line) else { return self.text.len()..self.text.len() };
        let end = self.starts.get(line + 1).copied().unwrap_or(self.text.len());
        start..start + self.text[start..end].trim_end_matches(['\n', '\r']).len()
    }

    pub fn position(&self, offset: TextSize, unit: ColumnUnit) -> Position {
        let line = self.line_of(offset);
        let (start, end) = (self.starts[line], usize::from(offset));
        let column =
            end - start - (self.excess_before(end, unit) - self.excess_before(start, unit));
        Position { line, column }
    }

    fn excess_before(&self, offset: usize, unit: ColumnUnit) -> usize {
        let wide = self.wide.get_or_init(|| {
            let text = if self.text.is_ascii() { "" } else { self.text };
            let step = |sum: &mut [usize; 3], (at, c): (usize, char)| {
                *sum = [
                    at + c.len_utf8(),
                    sum[1] + c.len_utf8() - c.len_utf16(),
                    sum[2] + c.len_utf8() - 1,
                ];
                Some(sum.map(|it| it as u32))
            };
            text.char_indices().filter(|it| !it.1.is_ascii()).scan([0; 3], step).collect()
        });
        let last = wide[..wide.partition_point(|it| it[0] as usize <= offset)].last();
        last.map_or(0, |it| match unit {
            ColumnUnit::Utf8 => 0,
            ColumnUnit::Utf16 => it[1] as usize,
            ColumnUnit::Scalar => it[2] as usize,
        })
    }

    /// A position past the end means the end, and one inside a character means its start.
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> TextSize {
        let line = self.line_range(position.line);
        let mut column = 0;
        let found = self.text[line.clone()].char_indices().find(|(_, c)| {
            column += match unit {
                ColumnUnit::Utf8 => c.len_utf8(),
                ColumnUnit::Utf16 => c.len_utf16(),
                ColumnUnit::Scalar => 1,
            };
            column > position.column
        });
        TextSize::new(found.map_or(line.end, |(at, _)| line.start + at) as u32)
    }
}

/// Indexes each file when it is first asked for.
pub struct FileLines<'a> {
    analyzer: &'a Analyzer,
    known: RefCell<FxHashMap<SourceFile, Rc<LineIndex<'a>>>>,
}

impl<'a> FileLines<'a> {
    pub fn new(analyzer: &'a Analyzer) -> FileLines<'a> {
        FileLines { analyzer, known: RefCell::default() }
    }

    pub fn of(&self, file: SourceFile) -> Rc<LineIndex<'a>> {
        let index = || Rc::new(self.analyzer.lines(file));
        self.known.borrow_mut().entry(file).or_insert_with(index).clone()
    }
}

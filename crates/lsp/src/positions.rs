//! From the protocol's lines and columns to offsets.

use sfun_ide::{ColumnUnit, LineIndex, TextRange};
use tower_lsp::lsp_types::{Position, Range};

/// Accepts any range: one that is backwards or out of bounds means the nearest that exists.
pub(crate) fn offsets(lines: &LineIndex<'_>, range: Range, unit: ColumnUnit) -> TextRange {
    let [start, end] = [range.start, range.end].map(|Position { line, character }| {
        lines.offset(sfun_ide::Position { line: line as usize, column: character as usize }, unit)
    });
    TextRange::new(start.min(end), start.max(end))
}

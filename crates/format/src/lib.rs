//! Lays a program out. It changes white space and nothing else.
//!
//! Each form has places where a line may break. A break that the author made at one is kept, and
//! more are made where a line is too long. This crate knows syntax, but no names or types.

mod classes;
mod declarations;
mod expressions;
mod gaps;
mod indentation;
mod writer;

use pretty::Arena;
use sfun_syntax::{Parse, SyntaxKind, SyntaxNode, parse};

pub use crate::indentation::indentation;
use crate::writer::Writer;

const WIDTH: usize = 100;

/// `None` if the file has a syntax error. Lines end as its first one does.
pub fn format(file: &Parse) -> Option<String> {
    if !file.errors().is_empty() {
        return None;
    }
    let (root, arena) = (file.syntax(), Arena::new());
    let mut text = String::new();
    Writer::new(&arena, &root).file(&root).render_fmt(WIDTH, &mut text).ok()?;
    let original = root.to_string();
    let ending = match original.find(['\n', '\r']).map(|at| &original[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    };
    let text = text.replace('\n', ending);
    // Where a declaration starts depends on line breaks, so this is checked rather than trusted.
    let formatted = parse(&text);
    let is_same = formatted.errors().is_empty() && shape(&root).eq(shape(&formatted.syntax()));
    Some(if is_same { text } else { original })
}

/// Each node and token in order, with how many parts it has.
fn shape(root: &SyntaxNode) -> impl Iterator<Item = (SyntaxKind, usize)> + use<> {
    let elements = root.descendants_with_tokens().filter(|it| !it.kind().is_trivia());
    elements.map(|it| (it.kind(), it.as_node().map_or(0, |node| writer::parts(node).count())))
}

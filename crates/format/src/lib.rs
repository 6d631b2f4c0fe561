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

/// A layout that has not settled by then is given as it is.
const MAX_PASSES: usize = 50;

/// `None` if the file has a syntax error. Lines end as its first one does.
pub fn format(file: &Parse) -> Option<String> {
    if !file.errors().is_empty() {
        return None;
    }
    // The next pass takes a break that the width forced for the author's, and that can change how
    // what follows is indented. So passes are made until one changes nothing.
    let (mut root, mut text) = (file.syntax(), file.syntax().to_string());
    for _ in 0..MAX_PASSES {
        let next = lay_out(&root, line_ending(&text))?;
        if next == text {
            break;
        }
        // Where a declaration starts depends on line breaks, so this is checked rather than
        // trusted.
        let formatted = parse(&next);
        if !formatted.errors().is_empty() || !shape(&root).eq(shape(&formatted.syntax())) {
            break;
        }
        (root, text) = (formatted.syntax(), next);
    }
    Some(text)
}

fn lay_out(root: &SyntaxNode, line_ending: &str) -> Option<String> {
    let (arena, mut text) = (Arena::new(), String::new());
    Writer::new(&arena, root).file(root).render_fmt(WIDTH, &mut text).ok()?;
    Some(text.replace('\n', line_ending))
}

fn line_ending(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// Each node and token in order, with how many parts it has.
fn shape(root: &SyntaxNode) -> impl Iterator<Item = (SyntaxKind, usize)> + use<> {
    let elements = root.descendants_with_tokens().filter(|it| !it.kind().is_trivia());
    elements.map(|it| (it.kind(), it.as_node().map_or(0, |node| writer::parts(node).count())))
}

//! Types over a closing bracket that is on another line.
//!
//! An editor adds `)` after `(`, and steps over it when the user types `)`, but only within one
//! line. Once the pair spans lines, the user's bracket and the editor's would both stay.

use sfun_syntax::SyntaxKind::{self, *};
use sfun_syntax::{SyntaxNode, SyntaxToken, TextRange, TextSize};

/// The brackets that are open at some point of a declaration, by the kind that closes each.
#[derive(Default)]
struct Brackets {
    /// Each with how many line breaks came before it.
    open: Vec<(SyntaxKind, usize)>,
    closed_across_lines: Vec<SyntaxKind>,
}

/// From `cursor` to the end of the closing brackets right after it that close nothing. Each must be
/// accounted for by a pair that spans lines, so that no bracket of the user's own is lost.
pub(super) fn surplus(declaration: &SyntaxNode, cursor: TextSize) -> Option<TextRange> {
    let (mut before, mut following) = (Vec::new(), Vec::new());
    for token in tokens_around(declaration) {
        match token.kind() {
            _ if token.text_range().end() <= cursor => before.push(token),
            Whitespace => {}
            kind if kind.is_closing_bracket() => following.push(token),
            _ => break,
        }
    }
    let Brackets { open, mut closed_across_lines } = Brackets::after(&before);
    let closes_what_is_open = |closers: &[SyntaxToken]| {
        let mut innermost_first = open.iter().rev().map(|&(kind, _)| kind);
        closers.iter().all(|closer| innermost_first.next() == Some(closer.kind()))
    };
    let mut end = None;
    for (index, closer) in following.iter().enumerate() {
        if following.len() - index <= open.len() && closes_what_is_open(&following[index..]) {
            break;
        }
        let pair = closed_across_lines.iter().rposition(|&kind| kind == closer.kind())?;
        closed_across_lines.remove(pair);
        end = Some(closer.text_range().end());
    }
    Some(TextRange::new(cursor, end?))
}

/// From the comments above `declaration` on. A surplus bracket may have become a node of its own,
/// so they do not stop with the declaration.
fn tokens_around(declaration: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> {
    let own = sfun_syntax::NodeOrToken::Node(declaration.clone());
    let above = std::iter::successors(Some(own), |element| {
        element.prev_sibling_or_token().filter(|earlier| earlier.kind().is_trivia())
    });
    let elements = std::iter::successors(above.last(), |element| element.next_sibling_or_token());
    elements.flat_map(|element| {
        let inside = element.as_node().map(SyntaxNode::descendants_with_tokens);
        inside.into_iter().flatten().chain([element]).filter_map(|part| part.into_token())
    })
}

impl Brackets {
    fn after(tokens: &[SyntaxToken]) -> Brackets {
        let (mut brackets, mut line) = (Brackets::default(), 0);
        for token in tokens {
            let breaks_line = token.text().contains(['\n', '\r']);
            line += usize::from(breaks_line);
            match token.kind() {
                OpenParen => brackets.open.push((CloseParen, line)),
                OpenBracket => brackets.open.push((CloseBracket, line)),
                OpenBrace => brackets.open.push((CloseBrace, line)),
                // Its `(` was closed by the editor before the `*` made it a comment.
                BlockComment if breaks_line => brackets.closed_across_lines.push(CloseParen),
                kind => {
                    let closed = brackets.open.pop_if(|&mut (closer, _)| closer == kind);
                    let spans_lines = closed.is_some_and(|(_, opened)| opened < line);
                    brackets.closed_across_lines.extend(spans_lines.then_some(kind));
                }
            }
        }
        brackets
    }
}

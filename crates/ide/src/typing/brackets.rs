//! Types over a closing bracket that is on another line.
//!
//! An editor adds `)` after `(`, and steps over it when the user types `)`, but only within one
//! line. Once the pair spans lines, the user's bracket and the editor's would both stay.

use sfun_syntax::SyntaxKind::*;
use sfun_syntax::{NodeOrToken, SyntaxNode, SyntaxToken, TextRange, TextSize};

/// Of the closing brackets that directly follow `cursor`, those that close nothing, each with the
/// space before it. The cursor is in `declaration`, or in a comment above it.
pub(super) fn surplus(declaration: &SyntaxNode, cursor: TextSize) -> Vec<TextRange> {
    let (mut awaited, mut surplus, mut end) = (Vec::new(), Vec::new(), cursor);
    for token in tokens_from(declaration) {
        let (kind, range) = (token.kind(), token.text_range());
        let closes = awaited.pop_if(|closer| *closer == kind).is_some();
        match kind {
            _ if range.end() <= cursor => awaited.extend(match kind {
                OpenParen => Some(CloseParen),
                OpenBracket => Some(CloseBracket),
                OpenBrace => Some(CloseBrace),
                _ => None,
            }),
            Whitespace => {}
            _ if kind.is_closing_bracket() => {
                surplus.extend((!closes).then(|| TextRange::new(end, range.end())));
                end = range.end();
            }
            _ => break,
        }
    }
    surplus
}

/// A surplus bracket may have become a node of its own, so they do not stop with the declaration.
fn tokens_from(declaration: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> {
    let first = NodeOrToken::Node(declaration.clone());
    let elements = std::iter::successors(Some(first), |element| element.next_sibling_or_token());
    elements.flat_map(|element| {
        let inside = element.as_node().map(SyntaxNode::descendants_with_tokens);
        inside.into_iter().flatten().chain([element]).filter_map(|part| part.into_token())
    })
}

//! What can be folded, and what a selection grows to. Both need only the tree.

use sfun_hir::{Db, SourceFile, parse};
use sfun_syntax::SyntaxKind::*;
use sfun_syntax::{NodeOrToken, TextRange, TextSize};

use crate::LineIndex;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

/// Lines count from 0. The first stays in sight.
#[derive(Debug, PartialEq, Eq)]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub kind: FoldKind,
}

/// In order, and at most one for each first line.
pub(crate) fn folds(db: &dyn Db, file: SourceFile) -> Vec<Fold> {
    let (text, mut folds) = (file.text(db), Vec::<Fold>::new());
    let lines = LineIndex::new(text);
    for element in parse(db, file).syntax().descendants_with_tokens() {
        let range = element.text_range();
        let opens_line = || {
            text[..range.start().into()]
                .trim_end_matches([' ', '\t'])
                .chars()
                .next_back()
                .is_none_or(|it| matches!(it, '\n' | '\r'))
        };
        let kind = match element.kind() {
            BlockComment => FoldKind::Comment,
            LineComment if opens_line() => FoldKind::Comment,
            ImportDeclaration => FoldKind::Imports,
            Definition | Signature | TypeDefinition | LatticeDeclaration | LetStatement
            | MatchWith | Arm | WhileLoop | IfElse | Lambda | Record | List | Parens
            | ClassDefinition | ClassField | MethodDefinition => FoldKind::Code,
            _ => continue,
        };
        let [first_line, last_line] = [range.start(), range.end()].map(|it| lines.line_of(it));
        match folds.last_mut() {
            Some(run)
                if kind != FoldKind::Code
                    && run.kind == kind
                    && run.last_line + 1 == first_line =>
            {
                run.last_line = last_line
            }
            Some(outer) if outer.first_line == first_line && outer.last_line >= last_line => {}
            _ => folds.push(Fold { first_line, last_line, kind }),
        }
    }
    folds.retain(|fold| fold.first_line < fold.last_line);
    folds
}

/// The token at `offset` and the nodes around it, from the smallest.
pub(crate) fn selections(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<TextRange> {
    let root = parse(db, file).syntax();
    let tokens = root.token_at_offset(offset.min(root.text_range().end()));
    let is_word = |text: &str| text.starts_with(|it: char| it.is_alphanumeric() || it == '_');
    let token = tokens.max_by_key(|it| (is_word(it.text()), it.kind() != Whitespace));
    let around = token.into_iter().flat_map(|token| {
        let own = (token.kind() != Whitespace).then(|| NodeOrToken::Token(token.clone()));
        own.into_iter().chain(token.parent_ancestors().map(NodeOrToken::Node))
    });
    let mut ranges: Vec<TextRange> = around.map(|it| it.text_range()).collect();
    ranges.dedup();
    ranges
}

//! The declaration at the cursor, parsed again with a letter typed there.
//!
//! Half-typed code often has nothing at the cursor. With the letter it has a name, and the nodes
//! around that say what is being written.

use sfun_hir::{Db, SourceFile, parse};
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

pub(crate) struct Probe {
    /// The one with the letter in it.
    pub(crate) token: SyntaxToken,
    /// Where its tree starts in the file.
    pub(crate) start: TextSize,
    pub(crate) offset: TextSize,
}

impl Probe {
    pub(crate) fn at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Probe> {
        let (root, text) = (parse(db, file).syntax(), file.text(db));
        let before = TextRange::new(offset.checked_sub(1.into()).unwrap_or_default(), offset);
        let nearest = root.child_or_token_at_range(before).filter(|_| !before.is_empty());
        let mut earlier = std::iter::successors(nearest.clone(), |it| it.prev_sibling_or_token());
        let start =
            earlier.find_map(|it| it.into_node()).map_or(0.into(), |it| it.text_range().start());
        let start = start.max(header_start(&root, text, offset).unwrap_or_default());
        let end = nearest.and_then(|it| it.into_node()).map_or(offset, |it| it.text_range().end());
        let typed =
            [text.get(start.into()..offset.into())?, "x", &text[TextRange::new(offset, end)]]
                .concat();
        let token = sfun_syntax::parse(&typed)
            .syntax()
            .token_at_offset(offset - start + TextSize::of('x'))
            .left_biased()?;
        Some(Probe { token, start, offset })
    }

    /// What is typed of the token so far.
    pub(crate) fn typed(&self) -> TextRange {
        TextRange::new(self.token.text_range().start() + self.start, self.offset)
    }

    /// The whole token, without the letter.
    pub(crate) fn word(&self) -> TextRange {
        TextRange::at(self.typed().start(), self.token.text_range().len() - TextSize::of('x'))
    }

    pub(crate) fn opens_line(&self) -> bool {
        self.token.prev_token().is_none_or(|space| breaks_line(&space))
    }

    pub(crate) fn has_more_in_line(&self) -> bool {
        let later = std::iter::successors(self.token.next_token(), SyntaxToken::next_token);
        later.take_while(|token| !breaks_line(token)).any(|token| !token.kind().is_trivia())
    }

    /// Where `node`, which ends before the cursor, is in the file.
    pub(crate) fn range_of(&self, node: &SyntaxNode) -> TextRange {
        node.text_range() + self.start
    }

    /// The tokens before the one at the cursor, nearest first and without trivia.
    pub(crate) fn earlier(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        let (root, end) = (self.token.parent_ancestors().last(), self.token.text_range().start());
        let all = root
            .into_iter()
            .flat_map(|it| it.descendants_with_tokens())
            .filter_map(|it| it.into_token());
        let all =
            all.take_while(|it| it.text_range().end() <= end).filter(|it| !it.kind().is_trivia());
        all.collect::<Vec<_>>().into_iter().rev()
    }

    /// The binders of the locals that are in sight, innermost first.
    pub(crate) fn binders(&self) -> Vec<SyntaxNode> {
        use SyntaxKind::*;
        let is_before =
            |node: &SyntaxNode| node.text_range().end() <= self.token.text_range().start();
        let is_pattern = |node: &SyntaxNode| ast::Pattern::can_cast(node.kind());
        let mut patterns = Vec::new();
        for node in self.token.parent_ancestors() {
            let (parts, first) = (node.children().filter(is_before), patterns.len());
            let is_recursive =
                || node.first_token().is_some_and(|it| matches!(it.kind(), Fun | And));
            match node.kind() {
                Block => patterns.extend(
                    parts.filter(|it| it.kind() == LetStatement).filter_map(|it| it.first_child()),
                ),
                LetStatement | MethodDefinition => patterns.extend(parts.skip(1)),
                Definition if !is_recursive() => patterns.extend(parts.skip(1)),
                Definition | Lambda | Arm | Split | Universal => patterns.extend(parts),
                _ => {}
            }
            patterns[first..].reverse();
        }
        patterns.retain(is_pattern);
        patterns
            .iter()
            .flat_map(SyntaxNode::descendants)
            .filter(|it| it.kind() == Binder && it.text() != "_")
            .collect()
    }
}

fn breaks_line(token: &SyntaxToken) -> bool {
    token.text().contains(['\n', '\r'])
}

/// Until its `=` is typed, `area width` at the margin parses as more arguments for the line above.
/// This is where such a line starts, if the cursor is past its first word.
fn header_start(root: &SyntaxNode, text: &str, cursor: TextSize) -> Option<TextSize> {
    let line =
        text.get(..cursor.into())?.rsplit(['\n', '\r']).next().filter(|it| it.contains(' '))?;
    let start = cursor - TextSize::of(line);
    let first = root.covering_element(TextRange::at(start, 1.into())).into_token()?;
    let mut earlier = std::iter::successors(first.prev_token(), SyntaxToken::prev_token);
    let follows_operand = earlier.find(|it| !it.kind().is_trivia())?.kind().can_end_expression();
    (first.kind() == SyntaxKind::LowerName && follows_operand).then_some(start)
}

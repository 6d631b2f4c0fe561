//! The layouts of expressions.

use sfun_syntax::SyntaxKind::*;

use crate::declarations::split_after;
use crate::writer::{Doc, Part, Writer, parts};

/// Whether `part` can start on the line of what it belongs to, and still have lines of its own.
fn hangs(part: &Part) -> bool {
    let inside = || part.as_node().into_iter().flat_map(parts);
    match part.kind() {
        Lambda | MatchWith | Record | List => true,
        Parens => inside().any(|it| matches!(it.kind(), Lambda | MatchWith | Block)),
        Apply => {
            inside().last().is_some_and(|it| hangs(&it))
                || inside().any(|it| it.kind() == Parens && hangs(&it))
        }
        _ => false,
    }
}

impl<'a> Writer<'a> {
    /// What follows `=`, `=>`, `then` or the like.
    fn body(&mut self, body: &Part) -> Doc<'a> {
        match (hangs(body) && !self.has_break(0), body.kind()) {
            (true, MatchWith) => self.glue(true) + self.indented(|w| w.part(body)),
            (true, _) => self.part(body),
            (false, _) => self.indented(|w| w.line() + w.part(body)),
        }
    }

    /// The last part is a body, unless it is the only one.
    pub(crate) fn with_body(&mut self, parts: &[Part]) -> Doc<'a> {
        match parts {
            [head @ .., _, body] => self.all(&parts[..=head.len()]) + self.body(body),
            _ => self.all(parts),
        }
    }

    pub(crate) fn let_statement(&mut self, parts: &[Part]) -> Doc<'a> {
        let (binding, keyword) = parts.split_at(parts.len() - 1);
        (self.with_body(binding) + self.line_if_needed() + self.all(keyword)).group()
    }

    pub(crate) fn block(&mut self, parts: &[Part]) -> Doc<'a> {
        let mut statements =
            parts.split_inclusive(|it| matches!(it.kind(), Semicolon | LetStatement));
        let first = self.all(statements.next().unwrap_or_default());
        // A break before `in` moves behind it.
        statements
            .fold(first, |doc, statement| {
                doc + self.line_forced_if(self.had_break()) + self.all(statement)
            })
            .group()
    }

    /// A run of `else if` is one group, and is not indented.
    pub(crate) fn conditional(&mut self, own: &[Part]) -> Doc<'a> {
        let (first, rest) = own.split_at(own.len().min(4));
        let is_bracketed = first.last().is_some_and(|then| then.kind() == Parens && hangs(then));
        let first = self.with_body(first).group();
        let [keyword, otherwise] = rest else { return first };
        let before = if is_bracketed && !self.has_break(0) { self.glue(true) } else { self.line() };
        let start = first + before + self.part(keyword);
        match otherwise.as_node().filter(|it| it.kind() == IfElse && !self.has_break(0)) {
            Some(next) => start + self.conditional(&parts(next).collect::<Vec<_>>()),
            None => start + self.body(otherwise).group(),
        }
    }

    pub(crate) fn match_with(&mut self, parts: &[Part]) -> Doc<'a> {
        let (head, arms) = split_after(parts, With);
        self.all(head) + self.alternatives(arms).group()
    }

    pub(crate) fn while_loop(&mut self, parts: &[Part]) -> Doc<'a> {
        let [keyword, condition, invariants @ .., opening, body, done] = parts else {
            return self.all(parts);
        };
        let head = self.part(keyword) + self.part(condition);
        let clauses = self
            .indented(|w| invariants.iter().fold(w.nil(), |doc, it| doc + w.line() + w.part(it)));
        let before = if invariants.is_empty() { self.glue(true) } else { self.line() };
        let head = head + (clauses + before).group() + self.part(opening);
        let body = self.indented(|w| w.line() + w.part(body) + w.last_comments());
        head + (body + self.line()).group() + self.part(done)
    }

    pub(crate) fn apply(&mut self, parts: &[Part]) -> Doc<'a> {
        let mut doc = self.part(&parts[0]);
        let mut has_own_line = false;
        for argument in &parts[1..] {
            has_own_line |= self.has_break(0);
            doc += match (hangs(argument) && !self.has_break(0), has_own_line) {
                (true, false) => self.part(argument),
                (true, true) => self.indented(|w| w.part(argument)),
                (false, _) => self.indented(|w| w.line().group() + w.part(argument)),
            };
        }
        doc
    }

    /// An operator starts its line.
    pub(crate) fn chain(&mut self, parts: &[Part]) -> Doc<'a> {
        let step =
            |w: &mut Self, step: &[Part]| (w.line_forced_if(w.has_break(1)) + w.all(step)).group();
        let first = self.part(&parts[0]);
        first + self.indented(|w| parts[1..].chunks(2).fold(w.nil(), |doc, it| doc + step(w, it)))
    }

    pub(crate) fn prefixed(&mut self, parts: &[Part]) -> Doc<'a> {
        let [operator, operand] = parts else { return self.all(parts) };
        // Two minus signs in a row would start a comment.
        let is_negated =
            operand.as_node().and_then(|it| it.first_token()).is_some_and(|it| it.kind() == Minus);
        self.part(operator) + self.glue(operator.kind() == Not || is_negated) + self.part(operand)
    }

    pub(crate) fn parens(&mut self, parts: &[Part]) -> Doc<'a> {
        match parts {
            [_, only, _] if only.kind() == Block || self.has_break(1) => self.list(parts),
            [_, only, _] if only.kind() == MatchWith => self.indented(|w| w.all(parts)),
            [_, _, _] => self.all(parts),
            _ => self.list(parts),
        }
    }

    pub(crate) fn list(&mut self, parts: &[Part]) -> Doc<'a> {
        let [open, inside @ .., close] = parts else { return self.all(parts) };
        if inside.is_empty() {
            return self.all(parts);
        }
        let open = self.part(open);
        let inside = self.indented(|w| w.seam() + w.filled(inside) + w.last_comments());
        open + (inside + self.seam()).group() + self.part(close)
    }
}

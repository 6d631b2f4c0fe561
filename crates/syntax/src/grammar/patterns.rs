//! Patterns, in arms, parameters and `let`s.

use super::{binder, complaints, expect, fields, habits, list, literal, parens, path, types};
use crate::SyntaxKind::*;
use crate::parser::Parser;

pub(super) fn pattern(p: &mut Parser<'_>) {
    match p.current() {
        UpperName => p.node(ConstructorPattern, |p| {
            p.node(NameRef, path);
            parameters(p);
        }),
        Minus if p.nth(1) == Int => p.node(LiteralPattern, literal),
        // `x :: rest` is more likely meant as a list.
        LowerName
            if p.nth(1) == DoubleColon
                && is_in_parentheses(p)
                && (p.nth(2) != LowerName || !matches!(p.nth(3), CloseParen | DoubleColon)) =>
        {
            p.node(TypedPattern, |p| {
                binder(p);
                p.bump();
                types::any_type(p);
            });
        }
        _ => atom(p),
    }
    habits::after_pattern(p);
}

fn is_in_parentheses(p: &Parser<'_>) -> bool {
    p.previous().is_some_and(|token| matches!(token.kind, OpenParen | Comma))
}

/// Any number of patterns, each a single token or in brackets. Returns how many.
pub(super) fn parameters(p: &mut Parser<'_>) -> usize {
    let mut count = 0;
    while p.current().starts_atom() {
        atom(p);
        count += 1;
    }
    count
}

fn atom(p: &mut Parser<'_>) {
    p.nested(|p| match p.current() {
        LowerName => binder(p),
        UpperName => p.node(ConstructorPattern, |p| p.node(NameRef, path)),
        Int | Text => p.node(LiteralPattern, literal),
        OpenParen => p.node(ParensPattern, |p| parens(p, pattern)),
        OpenBracket => p.node(ListPattern, |p| list(p, pattern)),
        OpenBrace => p.node(RecordPattern, |p| {
            p.bump();
            fields(p, field);
        }),
        kind if kind.is_keyword() => complaints::expected_name(p),
        _ => expect(p, LowerName, "a pattern"),
    });
}

fn field(p: &mut Parser<'_>) {
    if p.current_text() == "_" {
        habits::rest_of_record(p);
    }
    p.node(FieldPattern, |p| {
        if p.nth(1) != Equals {
            return binder(p);
        }
        p.bump();
        p.bump();
        pattern(p);
    });
}

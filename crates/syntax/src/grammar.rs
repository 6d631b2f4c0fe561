//! The grammar, by recursive descent.

mod complaints;
mod declarations;
mod expressions;
mod types;

use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

pub(crate) fn source_file(p: &mut Parser<'_>) {
    let mut follows_fun = false;
    while p.next_declaration() {
        declarations::declaration(p, &mut follows_fun);
    }
}

fn expect(p: &mut Parser<'_>, kind: SyntaxKind, what: &str) {
    if !p.eat(kind) {
        complaints::expected(p, what);
    }
}

fn missing(p: &mut Parser<'_>, what: &str) {
    complaints::expected(p, what);
    p.node(Missing, |_| {});
}

fn binder(p: &mut Parser<'_>) {
    match p.current() {
        LowerName => p.node(Binder, Parser::bump),
        _ => complaints::expected_name(p),
    }
}

fn at_pattern(p: &Parser<'_>) -> bool {
    p.at(LowerName) || p.at(OpenParen) && p.nth(1) == CloseParen
}

/// A name or `()`.
fn pattern(p: &mut Parser<'_>) {
    if p.at(OpenParen) && at_pattern(p) {
        p.node(UnitPattern, |p| (0..2).for_each(|_| p.bump()));
    } else {
        binder(p);
    }
}

/// Any number of parameters. Returns how many.
fn parameters(p: &mut Parser<'_>) -> usize {
    let mut count = 0;
    while at_pattern(p) {
        pattern(p);
        count += 1;
    }
    if matches!(p.current(), OpenParen | OpenBracket | UpperName | Int | Text) && is_in_header(p) {
        complaints::pattern(p);
    }
    count
}

fn is_in_header(p: &Parser<'_>) -> bool {
    !p.has_failed() && p.rest().iter().any(|token| matches!(token.kind, Equals | FatArrow | Arrow))
}

/// The name of a level.
fn level(p: &mut Parser<'_>, what: &str) {
    match p.current() {
        // A name in lower case is kept, to be matched against the levels that exist.
        UpperName | LowerName => p.node(LevelRef, Parser::bump),
        _ => complaints::expected(p, what),
    }
}

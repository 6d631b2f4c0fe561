//! The grammar, by recursive descent.

mod classes;
mod complaints;
mod data;
mod declarations;
mod expressions;
mod habits;
mod joins;
mod patterns;
mod types;

use crate::SyntaxKind::{self, *};
use crate::literal;
use crate::parser::Parser;

pub(crate) fn source_file(p: &mut Parser<'_>) {
    let mut group = None;
    while p.next_declaration() {
        declarations::declaration(p, &mut group);
    }
}

fn expect(p: &mut Parser<'_>, kind: SyntaxKind, what: &str) {
    if !p.eat(kind) {
        p.lacks(kind);
        complaints::expected(p, what);
    }
}

fn missing(p: &mut Parser<'_>, what: &str) {
    p.lacks(LowerName);
    complaints::expected(p, what);
    p.node(Missing, |_| {});
}

fn binder(p: &mut Parser<'_>) {
    match p.current() {
        LowerName => p.node(Binder, Parser::bump),
        _ => complaints::expected_name(p),
    }
}

/// A name with the modules that qualify it.
fn path(p: &mut Parser<'_>) {
    while p.at(UpperName) && p.nth(1) == Dot {
        p.bump();
        p.bump();
    }
    if !p.eat(UpperName) {
        expect(p, LowerName, "a name");
    }
}

/// Items with commas between them, and maybe one after the last, up to a `}`.
fn fields(p: &mut Parser<'_>, field: fn(&mut Parser<'_>)) {
    let mut semicolons = Vec::new();
    loop {
        match p.current() {
            LowerName => field(p),
            _ => complaints::expected_field(p),
        }
        semicolons.extend(p.at(Semicolon).then(|| p.range()));
        if !(p.eat(Comma) || p.eat(Semicolon)) || p.at(CloseBrace) {
            break;
        }
    }
    habits::semicolons(p, "the fields of a record", &semicolons);
    expect(p, CloseBrace, "`,` or `}`");
}

/// Items with commas between them, from a `[` to its `]`.
fn list(p: &mut Parser<'_>, item: fn(&mut Parser<'_>)) {
    p.bump();
    let mut semicolons = Vec::new();
    if !p.at(CloseBracket) {
        item(p);
        while matches!(p.current(), Comma | Semicolon) {
            semicolons.extend(p.at(Semicolon).then(|| p.range()));
            p.bump();
            item(p);
        }
    }
    habits::semicolons(p, "the items of a list", &semicolons);
    expect(p, CloseBracket, "`,` or `]`");
}

/// No, one or two parts, from a `(` to its `)`.
fn parens(p: &mut Parser<'_>, part: fn(&mut Parser<'_>)) {
    p.bump();
    if !p.at(CloseParen) {
        part(p);
        if p.eat(Comma) {
            part(p);
            complaints::third_component(p);
        }
    }
    expect(p, CloseParen, "`)`");
}

/// A string, or a number that may be negated.
fn literal(p: &mut Parser<'_>) {
    p.node(Literal, |p| {
        let negated = p.eat(Minus);
        let error = match p.current() {
            Int => literal::int(p.current_text(), p.range(), negated).err(),
            _ => literal::string(p.current_text(), p.range()).err(),
        };
        error.into_iter().for_each(|error| p.report(error));
        p.bump();
    });
}

/// The name of a level.
fn level(p: &mut Parser<'_>, what: &str) {
    match p.current() {
        // A name in lower case is kept, to be matched against the levels that exist.
        UpperName | LowerName => p.node(LevelRef, Parser::bump),
        _ => expect(p, UpperName, what),
    }
}

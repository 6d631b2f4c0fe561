//! Definitions, signatures and lattices.

use super::{binder, complaints, expect, expressions, parameters, types};
use crate::SyntaxKind::*;
use crate::parser::Parser;

/// `follows_fun` says whether the last definition was recursive, and so may have an `and`.
pub(super) fn declaration(p: &mut Parser<'_>, follows_fun: &mut bool) {
    let start = p.checkpoint();
    let kind = match (p.current(), p.nth(1)) {
        (Lattice, _) => {
            lattice(p);
            LatticeDeclaration
        }
        (LowerName, DoubleColon) => {
            binder(p);
            p.bump();
            types::scheme(p);
            Signature
        }
        (LowerName | Fun | And | Let, _) => {
            definition(p, follows_fun);
            Definition
        }
        _ => {
            complaints::expected_declaration(p);
            p.skip_rest();
            Error
        }
    };
    // Stray text at the margin is the beginning of something else, and must not spoil this.
    let is_complete = p.rest().first().is_none_or(|next| {
        let starts_afresh = next.at_margin && !p.has_failed();
        starts_afresh || next.kind == And
    });
    if !is_complete {
        complaints::leftover(p);
        p.skip_rest();
    }
    p.wrap(start, kind);
}

fn definition(p: &mut Parser<'_>, follows_fun: &mut bool) {
    let keyword = p.current();
    match keyword {
        Fun => p.bump(),
        And if *follows_fun => p.bump(),
        And => {
            complaints::here(p, "`and` continues a group of functions that starts with `fun`");
            p.bump();
        }
        Let => complaints::top_level_let(p),
        _ => {}
    }
    *follows_fun = matches!(keyword, Fun | And | Let);
    let name = p.range();
    binder(p);
    if parameters(p) == 0 && matches!(keyword, Fun | And) {
        complaints::here(p, "expected a parameter: only a function can be recursive");
    }
    if keyword == LowerName && !p.at(Equals) {
        complaints::not_a_definition(p, name);
    }
    expect(p, Equals, "`=`");
    expressions::expression(p);
}

fn lattice(p: &mut Parser<'_>) {
    p.bump();
    loop {
        p.node(LevelChain, |p| {
            loop {
                match p.current() {
                    UpperName => p.node(LevelRef, Parser::bump),
                    _ => complaints::expected(p, "a level, which starts with a capital letter"),
                }
                if !p.eat(Less) {
                    break;
                }
            }
        });
        if !p.eat(Comma) {
            break;
        }
    }
}

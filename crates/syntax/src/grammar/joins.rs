//! Joins of levels, as in `l + m`.
//!
//! A join is parsed wherever a type has a level. Later passes say where one may not stand, since
//! they can say why.

use super::{expect, level};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

fn is_join_sign(kind: SyntaxKind) -> bool {
    matches!(kind, Plus | SquareCup)
}

fn is_name(kind: SyntaxKind) -> bool {
    matches!(kind, LowerName | UpperName)
}

/// Whether a join without brackets starts so far `ahead`.
pub(super) fn at_join(p: &Parser<'_>, ahead: usize) -> bool {
    is_name(p.nth(ahead)) && is_join_sign(p.nth(ahead + 1))
}

/// How far ahead the level or the join ends that starts so far `ahead`, if one does. Only a join
/// may have brackets.
pub(super) fn end_of_level(p: &Parser<'_>, ahead: usize) -> Option<usize> {
    let is_bracketed = p.nth(ahead) == OpenParen && at_join(p, ahead + 1);
    let mut last = ahead + usize::from(is_bracketed);
    while at_join(p, last) {
        last += 2;
    }
    let is_whole = is_name(p.nth(last)) && (!is_bracketed || p.nth(last + 1) == CloseParen);
    is_whole.then_some(last + 1 + usize::from(is_bracketed))
}

pub(super) fn level_or_join(p: &mut Parser<'_>, what: &str) {
    if p.at(OpenParen) && at_join(p, 1) {
        bracketed_join(p);
    } else if at_join(p, 0) {
        join(p);
    } else {
        level(p, what);
    }
}

pub(super) fn bracketed_join(p: &mut Parser<'_>) {
    p.bump();
    join(p);
    expect(p, CloseParen, "`+` or `)`");
}

fn join(p: &mut Parser<'_>) {
    p.node(LevelJoin, |p| {
        level(p, "a level");
        while p.eat(Plus) || p.eat(SquareCup) {
            level(p, "a level or a level variable to join");
        }
    });
}

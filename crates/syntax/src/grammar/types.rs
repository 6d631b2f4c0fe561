//! Types and the constraints before them.

use super::expressions::expression;
use super::joins::{at_join, bracketed_join, end_of_level, level_or_join};
use super::{binder, classes, complaints, expect, habits, level, missing, path};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

const LEVEL: &str = "a level or a level variable";

/// All that follows the `::` of a signature.
pub(super) fn scheme(p: &mut Parser<'_>) {
    loop {
        if p.at(Forall) {
            p.node(Quantifier, quantifier);
        } else if at_constraint(p, 0) || p.at(OpenParen) && at_constraint(p, 1) {
            constraints(p);
        } else {
            return any_type(p);
        }
    }
}

fn quantifier(p: &mut Parser<'_>) {
    p.bump();
    expect(p, LowerName, "a variable");
    while p.eat(LowerName) {}
    expect(p, Dot, "`.` after the variables of `forall`");
}

fn at_constraint(p: &Parser<'_>, ahead: usize) -> bool {
    let is_compared =
        |end| matches!(p.nth(end), LessEquals | Less) && !classes::at_level_arguments(p, end);
    end_of_level(p, ahead).is_some_and(is_compared) || at_predicate(p, ahead)
}

/// A type may be called `Deep` or `Mutable` too, but then what follows differs.
fn at_predicate(p: &Parser<'_>, ahead: usize) -> bool {
    let word = p.rest().get(ahead).map(|token| p.text(token.range));
    p.nth(ahead + 1) == LowerName
        && match (word, p.nth(ahead + 2)) {
            (Some("Deep"), next) => matches!(next, LessEquals | Less | FatArrow),
            (Some("Mutable"), CloseParen) => p.nth(ahead + 3) == FatArrow,
            (Some("Mutable"), next) => matches!(next, Comma | FatArrow),
            _ => false,
        }
}

fn constraints(p: &mut Parser<'_>) {
    // The bracket of `(l + m) <= n` belongs to the join.
    let is_bracketed = !at_constraint(p, 0) && p.eat(OpenParen);
    constraint(p);
    while p.eat(Comma) {
        constraint(p);
    }
    if is_bracketed {
        expect(p, CloseParen, "`)`");
    }
    expect(p, FatArrow, "`=>` after the constraints");
}

fn constraint(p: &mut Parser<'_>) {
    let upper_bound = |p: &mut Parser<'_>| {
        expect(p, LessEquals, "`<=`");
        level_or_join(p, LEVEL);
    };
    if at_predicate(p, 0) {
        p.node(PredicateConstraint, |p| {
            let is_deep = p.current_text() == "Deep";
            p.bump();
            p.node(NamedType, Parser::bump);
            if is_deep {
                upper_bound(p);
            }
        });
    } else {
        p.node(OrderConstraint, |p| {
            level_or_join(p, "a constraint");
            upper_bound(p);
        });
    }
}

pub(super) fn any_type(p: &mut Parser<'_>) {
    p.nested(|p| {
        let start = p.checkpoint();
        applied_type(p);
        if p.at(Minus) {
            effect(p);
        } else if !p.eat(Arrow) {
            return;
        }
        any_type(p);
        p.wrap(start, FunctionType);
    });
}

pub(super) fn effect(p: &mut Parser<'_>) {
    p.bump();
    expect(p, OpenBracket, "`[`, as in `-[Low]->`");
    level_or_join(p, LEVEL);
    expect(p, CloseBracket, "`]`");
    expect(p, Arrow, "`->`");
}

fn starts_atom(kind: SyntaxKind) -> bool {
    matches!(kind, LowerName | UpperName | OpenParen | OpenBracket)
}

fn applied_type(p: &mut Parser<'_>) {
    let mut length = 1;
    while p.nth(length) == Dot {
        length += 2;
    }
    let takes_arguments = p.at(UpperName)
        && starts_atom(p.nth(length))
        && (p.current_text() == "List" || !is_half_typed_declaration(p, length));
    if !takes_arguments {
        return atom(p);
    }
    p.node(NamedType, |p| {
        path(p);
        atom(p);
        arguments(p);
    });
}

/// Whether the token that is so far `ahead` is no likely argument of a type, but the start of the
/// next declaration: it is at the margin, has only names after it, and looks like no type variable.
fn is_half_typed_declaration(p: &Parser<'_>, ahead: usize) -> bool {
    /// Looking further for each token at the margin would take quadratic time.
    const MAX_TOKENS_SEEN: usize = 200;
    let rest = &p.rest()[ahead..];
    if !rest[0].at_margin || rest.iter().take(MAX_TOKENS_SEEN).any(|it| it.kind != LowerName) {
        return false;
    }
    let name = p.text(rest[0].range);
    let mut earlier =
        Vec::from_iter(p.own_before().take(MAX_TOKENS_SEEN).map(|it| p.text(it.range)));
    // After `area :: Shape -> Size` comes the definition of `area`, letter by letter.
    let starts_definition = earlier.pop().is_some_and(|first| first.starts_with(name));
    let takes_none = matches!(p.current_text(), "Int" | "Bool" | "String" | "Unit");
    !earlier.contains(&name) && (starts_definition || name.len() > 1 || takes_none)
}

pub(super) fn arguments(p: &mut Parser<'_>) {
    while starts_atom(p.current()) && !is_half_typed_declaration(p, 0) {
        habits::deriving(p);
        atom(p);
    }
}

fn atom(p: &mut Parser<'_>) {
    let start = p.checkpoint();
    match p.current() {
        LowerName => p.node(NamedType, path),
        UpperName => p.node(NamedType, |p| {
            path(p);
            classes::level_arguments(p);
        }),
        OpenParen if at_join(p, 1) => p.node(ParensType, bracketed_join),
        OpenParen => p.node(ParensType, |p| {
            p.bump();
            if p.at(CloseParen) {
                habits::unit_type(p);
            }
            any_type(p);
            if p.eat(Comma) {
                any_type(p);
                complaints::third_component(p);
            }
            expect(p, CloseParen, "`)`");
        }),
        OpenBracket => {
            missing(p, "a type, such as `List Int`");
            return p.skip_rest();
        }
        OpenBrace => return missing(p, "the name of a type; declare a record with `type`"),
        _ => return missing(p, "a type"),
    }
    if p.eat(Caret) {
        if p.at(OpenParen) && at_join(p, 1) {
            bracketed_join(p);
        } else if at_join(p, 0) {
            complaints::here(p, "a join after `^` needs brackets, as in `Int^(l + m)`");
            level_or_join(p, LEVEL);
        } else if p.at(OpenParen) && p.nth(2) != CloseParen {
            p.node(Split, split);
        } else {
            level(p, LEVEL);
        }
        p.wrap(start, AnnotatedType);
    }
}

fn split(p: &mut Parser<'_>) {
    p.bump();
    if p.nth(1) != FatArrow {
        complaints::here(
            p,
            "a join is written `(l + m)`, and a split `(i => if … then High else Low)`",
        );
    }
    binder(p);
    expect(p, FatArrow, "`=>`");
    split_level(p);
    expect(p, CloseParen, "`)`");
}

fn split_level(p: &mut Parser<'_>) {
    p.nested(|p| match p.current() {
        If => p.node(SplitChoice, |p| {
            p.bump();
            expression(p);
            expect(p, Then, "`then`");
            split_level(p);
            expect(p, Else, "`else`, as every cell needs a level");
            split_level(p);
        }),
        OpenParen => {
            p.bump();
            split_level(p);
            expect(p, CloseParen, "`)`");
        }
        _ => level_or_join(p, "a level, `_` or `if`"),
    });
}

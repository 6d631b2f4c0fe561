//! Classes and permissions.

use super::expressions::expression;
use super::joins::{end_of_level, level_or_join};
use super::{binder, complaints, expect, habits, path, types};
use crate::SyntaxKind::*;
use crate::boundaries::member_starts;
use crate::lexer::Token;
use crate::parser::Parser;

const MODIFIERS: [&str; 7] =
    ["public", "private", "protected", "static", "override", "abstract", "final"];

/// From `class` or `and` on.
pub(super) fn class_definition(p: &mut Parser<'_>) {
    p.eat(And);
    p.eat(Class);
    match p.current() {
        UpperName => p.node(Binder, Parser::bump),
        _ => complaints::expected(p, "the name of a class, which starts with a capital letter"),
    }
    if p.at(Less) {
        p.node(ClassParameters, |p| {
            p.bump();
            separated(p, |p| match p.current() {
                LowerName => p.node(TypeParameter, Parser::bump),
                _ => complaints::expected(p, "a level variable, which starts with a small letter"),
            });
            expect(p, Greater, "`,` or `>`");
        });
    }
    if eat_word(p, "extends") {
        class_name(p);
    }
    if eat_word(p, "grants") {
        separated(p, permission);
    }
    let reach = p.rest().first().map_or(0, |it| it.reach as usize);
    if !p.eat(OpenBrace) {
        return expect(p, OpenBrace, "`extends`, `grants` or `{`, in this order");
    }
    let length = reach.checked_sub(1).unwrap_or(usize::MAX).min(p.rest().len());
    let mut start = 0;
    for end in member_starts(&p.rest()[..length]).into_iter().chain([length]) {
        // A modifier from another language belongs to the member that follows.
        let is_modifier =
            |it: &Token| it.kind == LowerName && MODIFIERS.contains(&p.text(it.range));
        let own = &p.rest()[..end - start];
        let end =
            end - own.iter().rev().take_while(|it| end < length && is_modifier(it)).count().min(1);
        let tokens = end - std::mem::replace(&mut start, end);
        let has_separator = tokens > 1 && matches!(p.nth(tokens - 1), Semicolon | Comma);
        if tokens > 0 {
            p.within(tokens - usize::from(has_separator), member);
        }
        if has_separator {
            p.bump();
        }
    }
    expect(p, CloseBrace, "`}` at the end of the class");
}

fn eat_word(p: &mut Parser<'_>, word: &str) -> bool {
    p.at(LowerName) && p.current_text() == word && p.eat(LowerName)
}

fn separated(p: &mut Parser<'_>, item: fn(&mut Parser<'_>)) {
    item(p);
    while p.eat(Comma) {
        item(p);
    }
}

pub(super) fn permission(p: &mut Parser<'_>) {
    match p.current() {
        LowerName | UpperName => p.node(PermissionRef, path),
        _ => expect(p, LowerName, "a permission"),
    }
}

/// Unlike a [`path`], it stops before a field.
pub(super) fn class_name(p: &mut Parser<'_>) {
    if !p.at(UpperName) {
        return expect(p, UpperName, "the name of a class");
    }
    p.node(NamedType, |p| {
        while p.nth(1) == Dot && p.nth(2) == UpperName {
            p.bump();
            p.bump();
        }
        p.bump();
        level_arguments(p);
    });
}

/// Whether `<High, l>` stands so far `ahead`.
pub(super) fn at_level_arguments(p: &Parser<'_>, mut ahead: usize) -> bool {
    let start = ahead;
    while p.nth(ahead) == if ahead == start { Less } else { Comma }
        && let Some(end) = end_of_level(p, ahead + 1)
    {
        ahead = end;
    }
    ahead > start && p.nth(ahead) == Greater
}

pub(super) fn level_arguments(p: &mut Parser<'_>) {
    if at_level_arguments(p, 0) {
        p.node(LevelArguments, |p| {
            p.bump();
            separated(p, |p| level_or_join(p, "a level"));
            p.bump();
        });
    }
}

fn member(p: &mut Parser<'_>) {
    if p.at(LowerName) && MODIFIERS.contains(&p.current_text()) {
        p.report(habits::habit(p.range(), "there are no modifiers; a method replaces the one of its name, and all can use each member"));
        return p.skip_rest();
    }
    let kind = match (p.current(), p.nth(2)) {
        (Var, _) => ClassField,
        (New, _) => Signature,
        (Method, LowerName) if p.text(p.rest()[2].range) == "_" => Signature,
        (Method, _) => MethodDefinition,
        _ => {
            complaints::expected(p, "`var` or `method`");
            return p.skip_rest();
        }
    };
    p.node(kind, |p| {
        match kind {
            ClassField => field(p),
            MethodDefinition => method(p),
            _ => signature(p),
        }
        if !p.at(End) {
            complaints::leftover(p);
            p.skip_rest();
        }
    });
}

fn field(p: &mut Parser<'_>) {
    p.bump();
    binder(p);
    habits::annotation(p);
    expect(p, DoubleColon, "`::` and the field's type");
    types::any_type(p);
    if p.eat(Equals) {
        expression(p);
    }
}

fn method(p: &mut Parser<'_>) {
    const PARAMETER: &str = "a parameter with its type, as in `(x :: Int)`, or `()`";
    p.bump();
    binder(p);
    if !p.at(OpenParen) {
        expect(p, OpenParen, PARAMETER);
    }
    while p.at(OpenParen) {
        p.node(ParensPattern, |p| {
            p.bump();
            if !p.at(CloseParen) {
                p.node(TypedPattern, |p| {
                    binder(p);
                    expect(p, DoubleColon, "`::` and the parameter's type");
                    types::any_type(p);
                });
            }
            expect(p, CloseParen, "`)`; each parameter has parentheses of its own");
        });
    }
    if p.at(Minus) {
        types::effect(p);
    } else {
        expect(p, DoubleColon, "`::` and the type of the result");
    }
    types::any_type(p);
    expect(p, Equals, "`=`");
    expression(p);
}

/// `new :: Scheme`, or `method name _ … with permission, … :: Scheme`.
fn signature(p: &mut Parser<'_>) {
    if !p.eat(New) {
        p.bump();
        binder(p);
        while eat_word(p, "_") {}
        if p.eat(With) {
            separated(p, permission);
        }
    }
    expect(p, DoubleColon, "`::`");
    types::scheme(p);
}

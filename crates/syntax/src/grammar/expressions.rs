//! Expressions, from the loosest form to the tightest.

use super::{at_pattern, binder, complaints, expect, level, missing, parameters, pattern};
use crate::SyntaxKind::{self, *};
use crate::literal;
use crate::parser::Parser;

/// An expression that extends over `;`.
pub(super) fn expression(p: &mut Parser<'_>) {
    let start = p.checkpoint();
    let mut is_block = false;
    loop {
        if p.at(Let) {
            p.node(LetStatement, |p| p.nested(let_statement));
        } else {
            operation(p);
            if !p.eat(Semicolon) {
                break;
            }
            complaints::trailing_semicolon(p);
        }
        is_block = true;
    }
    if is_block {
        p.wrap(start, Block);
    }
}

fn let_statement(p: &mut Parser<'_>) {
    p.bump();
    complaints::local_recursion(p);
    let is_named = p.at(LowerName);
    pattern(p);
    if is_named {
        parameters(p);
    }
    expect(p, Equals, "`=`");
    expression(p);
    expect(p, In, "`in`");
}

/// An expression that stops at `;`.
fn operation(p: &mut Parser<'_>) {
    let start = p.range();
    chain(p, 1);
    complaints::comparison(p);
    if p.at(DoubleColon) {
        complaints::infix_cons(p, start, |p| chain(p, 1));
    }
}

fn precedence(operator: SyntaxKind) -> u8 {
    match operator {
        OrOr => 1,
        AndAnd => 2,
        EqualsEquals | NotEquals | Less | LessEquals | Greater | GreaterEquals => 3,
        PlusPlus => 4,
        Plus | Minus => 5,
        Star | Slash | Percent => 6,
        _ => 0,
    }
}

fn chain(p: &mut Parser<'_>, loosest: u8) {
    let start = p.checkpoint();
    operand(p);
    while precedence(p.current()) >= loosest {
        let own = precedence(p.current());
        while precedence(p.current()) == own {
            p.bump();
            chain(p, own + 1);
        }
        p.wrap(start, Chain);
    }
}

fn operand(p: &mut Parser<'_>) {
    p.nested(|p| match p.current() {
        Minus if p.nth(1) == Int && !starts_atom(p.nth(2)) => p.node(Literal, number),
        Not | Minus => p.node(Unary, |p| {
            p.bump();
            operand(p);
        }),
        Let => expression(p),
        Fn | Fun => p.node(Lambda, lambda),
        If => p.node(IfElse, conditional),
        _ => application(p),
    });
}

fn lambda(p: &mut Parser<'_>) {
    let (keyword, is_recursive) = (p.range(), p.at(Fun));
    p.bump();
    complaints::foreign_lambda(p, keyword, is_recursive);
    if is_recursive {
        binder(p);
    }
    if !at_pattern(p) {
        complaints::expected_name(p);
    }
    parameters(p);
    if !p.eat(Arrow) {
        expect(p, FatArrow, "`=>`");
    }
    expression(p);
}

fn conditional(p: &mut Parser<'_>) {
    p.bump();
    expression(p);
    expect(p, Then, "`then`");
    operation(p);
    if p.eat(Else) {
        operation(p);
    }
}

fn starts_atom(kind: SyntaxKind) -> bool {
    matches!(kind, LowerName | UpperName | Int | Text | OpenParen | OpenBracket)
}

fn application(p: &mut Parser<'_>) {
    let start = p.checkpoint();
    if matches!(p.current(), Protect | Declassify) {
        p.node(Relabel, relabel);
    } else {
        atom(p);
    }
    if starts_atom(p.current()) {
        while starts_atom(p.current()) {
            atom(p);
        }
        p.wrap(start, Apply);
    }
    complaints::bare_argument(p);
}

fn relabel(p: &mut Parser<'_>) {
    let keyword = p.current_text();
    p.bump();
    complaints::bare_argument(p);
    atom(p);
    complaints::long_relabel_operand(p, keyword);
    level(p, "a level");
}

fn atom(p: &mut Parser<'_>) {
    match p.current() {
        LowerName | UpperName => p.node(NameRef, Parser::bump),
        Int => p.node(Literal, number),
        Text => p.node(Literal, |p| {
            if let Err(error) = literal::string(p.current_text(), p.range()) {
                p.report(error);
            }
            p.bump();
        }),
        OpenParen => p.node(Parens, parens),
        OpenBracket => p.node(List, list),
        _ => missing(p, "an expression"),
    }
}

fn number(p: &mut Parser<'_>) {
    let negated = p.eat(Minus);
    if let Err(error) = literal::int(p.current_text(), p.range(), negated) {
        p.report(error);
    }
    p.bump();
}

fn parens(p: &mut Parser<'_>) {
    p.bump();
    if !p.at(CloseParen) {
        expression(p);
        if p.eat(Comma) {
            expression(p);
            complaints::third_component(p);
        }
    }
    expect(p, CloseParen, "`)`");
}

fn list(p: &mut Parser<'_>) {
    p.bump();
    let mut separators = Vec::new();
    if !p.at(CloseBracket) {
        operation(p);
        while matches!(p.current(), Comma | Semicolon) {
            if p.at(Semicolon) {
                separators.push(p.range());
            }
            p.bump();
            operation(p);
        }
    }
    complaints::semicolons_in_list(p, &separators);
    expect(p, CloseBracket, "`,` or `]`");
}

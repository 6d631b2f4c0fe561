//! Expressions, from the loosest form to the tightest.

use super::patterns::{parameters, pattern};
use super::{binder, complaints, expect, fields, habits, level, list, literal, missing};
use super::{classes, parens, path, types};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

/// An expression that extends over `;`.
pub(super) fn expression(p: &mut Parser<'_>) {
    let start = p.checkpoint();
    let mut is_block = false;
    loop {
        if matches!(p.current(), Let | Var) {
            p.node(LetStatement, |p| p.nested(let_statement));
        } else {
            operation(p);
            if !p.eat(Semicolon) || p.at(Done) {
                is_block |= p.previous().is_some_and(|last| last.kind == Semicolon);
                break;
            }
            habits::trailing_semicolon(p);
        }
        is_block = true;
    }
    if is_block {
        p.wrap(start, Block);
    }
}

fn let_statement(p: &mut Parser<'_>) {
    let is_variable = p.at(Var);
    p.bump();
    if !is_variable {
        habits::local_recursion(p);
    }
    if is_variable || p.at(LowerName) {
        binder(p);
        habits::annotation(p);
        if p.eat(DoubleColon) {
            types::any_type(p);
        } else if !is_variable {
            parameters(p);
        }
    } else {
        pattern(p);
    }
    expect(p, Equals, "`=`");
    expression(p);
    expect(p, In, "`in`");
}

/// An expression that stops at `;`.
fn operation(p: &mut Parser<'_>) {
    let (start, checkpoint) = (p.range(), p.checkpoint());
    chain(p, 1);
    if p.eat(ColonEquals) {
        p.nested(operation);
        return p.wrap(checkpoint, Assignment);
    }
    complaints::comparison(p);
    if p.at(DoubleColon) {
        habits::infix_cons(p, start, |p| chain(p, 1));
    }
}

fn precedence(operator: SyntaxKind) -> u8 {
    match operator {
        OrOr => 1,
        AndAnd => 2,
        EqualsEquals | NotEquals | Less | LessEquals | Greater | GreaterEquals | Is | As => 3,
        PlusPlus => 4,
        Plus | Minus => 5,
        Star | Slash | Percent => 6,
        _ => 0,
    }
}

fn chain(p: &mut Parser<'_>, loosest: u8) {
    p.with_suffixes(operand, |p| {
        let own = Some(precedence(p.current())).filter(|&it| it >= loosest)?;
        if p.eat(Is) || p.eat(As) {
            classes::class_name(p);
            return Some(Cast);
        }
        while precedence(p.current()) == own && !matches!(p.current(), Is | As) {
            habits::left_arrow(p);
            p.bump();
            chain(p, own + 1);
        }
        Some(Chain)
    });
}

fn operand(p: &mut Parser<'_>) {
    p.nested(|p| match p.current() {
        Minus if p.nth(1) == Int && !p.nth(2).starts_atom() => literal(p),
        Not | Minus => p.node(Unary, |p| {
            p.bump();
            operand(p);
        }),
        Let | Var => expression(p),
        While => p.node(WhileLoop, while_loop),
        Enable => p.node(Enabling, |p| {
            p.bump();
            classes::permission(p);
            expect(p, In, "`in`");
            expression(p);
        }),
        Assert => p.node(Assertion, claim),
        Forall => p.node(Universal, universal),
        Fn | Fun => p.node(Lambda, lambda),
        If => p.node(IfElse, conditional),
        Match => p.node(MatchWith, match_with),
        _ => application(p),
    });
}

fn lambda(p: &mut Parser<'_>) {
    let (keyword, is_recursive) = (p.range(), p.at(Fun));
    p.bump();
    habits::foreign_lambda(p, keyword, is_recursive);
    if is_recursive {
        binder(p);
    }
    if parameters(p) == 0 {
        complaints::expected_name(p);
    }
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

fn while_loop(p: &mut Parser<'_>) {
    p.bump();
    expression(p);
    while p.at(Invariant) {
        p.node(InvariantClause, claim);
    }
    expect(p, Do, "`do`");
    expression(p);
    expect(p, Done, "`done`");
}

fn claim(p: &mut Parser<'_>) {
    p.bump();
    operation(p);
}

fn universal(p: &mut Parser<'_>) {
    p.bump();
    binder(p);
    while p.at(LowerName) {
        binder(p);
    }
    expect(p, Dot, "`.` after the variables of `forall`");
    operation(p);
}

fn match_with(p: &mut Parser<'_>) {
    p.bump();
    expression(p);
    expect(p, With, "`with`");
    p.eat(Bar);
    p.node(Arm, arm);
    while p.eat(Bar) {
        p.node(Arm, arm);
    }
}

fn arm(p: &mut Parser<'_>) {
    let start = p.range();
    pattern(p);
    habits::arm_arrow(p, start);
    expect(p, FatArrow, "`=>`");
    expression(p);
}

fn application(p: &mut Parser<'_>) {
    let start = p.checkpoint();
    if matches!(p.current(), Protect | Declassify) {
        p.node(Relabel, relabel);
    } else {
        atom(p);
    }
    if p.current().starts_argument() {
        while p.current().starts_argument() {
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
    p.with_suffixes(primary, |p| {
        p.eat(Dot).then(|| {
            if p.eat(OpenBracket) {
                expression(p);
                expect(p, CloseBracket, "`]`");
                return Index;
            }
            if !p.eat(LowerName) {
                complaints::expected_field(p);
            }
            Projection
        })
    });
}

fn primary(p: &mut Parser<'_>) {
    match p.current() {
        LowerName | UpperName => p.node(NameRef, path),
        Receiver => p.node(NameRef, Parser::bump),
        New => p.node(Creation, |p| {
            p.bump();
            classes::class_name(p);
        }),
        Enabled => p.node(PermissionTest, |p| {
            p.bump();
            classes::permission(p);
        }),
        Int | Text => literal(p),
        OpenParen => p.node(Parens, |p| parens(p, expression)),
        OpenBracket => p.node(List, |p| list(p, operation)),
        OpenBrace => p.node(Record, record),
        _ => missing(p, "an expression"),
    }
}

fn record(p: &mut Parser<'_>) {
    p.bump();
    let is_field =
        matches!(p.nth(1), Equals | Comma | Semicolon | CloseBrace | Colon | DoubleColon);
    if !is_field && p.current().starts_argument() {
        application(p);
        expect(p, With, "`with`, as in `{ old with field = new }`");
    }
    fields(p, field);
}

fn field(p: &mut Parser<'_>) {
    p.node(FieldValue, |p| {
        if !matches!(p.nth(1), Equals | Colon | DoubleColon) {
            return p.node(NameRef, Parser::bump);
        }
        p.bump();
        habits::field_separator(p, Equals);
        p.bump();
        operation(p);
    });
}

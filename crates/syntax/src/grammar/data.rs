//! Declarations of variants and records.

use super::{complaints, expect, fields, habits, types};
use crate::SyntaxKind::*;
use crate::parser::Parser;

/// From `type` or `and` on.
pub(super) fn type_definition(p: &mut Parser<'_>) {
    p.bump();
    match p.current() {
        UpperName => p.node(Binder, Parser::bump),
        _ => complaints::expected(p, "the name of a type, which starts with a capital letter"),
    }
    while p.at(LowerName) {
        p.node(TypeParameter, Parser::bump);
    }
    expect(p, Equals, "`=`");
    if p.eat(OpenBrace) {
        return fields(p, field);
    }
    if !p.eat(Bar) {
        habits::type_alias(p);
    }
    variant(p);
    while p.eat(Bar) {
        variant(p);
    }
}

fn variant(p: &mut Parser<'_>) {
    if !p.at(UpperName) {
        return expect(p, UpperName, "a constructor, which starts with a capital letter");
    }
    p.node(Variant, |p| {
        p.node(Binder, Parser::bump);
        habits::constructor_arguments(p);
        types::arguments(p);
    });
}

fn field(p: &mut Parser<'_>) {
    p.node(FieldDeclaration, |p| {
        p.node(Binder, Parser::bump);
        habits::field_separator(p, DoubleColon);
        expect(p, DoubleColon, "`::` and the field's type");
        types::any_type(p);
    });
}

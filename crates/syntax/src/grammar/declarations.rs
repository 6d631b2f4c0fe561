//! Definitions, signatures, lattices and imports.

use super::patterns::parameters;
use super::{binder, classes, complaints, data, expect, expressions, habits, types};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

/// `group` is `Fun`, `Type` or `Class` while an `and` may continue a declaration of that kind.
pub(super) fn declaration(p: &mut Parser<'_>, group: &mut Option<SyntaxKind>) {
    let start = p.checkpoint();
    let kind = match (p.current(), p.nth(1)) {
        (Lattice, _) => {
            lattice(p);
            LatticeDeclaration
        }
        (Import, _) => {
            *group = None;
            import(p);
            ImportDeclaration
        }
        (Permission, _) => {
            *group = None;
            p.bump();
            binder(p);
            if p.at(Comma) {
                complaints::here(p, "each permission has a declaration of its own");
            }
            PermissionDeclaration
        }
        (first, next)
            if first == Class
                || first == And && matches!(next, UpperName | Class) && *group == Some(Class) =>
        {
            *group = Some(Class);
            classes::class_definition(p);
            ClassDefinition
        }
        (first, next) if first == Type || next == UpperName && may_define_type(p) => {
            if first == And && *group != Some(Type) {
                complaints::here(p, "`and` continues a group of types that starts with `type`");
            }
            *group = Some(Type);
            habits::type_keyword(p);
            data::type_definition(p);
            TypeDefinition
        }
        (Var, _) => {
            *group = None;
            location(p)
        }
        (LowerName, DoubleColon) => {
            binder(p);
            p.bump();
            types::scheme(p);
            Signature
        }
        (LowerName | Fun | And | Let, _) => {
            definition(p, group);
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

fn may_define_type(p: &Parser<'_>) -> bool {
    p.at(And) || habits::is_type_keyword(p)
}

fn definition(p: &mut Parser<'_>, group: &mut Option<SyntaxKind>) {
    let keyword = p.current();
    match keyword {
        Fun => p.bump(),
        And if *group == Some(Fun) => p.bump(),
        And => {
            complaints::here(p, "`and` continues a group of functions that starts with `fun`");
            p.bump();
        }
        Let => habits::top_level_let(p),
        _ => habits::module_header(p),
    }
    *group = matches!(keyword, Fun | And | Let).then_some(Fun);
    let name = p.range();
    binder(p);
    if keyword == LowerName {
        complaints::not_a_definition(p, name);
    }
    if parameters(p) == 0 && matches!(keyword, Fun | And) {
        complaints::here(p, "expected a parameter: only a function can be recursive");
    }
    expect(p, Equals, "`=`");
    expressions::expression(p);
}

/// With a type and no value it is a signature.
fn location(p: &mut Parser<'_>) -> SyntaxKind {
    complaints::top_level_var(p);
    p.bump();
    binder(p);
    habits::annotation(p);
    if p.eat(DoubleColon) {
        types::scheme(p);
        if !p.at(Equals) {
            return Signature;
        }
    }
    expect(p, Equals, "`=`");
    expressions::expression(p);
    Definition
}

fn import(p: &mut Parser<'_>) {
    const MODULE: &str = "the name of a module, which starts with a capital letter";
    p.bump();
    p.node(ModulePath, |p| {
        expect(p, UpperName, MODULE);
        while p.eat(Dot) {
            expect(p, UpperName, MODULE);
        }
    });
    if p.eat(As) {
        match p.current() {
            UpperName => p.node(Binder, Parser::bump),
            _ => complaints::expected(p, MODULE),
        }
    }
    if p.eat(OpenParen) {
        while matches!(p.current(), LowerName | UpperName) {
            p.node(ImportedName, Parser::bump);
            if !p.eat(Comma) {
                break;
            }
        }
        habits::imported_constructors(p);
        expect(p, CloseParen, "a name, `,` or `)`");
    }
}

fn lattice(p: &mut Parser<'_>) {
    p.bump();
    loop {
        p.node(LevelChain, |p| {
            loop {
                match p.current() {
                    UpperName => p.node(LevelRef, Parser::bump),
                    _ => expect(p, UpperName, "a level, which starts with a capital letter"),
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

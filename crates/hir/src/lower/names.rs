//! Resolves the names of values.

use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxToken};

use super::Lowering;
use crate::{Builtin, Expr, ExprId, Literal, LocalId, LocalKind, Meaning, Name, NameProblem};
use crate::{Space, path_of};

impl Lowering<'_> {
    /// Someone who types a new declaration writes a name at the margin, and until the `=` follows
    /// it reads as an argument. If it is unknown the program is wrong either way, and taking it
    /// for a declaration keeps the one above it checked.
    pub(super) fn unknown_name_at_margin(&self, argument: &ast::Expr) -> Option<SyntaxToken> {
        let ast::Expr::NameRef(name) = argument else { return None };
        let (text, _) = ast::leading_text(name)?;
        let is_known = self.scope.get(text).is_some()
            || self.outside.find(Space::Value, text).is_some()
            || self.outside.is_global(text)
            || predefined(text).is_some();
        let token = (!is_known).then(|| ast::leading_token(name))??;
        let before = name.syntax().prev_sibling_or_token()?.into_token()?;
        (token.kind() == SyntaxKind::LowerName && before.text().ends_with(['\n', '\r']))
            .then_some(token)
    }

    pub(super) fn name(&mut self, node: &ast::NameRef) -> ExprId {
        let range = node.syntax().text_range();
        let name = path_of(node.syntax().green());
        let known = self.scope.get(&name).inspect(|&local| self.note_use(local)).map(Expr::Local);
        if let Some(expr) = known.or_else(|| self.global(&name)).or_else(|| predefined(&name)) {
            return self.alloc(expr, range);
        }
        let at = self.alloc(Expr::Missing, range);
        let problems = &mut self.body.problems;
        let index = *self.unknown.entry(name.clone()).or_insert(problems.len());
        match problems.get_mut(index) {
            Some(NameProblem::UnknownValue { again, .. }) => again.push(at),
            _ => {
                let nearby = self.scope.nearby();
                problems.push(NameProblem::UnknownValue { at, again: Vec::new(), name, nearby });
            }
        }
        at
    }

    fn global(&mut self, name: &Name) -> Option<Expr> {
        if !self.outside.is_global(name) {
            return Some(match self.outside.find(Space::Value, name)? {
                Meaning::Constructor(constructor) => Expr::Constructor(constructor, name.clone()),
                _ => Expr::Missing,
            });
        }
        let index = *self.globals.entry(name.clone()).or_insert_with(|| {
            self.body.globals.push(name.clone());
            self.body.globals.len() - 1
        });
        Some(Expr::Global(index))
    }

    fn note_use(&mut self, local: LocalId) {
        self.used[local.into_raw().into_u32() as usize] = true;
        let kind = &mut self.body.locals[local].kind;
        if *kind == LocalKind::Variable && local < self.first_local {
            *kind = LocalKind::Captured;
        }
    }
}

pub(crate) fn predefined(name: &str) -> Option<Expr> {
    match name {
        "True" | "False" => Some(Expr::Literal(Literal::Bool(name == "True"))),
        _ => Builtin::named(name).map(Expr::Builtin),
    }
}

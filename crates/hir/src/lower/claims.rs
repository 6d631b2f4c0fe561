//! Lowers assertions, invariants and quantifiers.

use sfun_syntax::Sfun;
use sfun_syntax::ast::{self, AstNode};

use super::Lowering;
use crate::{Expr, ExprId, LocalId, NameProblem};

impl Lowering<'_> {
    pub(super) fn claim(
        &mut self,
        node: Option<ast::Expr>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> ExprId {
        self.body.has_claims = true;
        self.formula(node, owner)
    }

    pub(super) fn formula(
        &mut self,
        node: Option<ast::Expr>,
        owner: &impl AstNode<Language = Sfun>,
    ) -> ExprId {
        let outer = std::mem::replace(&mut self.is_in_claim, true);
        let formula = self.part_of(node, owner);
        self.is_in_claim = outer;
        formula
    }

    pub(super) fn universal(&mut self, node: &ast::Universal) -> Expr {
        let mark = self.scope.mark();
        let names: Box<[LocalId]> = node.names().map(|it| self.local(Some(&it), node)).collect();
        names.iter().for_each(|&name| self.bind_name(name));
        let claim = self.formula(node.claim(), node);
        self.scope.restore(mark);
        Expr::ForAll { names, claim }
    }

    /// A claim is not evaluated, so an assignment in one would be believed but never made.
    pub(super) fn check_place(&mut self, at: ExprId) {
        if let (Expr::Assign { .. }, true) | (Expr::ForAll { .. }, false) =
            (&self.body.exprs[at], self.is_in_claim)
        {
            self.body.problems.push(NameProblem::MisplacedInClaim { at });
        }
    }
}

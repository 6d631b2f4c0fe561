//! Lowers runs of `let`, `var` and `;`.

use sfun_syntax::{SyntaxKind, ast};

use super::Lowering;
use crate::{Expr, LocalId, LocalKind, Statement};

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &ast::Block) -> Expr {
        let mark = self.scope.mark();
        let mut statements: Vec<Statement> =
            block.statements().map(|statement| self.statement(&statement)).collect();
        let is_unused = |&name: &LocalId| {
            !self.used[name.into_raw().into_u32() as usize]
                && !self.body.locals[name].name.starts_with('_')
        };
        let unused: Vec<LocalId> = self.scope.bound_since(mark).filter(is_unused).collect();
        self.body.unused.extend(unused);
        self.scope.restore(mark);
        let result = match statements.pop_if(|last| matches!(last, Statement::Discard(_))) {
            Some(Statement::Discard(result)) => result,
            _ => self.part_of(None, block),
        };
        Expr::Block { statements: statements.into(), result }
    }

    fn statement(&mut self, statement: &ast::Statement) -> Statement {
        match statement {
            ast::Statement::Expr(expr) => Statement::Discard(self.expr(expr)),
            ast::Statement::Let(variable) if ast::starts_with(variable, SyntaxKind::Var) => {
                let name = self.local(variable.name_and_parameters().next().as_ref(), variable);
                let ty = self.annotation(variable.ty());
                let value = self.part_of(variable.value(), variable);
                self.body.locals[name].kind = LocalKind::Variable;
                self.bind_name(name);
                Statement::Var { name, ty, value }
            }
            ast::Statement::Let(binding) => {
                let mut patterns = binding.name_and_parameters();
                let pattern = match patterns.next() {
                    // Only a name has a type, so with one `_` is a name too.
                    Some(ast::Pattern::Binder(binder)) if binding.ty().is_some() => {
                        self.named(&binder)
                    }
                    other => self.pattern_in(other, binding),
                };
                let ty = self.annotation(binding.ty());
                let value = self.function(patterns, binding.value(), binding);
                self.bind(pattern);
                Statement::Let { pattern, ty, value }
            }
        }
    }
}

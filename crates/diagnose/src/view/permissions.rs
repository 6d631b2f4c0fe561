//! Which code a caller's permissions let run.

use sfun_hir::{Expr, ExprId, Permission};

use crate::view::View;

impl View<'_> {
    /// Whether `expr` never runs, or is a condition that decides nothing, unless more tests hold
    /// than those that `may_hold`.
    pub(crate) fn is_ruled_out(
        &self,
        expr: ExprId,
        may_hold: &mut impl FnMut(Permission, Option<bool>) -> bool,
    ) -> bool {
        let mut inner = expr;
        while let Some(outer) = self.parent(inner).filter(|_| !self.body.data.is_empty()) {
            if let Expr::If { condition, then, .. } = self.body.exprs[outer]
                && self.body.decided_by(condition, may_hold).is_some_and(|is_true| {
                    if inner == condition { inner == expr } else { is_true != (inner == then) }
                })
            {
                return true;
            }
            inner = outer;
        }
        false
    }

    /// Those without which `expr` would be ruled out.
    pub(crate) fn needs(&self, expr: ExprId) -> Vec<Permission> {
        let mut tested = Vec::new();
        self.is_ruled_out(expr, &mut |permission, _| {
            tested.extend((!tested.contains(&permission)).then_some(permission));
            true
        });
        // Any one of several may be enough, so they are taken away for as long as it runs.
        let mut kept = tested.clone();
        for permission in tested {
            if !self.is_ruled_out(expr, &mut |it, _| it != permission && kept.contains(&it)) {
                kept.retain(|&it| it != permission);
            }
        }
        kept
    }

    /// The innermost `enable` that gives `permission` to the code at `expr`.
    pub(crate) fn enabling(&self, expr: ExprId, permission: Permission) -> Option<ExprId> {
        let around = std::iter::successors(Some(expr), |&it| self.parent(it));
        around
            .take_while(|&it| !matches!(self.body.exprs[it], Expr::Lambda { .. }))
            .find(|&it| self.body.enables.contains(&(it, permission)))
    }
}

//! Finds which code a caller's permissions let run. A branch under a test for a permission is dead
//! for a caller without that permission, so a route for such a caller avoids it.

use sfun_hir::{Expr, ExprId, Permission};

use crate::view::View;

impl View<'_> {
    /// Whether `expr` never runs, or is a condition with a fixed outcome, if only the tests that
    /// `may_hold` can succeed.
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

    /// A minimal set of permissions with which `expr` is not ruled out.
    pub(crate) fn needs(&self, expr: ExprId) -> Vec<Permission> {
        // Answering yes to every test only collects the permissions that are asked about.
        let mut tested = Vec::new();
        self.is_ruled_out(expr, &mut |permission, _| {
            if !tested.contains(&permission) {
                tested.push(permission);
            }
            true
        });
        // Any one of several may be enough, so each is dropped if the code still runs without it.
        let mut kept = tested.clone();
        for permission in tested {
            if !self
                .is_ruled_out(expr, &mut |other, _| other != permission && kept.contains(&other))
            {
                kept.retain(|&other| other != permission);
            }
        }
        kept
    }

    /// The innermost `enable` that gives `permission` to the code at `expr`.
    pub(crate) fn enabling(&self, expr: ExprId, permission: Permission) -> Option<ExprId> {
        let around = std::iter::successors(Some(expr), |&inner| self.parent(inner));
        around
            .take_while(|&outer| !matches!(self.body.exprs[outer], Expr::Lambda { .. }))
            .find(|&outer| self.body.enables.contains(&(outer, permission)))
    }
}

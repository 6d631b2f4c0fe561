//! How high a variable or a context may be: the backward system of Laud et al., and the command
//! types of Hristova et al. Both are the upper ends of the ranges that solving finds.

use rustc_hash::FxHashSet;
use sfun_hir::{Body, Expr, ExprId, LocalId, Site, Statement};
use sfun_lattice::{Lattice, Level};

use crate::analysis::LocalType;
use crate::{Analysis, Rule};

impl Analysis {
    /// The highest level that the `var` at `site` may have there, for what follows to be allowed.
    pub fn highest_level(&self, site: Site) -> Option<Level> {
        let level = match site {
            Site::Expr(used) => *self.variable_levels.get(used)?,
            Site::Local(name) if let LocalType::Variable(first) = self.locals.get(name)? => {
                first.level
            }
            _ => return None,
        };
        Some(self.ranges.upper(level))
    }

    /// The highest context in which `command` may run.
    pub fn highest_context(&self, body: &Body, command: ExprId, lattice: &Lattice) -> Level {
        let mut runs = vec![false; body.exprs.len()];
        let mut declared: FxHashSet<LocalId> = FxHashSet::default();
        let (mut pending, mut limits) = (vec![command], Vec::new());
        while let Some(id) = pending.pop() {
            runs[id.into_raw().into_u32() as usize] = true;
            match &body.exprs[id] {
                Expr::Lambda { .. } => continue,
                Expr::Block { statements, .. } => {
                    declared.extend(statements.iter().filter_map(|it| match it {
                        Statement::Var { name, .. } => Some(*name),
                        _ => None,
                    }))
                }
                // No condition outside its scope counts against a local.
                Expr::Assign { target, .. } => {
                    let is_own =
                        matches!(body.exprs[*target], Expr::Local(it) if declared.contains(&it));
                    limits.extend(self.writes.get(id).filter(|_| !is_own));
                }
                _ => {}
            }
            body.exprs[id].for_each_part(|part| pending.push(part));
        }
        let is_inside =
            |argument: ExprId| argument != command && runs[argument.into_raw().into_u32() as usize];
        let edges = self.graph.whole().edges().map(|id| &self.graph[id]);
        let calls = edges.filter(|it| {
            it.reason.rule == Rule::CallContext && it.reason.expr().is_some_and(is_inside)
        });
        let limits = limits.into_iter().chain(calls.filter_map(|call| call.to.var()));
        limits.fold(lattice.top(), |all, limit| lattice.meet(all, self.ranges.upper(limit)))
    }
}

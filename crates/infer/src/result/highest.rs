//! How high a variable or the program-counter level may be without causing a leak.
//!
//! ```text
//! var n = 0 in   -- `n` may be at most Low here, because it is printed
//! print n        -- and this command may run only where the program-counter level is Low
//! ```
//!
//! These are the backward system of Laud et al. and the command types of Hristova et al. Neither
//! needs a pass of its own: both are the upper ends of the ranges that solving finds.

use rustc_hash::FxHashSet;
use sfun_hir::{Body, Expr, ExprId, LocalId, Site, Statement};
use sfun_lattice::{Lattice, Level};

use crate::result::analysis::Analysis;
use crate::result::reason::Rule;
use crate::result::typed::LocalType;

impl Analysis {
    /// The highest level that the `var` at `site` may have there, for what follows to be allowed.
    pub fn highest_level(&self, site: Site) -> Option<Level> {
        let level = match site {
            Site::Expr(used) => *self.typed.variable_levels.get(used)?,
            Site::Local(name)
                if let LocalType::Variable(first) = self.typed.locals.get(name)? =>
            {
                first.level
            }
            _ => return None,
        };
        Some(self.ranges.upper(level))
    }

    /// The highest program-counter level at which `command` may run: the meet of the limits on what
    /// it assigns and on the effects of what it calls.
    pub fn highest_context(&self, body: &Body, command: ExprId, lattice: &Lattice) -> Level {
        let mut runs = vec![false; body.exprs.len()];
        let mut declared: FxHashSet<LocalId> = FxHashSet::default();
        let mut pending = vec![command];
        let mut limits = Vec::new();
        while let Some(id) = pending.pop() {
            runs[id.into_raw().into_u32() as usize] = true;
            match &body.exprs[id] {
                // Making a function does not run its body.
                Expr::Lambda { .. } => continue,
                Expr::Block { statements, .. } => {
                    declared.extend(statements.iter().filter_map(|statement| match statement {
                        Statement::Var { name, .. } => Some(*name),
                        _ => None,
                    }))
                }
                // A variable that `command` declares sets no limit, as no condition outside its
                // scope counts against it.
                Expr::Assign { target, .. } => {
                    let is_declared_inside = match body.exprs[*target] {
                        Expr::Local(name) => declared.contains(&name),
                        _ => false,
                    };
                    if !is_declared_inside {
                        limits.extend(self.typed.writes.get(id));
                    }
                }
                _ => {}
            }
            body.exprs[id].for_each_part(|part| pending.push(part));
        }
        let is_inside =
            |argument: ExprId| argument != command && runs[argument.into_raw().into_u32() as usize];
        let edges = self.graph.whole().edges().map(|id| &self.graph[id]);
        let calls = edges.filter(|edge| {
            edge.reason.rule == Rule::CallContext && edge.reason.expr().is_some_and(is_inside)
        });
        let limits = limits.into_iter().chain(calls.filter_map(|call| call.to.var()));
        limits.fold(lattice.top(), |highest, limit| lattice.meet(highest, self.ranges.upper(limit)))
    }
}

//! What is known at a point: a value, how high a variable may be, and how high the context.

use sfun_dataflow::{Program, constant_at};
use sfun_hir::{Expr, Site};
use sfun_infer::item_analysis;

use super::Context;

impl Context<'_> {
    pub(super) fn constant(&self, site: Site) -> Option<String> {
        let may_have_one = match site {
            Site::Expr(expr) => matches!(
                self.body.exprs[expr],
                Expr::Local(_)
                    | Expr::Unary { .. }
                    | Expr::Chain { .. }
                    | Expr::If { .. }
                    | Expr::Match { .. }
            ),
            _ => matches!(site, Site::Local(_)),
        };
        let program = (may_have_one && !self.body.is_malformed)
            .then(|| Program::of(self.names.db, self.item))?;
        constant_at(&program, site).map(|it| it.to_string())
    }

    pub(super) fn limit(&self, site: Site) -> Option<String> {
        let (analysis, lattice) =
            (item_analysis(self.names.db, self.item), &self.names.lattice.order);
        if let Some(highest) = analysis.highest_level(site) {
            return Some(format!("Here it may be at most {}.", lattice.name(highest)));
        }
        let Site::Expr(command) = site else { return None };
        let highest = analysis.highest_context(self.body, command, lattice);
        match self.body.exprs[command] {
            _ if highest != lattice.top() => Some(format!(
                "It may run under conditions that are at most {}.",
                lattice.name(highest)
            )),
            Expr::Assign { .. } | Expr::While { .. } => {
                Some("It may run under any condition.".to_owned())
            }
            _ => None,
        }
    }
}

//! Finds each `declassify` that raises a level, or leaves it as it is.
//!
//! ```text
//! a = declassify 1 Low             -- idle: the operand is Low already
//! b = declassify 1 High            -- raising: `protect` says that better
//! f x = declassify x Low           -- neither, since a caller may pass a secret
//! ```
//!
//! Neither is an error, as subtyping can always raise the operand first.

use sfun_hir::{Expr, Relabel};
use sfun_lattice::Var;

use crate::environment::Environment;
use crate::result::analysis::Analysis;

/// For a solved item without type errors. Nothing is known of the `unreliable` levels.
pub(super) fn find_needless_declassifications(
    env: Environment<'_>,
    analysis: &mut Analysis,
    unreliable: &[Var],
) {
    // The levels that depend on what callers pass. Few items need them.
    let mut open = None;
    for (id, expr) in env.body.exprs.iter() {
        if let &Expr::Relabel { kind: Relabel::Declassify, operand, level } = expr
            && let (Some(var), Some(named)) = (analysis.level_of(operand), env.level(level))
            && env.lattice.leq(analysis.ranges.lower(var), named)
        {
            let open = open.get_or_insert_with(|| {
                let chosen =
                    analysis.inputs().filter(|input| !analysis.typed.given.contains_key(input));
                analysis.graph.descendants(chosen.chain(unreliable.iter().copied()))
            });
            match (open.contains(&var), analysis.ranges.lower(var) == named) {
                (true, _) => {}
                (false, true) => analysis.findings.idle_declassifications.push(id),
                (false, false) => analysis.findings.raising_declassifications.push(id),
            }
        }
    }
}

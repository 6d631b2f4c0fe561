//! Finds the cells to which a written split gives each of its levels.
//!
//! ```text
//! Array Int^(i => if i < 0 then Low else if i % 2 == 0 then Low else High)
//! ```
//!
//! has three parts: the negative integers, the other even ones, and the other odd ones.
//! Invariant: the parts are exact, so each integer is in one part and no other.

use sfun_hir::{BinaryOp, Body, Expr, ExprId, LocalId};
use sfun_levels::{Budget, Exhausted};
use sfun_presburger::{Formula, IntSet, Term};

use crate::budget::Outcome;
use crate::facts::Scope;
use crate::symbolic::Symbolic;
use crate::translate::Translator;

/// For each level of a written split, the cells that have it. `choices` lists the split's tree in
/// preorder: the condition of each `if`, and `None` for each level.
pub fn cells_of_split(
    body: &Body,
    index: LocalId,
    choices: &[Option<ExprId>],
    budget: &mut Budget,
) -> Outcome<Vec<IntSet>> {
    let mut parts = Vec::new();
    // The cells of each branch that is still to come, the next one last.
    let mut pending = vec![IntSet::everything()];
    for choice in choices {
        let cells = pending.pop().expect("each branch has an entry");
        match *choice {
            Some(condition) => {
                let holds = cells_where(body, index, condition, budget)?;
                pending.push(cells.without(&holds, budget)?);
                pending.push(cells.intersection(&holds, budget)?);
            }
            None => parts.push(cells),
        }
    }
    Ok(parts)
}

/// The values of `index` for which `condition` holds. The condition has no other free name.
///
/// `not`, `&&` and `||` are applied to sets, which are cheaper to combine than formulas.
fn cells_where(
    body: &Body,
    index: LocalId,
    condition: ExprId,
    budget: &mut Budget,
) -> Outcome<IntSet> {
    let expr = &body.exprs[condition];
    // A condition is a truth value, so its unary operator is `not`.
    if let &Expr::Unary { op: _, operand } = expr {
        return IntSet::everything().without(&cells_where(body, index, operand, budget)?, budget);
    }
    if let Expr::Chain { first, rest } = expr
        && let Some(&(op @ (BinaryOp::And | BinaryOp::Or), _)) = rest.first()
    {
        let combine = if op == BinaryOp::And { IntSet::intersection } else { IntSet::union };
        let mut cells = cells_where(body, index, *first, budget)?;
        for &(_, operand) in rest {
            cells = combine(&cells, &cells_where(body, index, operand, budget)?, budget)?;
        }
        return Ok(cells);
    }
    cells_by_formula(body, index, condition, budget)
}

fn cells_by_formula(
    body: &Body,
    index: LocalId,
    condition: ExprId,
    budget: &mut Budget,
) -> Outcome<IntSet> {
    let mut translator = Translator::new(body, Vec::new(), budget);
    let cell = Term::from(translator.fresh());
    translator.values.set(index, Some(Symbolic::Int(cell.clone())));
    let holds = translator.truth(condition)?;
    // A split's condition is linear, so only an overflow makes a part of it unknown. The set would
    // then not be exact, so that counts as spending the whole budget.
    if translator.has_unknown_parts() {
        return translator.budget.spend(usize::MAX).and(Err(Exhausted));
    }
    let Translator { facts, budget, .. } = translator;
    let known = facts.known(facts.here(), holds.symbols().into_iter(), Scope::Related, budget)?;
    Formula::all([known, holds]).values(&cell, budget)
}

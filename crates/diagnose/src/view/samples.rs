//! Words the sample values that the prover finds, for failed claims and for split arrays.

use sfun_dataflow::locations;
use sfun_hir::{Db, Expr, ExprId, Item, item_body};
use sfun_infer::{ReachedCells, ReachedId};
use sfun_lattice::Budget;
use sfun_proof::{Knowledge, Sample, budget_for};

use crate::view::View;

const MAX_SAMPLES: usize = 6;

const BUDGET_FOR_EXAMPLE: usize = 400_000;

/// A top-level name that is no `var`.
pub(crate) fn is_constant_name(view: &View<'_>, expr: ExprId) -> bool {
    matches!(view.body.exprs[expr], Expr::Global(index) if !locations(view.db, view.item)[index])
}

/// As "`i` is 2 and `n` is 0".
pub(crate) fn listed(view: &View<'_>, samples: &[Sample]) -> Option<String> {
    let mut told = Vec::new();
    for sample in samples.iter().take(4 * MAX_SAMPLES) {
        let name = view.quoted_or(view.map.span(sample.expr), "");
        let text = format!("{name} is {}", sample.value);
        told.extend(
            (!name.is_empty() && !told.contains(&text) && told.len() < MAX_SAMPLES).then_some(text),
        );
    }
    let last = told.pop()?;
    Some(if told.is_empty() { last } else { format!("{} and {last}", told.join(", ")) })
}

/// Kept, as each leak of an item may ask.
#[salsa::tracked(no_eq, lru = 16)]
fn item_knowledge<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Knowledge> {
    let body = &item_body(db, item).body;
    Knowledge::of(body, locations(db, item), &mut budget_for(body)).ok()
}

/// As "cell 2 when `i` is 1".
pub(crate) fn cell(view: &View<'_>, access: ExprId, reached: ReachedId) -> Option<String> {
    let (ReachedCells { split, part, .. }, budget) =
        (&view.analysis.reached[reached], &mut Budget::new(BUDGET_FOR_EXAMPLE));
    let (cell, samples) = item_knowledge(view.db, view.item).as_ref()?.example(
        access,
        &split.parts(view.db)[*part],
        budget,
    )?;
    let unknown =
        samples.iter().filter_map(|it| it.unknown).rfind(|&it| !is_constant_name(view, it));
    let reason = match unknown {
        Some(unknown) => Some(format!(
            ", for all that is known of {}",
            view.quoted_or(view.map.span(unknown), "its index")
        )),
        None => listed(view, &samples).map(|it| format!(" when {it}")),
    };
    Some(format!("cell {cell}{}", reason.unwrap_or_default()))
}

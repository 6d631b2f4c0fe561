//! Words the sample values that the prover finds, for failed claims and for split arrays.

use sfun_dataflow::locations;
use sfun_hir::{Db, Expr, ExprId, Item, item_body};
use sfun_infer::{ReachedCells, ReachedId};
use sfun_lattice::Budget;
use sfun_proof::{Knowledge, Sample, budget_for};

use crate::view::View;

const MAX_SAMPLES: usize = 6;

const BUDGET_FOR_EXAMPLE: usize = 400_000;

/// Whether `expr` is a top-level name that is not a `var`.
pub(crate) fn is_constant_name(view: &View<'_>, expr: ExprId) -> bool {
    matches!(view.body.exprs[expr], Expr::Global(index) if !locations(view.db, view.item)[index])
}

/// The samples in words, as in "`i` is 2 and `n` is 0". `None` if none can be quoted.
pub(crate) fn listed(view: &View<'_>, samples: &[Sample]) -> Option<String> {
    let mut phrases = Vec::new();
    for sample in samples.iter().take(4 * MAX_SAMPLES) {
        let name = view.quoted_or(view.map.span(sample.expr), "");
        let text = format!("{name} is {}", sample.value);
        if !name.is_empty() && !phrases.contains(&text) && phrases.len() < MAX_SAMPLES {
            phrases.push(text);
        }
    }
    let last = phrases.pop()?;
    Some(if phrases.is_empty() { last } else { format!("{} and {last}", phrases.join(", ")) })
}

/// What the prover knows of the integers of an item. It is cached, as each leak of the item may
/// ask.
#[salsa::tracked(no_eq, lru = 16)]
fn item_knowledge<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Knowledge> {
    let body = &item_body(db, item).body;
    Knowledge::of(body, locations(db, item), &mut budget_for(body)).ok()
}

/// An example of a cell that `access` reaches in one part of a split array, as in "cell 2 when `i`
/// is 1".
pub(crate) fn cell(view: &View<'_>, access: ExprId, reached: ReachedId) -> Option<String> {
    let ReachedCells { split, part, .. } = &view.analysis.provenance.reached[reached];
    let budget = &mut Budget::new(BUDGET_FOR_EXAMPLE);
    let (cell, samples) = item_knowledge(view.db, view.item).as_ref()?.example(
        access,
        &split.parts(view.db)[*part],
        budget,
    )?;
    let unknown = samples
        .iter()
        .filter_map(|sample| sample.unknown)
        .rfind(|&expr| !is_constant_name(view, expr));
    let reason = match unknown {
        Some(unknown) => Some(format!(
            ", for all that is known of {}",
            view.quoted_or(view.map.span(unknown), "its index")
        )),
        None => listed(view, &samples).map(|values| format!(" when {values}")),
    };
    Some(format!("cell {cell}{}", reason.unwrap_or_default()))
}

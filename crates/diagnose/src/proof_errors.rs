//! The wording for claims that cannot be proved, and for the cells that an index can reach.

use sfun_dataflow::locations;
use sfun_hir::{Db, Expr, ExprId, Item, LocalKind, item_body};
use sfun_infer::{ReachedCells, ReachedId};
use sfun_lattice::Budget;
use sfun_proof::{Knowledge, Moment, Sample, Unproved, budget_for};

use crate::diagnostic::Place;
use crate::view::View;
use crate::{Code, Diagnostic};

const MAX_SAMPLES: usize = 6;
const BUDGET_FOR_EXAMPLE: usize = 400_000;

pub(crate) fn explain<'db>(view: &View<'db>, unproved: &Unproved) -> Diagnostic<Place<'db>> {
    let Unproved { claim, moment, samples, earlier } = unproved;
    let unknown =
        samples.iter().find(|it| it.unknown.is_some_and(|it| !is_constant_name(view, it)));
    if let Some((sample, unknown)) = unknown.and_then(|it| Some((it, it.unknown?))) {
        let (code, help) = match moment {
            Moment::Asserted => (
                Code::ProofAssertion,
                "bind it with `let` and test that name; the proof can then use the test",
            ),
            _ => (
                Code::ProofInvariant,
                "an invariant can speak only of sums of variables and numbers",
            ),
        };
        let values = listed(view, std::slice::from_ref(sample))
            .map(|it| format!(": nothing rules out that {it}"));
        return Diagnostic::new(
            code,
            view.place(*claim),
            format!("this cannot be proved{}", values.unwrap_or_default()),
        )
        .with_related(
            view.place(unknown),
            format!("its value is not known, {}", why_unknown(view, unknown)),
        )
        .with_help(help);
    }
    let values = listed(view, samples).map(|it| format!(" when {it}")).unwrap_or_default();
    let (code, message, help) = match moment {
        Moment::Asserted => (
            Code::ProofAssertion,
            format!("this assertion cannot be proved: it fails{values}"),
            "if no run gets here so, test for it first, or give a loop before it an `invariant` that rules it out",
        ),
        Moment::LoopEntry => (
            Code::ProofInvariant,
            format!("this invariant cannot be proved before the first round: it fails{values}"),
            "it must hold before each test of the loop, also if the body never runs",
        ),
        Moment::RoundEnd => (
            Code::ProofInvariant,
            match listed(view, earlier).zip(listed(view, samples)) {
                Some((start, end)) if start != end => {
                    format!("this invariant is not kept: if {start} before a round, {end} after it")
                }
                _ => format!("this invariant is not kept: after a round it is false{values}"),
            },
            "if no round starts so, add to the invariant what rules that out",
        ),
    };
    let error = Diagnostic::new(code, view.place(*claim), message).with_help(help);
    match samples.iter().find_map(|it| it.unknown) {
        Some(name) => error.with_related(
            view.place(name),
            "a proof does not look at the definition of a top-level name",
        ),
        None => error,
    }
}

/// A top-level name that is no `var`.
fn is_constant_name(view: &View<'_>, expr: ExprId) -> bool {
    matches!(view.body.exprs[expr], Expr::Global(index) if !locations(view.db, view.item)[index])
}

fn why_unknown(view: &View<'_>, expr: ExprId) -> &'static str {
    match view.body.exprs[expr] {
        Expr::Local(name) if view.body.locals[name].kind != LocalKind::Constant => {
            "as it is shared with a function, and may have changed"
        }
        Expr::Global(_) => "as any call may change it",
        Expr::Apply { .. } => "as it is a call",
        Expr::Index { .. } => "as it is in an array",
        _ => "as it is not linear arithmetic",
    }
}

/// As "`i` is 2 and `n` is 0".
fn listed(view: &View<'_>, samples: &[Sample]) -> Option<String> {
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

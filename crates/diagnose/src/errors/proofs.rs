//! The wording for assertions and invariants that cannot be proved.

use sfun_hir::{Expr, ExprId, LocalKind};
use sfun_proof::{Moment, Unproved};

use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic};
use crate::view::View;
use crate::view::samples::{is_constant_name, listed};

pub(crate) fn explain<'db>(view: &View<'db>, unproved: &Unproved) -> ItemDiagnostic<'db> {
    let Unproved { claim, moment, samples, earlier } = unproved;
    // If the counterexample rests on a value that the prover cannot follow, such as the result of a
    // call, the claim may well be true. So say what is unknown, rather than that the claim fails.
    let unknown = samples
        .iter()
        .find(|sample| sample.unknown.is_some_and(|expr| !is_constant_name(view, expr)));
    if let Some((sample, unknown)) = unknown.and_then(|sample| Some((sample, sample.unknown?))) {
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
            .map(|values| format!(": nothing rules out that {values}"));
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
    let values = listed(view, samples).map(|values| format!(" when {values}")).unwrap_or_default();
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
    match samples.iter().find_map(|sample| sample.unknown) {
        Some(name) => error.with_related(
            view.place(name),
            "a proof does not look at the definition of a top-level name",
        ),
        None => error,
    }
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

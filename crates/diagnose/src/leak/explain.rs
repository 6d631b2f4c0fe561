//! Calls the stages in order, for each of the three kinds of leak that inference reports: a failed
//! constraint, a signature violation and an override violation.

use sfun_infer::{OverrideViolation, SignatureViolation};
use sfun_lattice::Level;

use super::causes::blame::{Blamed, blame_all};
use super::causes::entries::find_entries;
use super::heuristics::Method;
use super::path::route::Route;
use super::path::violations;
use super::{trace, wording};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, Heuristic, ItemDiagnostic, Leak, Note, Place};
use crate::effort::Effort;
use crate::fixes;
use crate::fixes::verify::Verifier;
use crate::view::View;

pub(crate) fn explain_leaks<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    effort: Effort,
    method: Method,
) -> Vec<ItemDiagnostic<'db>> {
    let (leaks, unexplained) = blame_all(view, method);
    let mut diagnostics = Vec::new();
    for (index, leak) in leaks.iter().enumerate() {
        diagnostics.push(failed_constraint(view, verifier, leak, effort.for_leak(index)));
    }
    for (index, violation) in view.analysis.findings.signature_violations.iter().enumerate() {
        diagnostics.push(signature_violation(view, verifier, violation, effort.for_leak(index)));
    }
    for (index, violation) in view.analysis.findings.override_violations.iter().enumerate() {
        diagnostics.push(override_violation(view, violation, effort.for_leak(index)));
    }
    if let Some(sink) = unexplained {
        let message = "this declaration leaks here too, and in too many places to explain them all";
        let place = view.place(view.edge(sink).reason.site);
        diagnostics.push(Diagnostic::new(Code::LimitLeaks, place, message));
    }
    diagnostics
}

fn failed_constraint<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    leak: &Blamed,
    effort: Effort,
) -> ItemDiagnostic<'db> {
    let slice = &leak.failures[0].slice;
    let source_level = view.edge(slice.path[0]).from.level().unwrap_or(leak.from);
    let route = Route::along(view, &slice.path, source_level, slice.bound, effort);
    let entries = find_entries(view, leak, effort);
    let steps = trace::steps::describe(view, &route);
    let mended = fixes::for_leak(view, verifier, leak, &route, &entries);
    let declassification = mended.declassification.as_deref();
    let diagnostic =
        wording::word(view, leak, &route, &entries, &steps, mended.fixes, declassification);
    let because = entries.iter().map(|entry| entry.place(view)).collect();
    with_details(diagnostic, view, &route, [leak.from, leak.to], leak.heuristic, because, steps)
}

fn signature_violation<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    violation: &SignatureViolation,
    effort: Effort,
) -> ItemDiagnostic<'db> {
    let route = violations::signature_route(view, violation, effort);
    let steps = trace::signatures::describe(view, violation, &route);
    let mut diagnostic = wording::signatures::word(view, violation, &route, &steps);
    diagnostic.fixes.extend(fixes::for_signature(view, verifier, violation.binding));
    let because = vec![steps[0].location];
    let levels = [violation.from, violation.to];
    with_details(diagnostic, view, &route, levels, Heuristic::Trust, because, steps)
}

fn override_violation<'db>(
    view: &View<'db>,
    violation: &OverrideViolation,
    effort: Effort,
) -> ItemDiagnostic<'db> {
    let route = violations::override_route(view, violation, effort);
    let mut steps = trace::steps::describe(view, &route);
    let (diagnostic, closing_step) = wording::overrides::word(view, violation, &route, &steps);
    let entry = steps.iter().map(|step| step.location).find(|place| place.item == view.item);
    let because = vec![entry.unwrap_or(diagnostic.location)];
    steps.push(closing_step);
    let levels = [violation.from, violation.to];
    with_details(diagnostic, view, &route, levels, Heuristic::Trust, because, steps)
}

/// Attaches the data that only a leak has.
fn with_details<'db>(
    diagnostic: ItemDiagnostic<'db>,
    view: &View<'db>,
    route: &Route<'db>,
    levels: [Level; 2],
    heuristic: Heuristic,
    because: Vec<Place<'db>>,
    steps: Vec<Note<Place<'db>>>,
) -> ItemDiagnostic<'db> {
    let [from, to] = levels.map(|level| view.lattice.name(level).to_owned());
    let shown = [Some(diagnostic.location), because.first().copied()];
    let suspects = trace::suspects::select(view, route, &steps, shown);
    let leak = Leak { from, to, heuristic, because, trace: steps, suspects };
    Diagnostic { leak: Some(leak), ..diagnostic }
}

//! Finds the route of a signature violation or of an override violation.
//!
//! Inference finds these by comparing two schemes, so no constraint fails and there is no slice. It
//! reports the ports at which the schemes disagree, and the path is searched between those.
//!
//! ```text
//! first :: Int^a -> Int^b -> Int^a
//! first x y = x + y
//! ```
//!
//! Here the path leads from the port of `y`, through `+`, to the port of the result. If no path is
//! found, the route is empty, and the violation is still reported.

use sfun_infer::{Generalised, OverrideViolation, SignatureViolation, Slot, ViolationKind};
use sfun_lattice::{EdgeId, Term};

use super::route::Route;
use crate::effort::Effort;
use crate::view::View;

/// The scheme inferred for the definition, as opposed to that of its signature.
pub(crate) fn definition_scheme<'db>(
    view: &View<'db>,
    violation: &SignatureViolation,
) -> &'db Generalised {
    let schemes = &view.analysis.bindings[violation.binding];
    &view.analysis.provenance.generalised
        [schemes.own.expect("only a definition can violate a signature")]
}

pub(crate) fn override_scheme<'db>(
    view: &View<'db>,
    violation: &OverrideViolation,
) -> &'db Generalised {
    let schemes = &view.analysis.bindings[violation.binding];
    &view.analysis.provenance.generalised[schemes.exported.expect("it was compared")]
}

/// Whether the offending input is the context of a call, rather than an argument.
pub(crate) fn is_about_context(view: &View<'_>, violation: &SignatureViolation) -> bool {
    definition_scheme(view, violation).scheme.slots[violation.input] == Slot::Effect
}

pub(crate) fn signature_route<'db>(
    view: &View<'db>,
    violation: &SignatureViolation,
    effort: Effort,
) -> Route<'db> {
    let graph = &view.analysis.graph;
    let Generalised { ports, region, .. } = definition_scheme(view, violation);
    let is_end = |edge: EdgeId| match (violation.kind, graph[edge].to) {
        (ViolationKind::Flow { output } | ViolationKind::Stores { output: Some(output) }, end) => {
            end == ports[output].into()
        }
        (ViolationKind::Stores { output: None } | ViolationKind::Subtype { .. }, _) => false,
        (_, Term::Level(bound)) => !view.lattice.leq(violation.from, bound),
        (_, Term::Var(_)) => false,
    };
    let path = graph.path_from(region, ports[violation.input], is_end);
    Route::along(view, &path.unwrap_or_default(), violation.from, violation.to, effort)
}

pub(crate) fn override_route<'db>(
    view: &View<'db>,
    violation: &OverrideViolation,
    effort: Effort,
) -> Route<'db> {
    let (lattice, graph) = (view.lattice, &view.analysis.graph);
    let Generalised { ports, region, .. } = override_scheme(view, violation);
    let input = violation.input.map(|slot| ports[slot]);
    let output = violation.output.map(|slot| ports[slot]);
    let path = match (input, output) {
        // The override has a flow that the replaced method lacks.
        (Some(input), Some(output)) => {
            graph.path_from(region, input, |edge| graph[edge].to == output.into())
        }
        // The override limits an input more strictly.
        (Some(input), None) => graph.path_from(region, input, |edge| {
            graph[edge].to.level().is_some_and(|bound| !lattice.leq(violation.from, bound))
        }),
        // The override raises an output.
        (None, Some(output)) => graph.path_to(region, output, |edge| {
            graph[edge].from.level().is_some_and(|level| !lattice.leq(level, violation.to))
        }),
        (None, None) => None,
    };
    Route::along(view, &path.unwrap_or_default(), violation.from, violation.to, effort)
}

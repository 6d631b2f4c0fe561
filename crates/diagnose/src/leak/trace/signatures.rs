//! The trace of a signature violation, which starts and may end in the signature itself.

use sfun_infer::{SignatureViolation, ViolationKind};

use super::steps;
use crate::diagnostic::{Note, Place};
use crate::leak::path::route::Route;
use crate::leak::path::violations::is_about_context;
use crate::view::View;

/// The first step is always the part of the signature that lets the level in.
pub(crate) fn describe<'db>(
    view: &View<'db>,
    violation: &SignatureViolation,
    route: &Route<'db>,
) -> Vec<Note<Place<'db>>> {
    let schemes = &view.analysis.bindings[violation.binding];
    let (from, to) = (view.lattice.name(violation.from), view.lattice.name(violation.to));
    let is_context = is_about_context(view, violation);
    let opening = match violation.kind {
        ViolationKind::LooksInside => "the signature lets the value hold anything".to_owned(),
        ViolationKind::Subtype { .. } => format!("a caller may put {from} values inside this"),
        ViolationKind::Stores { output: None } => {
            "each use of what it makes could choose this anew".to_owned()
        }
        _ if is_context => format!("this allows a call under a condition that is {from}"),
        _ => format!("a caller may make this {from}"),
    };
    let entry = view.place(schemes.sites[violation.input]);
    let mut trace = vec![Note { location: entry, message: opening }];
    trace.extend(steps::describe(view, route));
    if let ViolationKind::Flow { output } | ViolationKind::Stores { output: Some(output) } =
        violation.kind
    {
        let message = format!("this may be as low as {to}");
        trace.push(Note { location: view.place(schemes.sites[output]), message });
    } else if let ViolationKind::Subtype { output } = violation.kind {
        let message = format!("all inside this may be as low as {to}");
        trace.push(Note { location: view.place(schemes.sites[output]), message });
    }
    trace
}

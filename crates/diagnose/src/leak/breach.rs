//! A signature that is more generous to callers than its definition can be.

use sfun_infer::{Breach, BreachKind, Slot};
use sfun_lattice::Term;

use super::{Route, steps};
use crate::diagnostic::Place;
use crate::fixes::{self, Finding, Verifier};
use crate::item::Effort;
use crate::view::View;
use crate::{Code, Diagnostic, Heuristic, Leak, Note};

pub(super) fn explain<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    breach: &Breach,
    effort: Effort,
) -> Diagnostic<Place<'db>> {
    let schemes = &view.analysis.bindings[breach.binding];
    let own = &view.analysis.generalised[schemes.own.expect("only a definition can be in breach")];
    let (start, graph) = (own.ports[breach.input], &view.analysis.graph);
    let path = graph.path_from(&own.region, start, |edge| match (breach.kind, graph[edge].to) {
        (BreachKind::Flow { output } | BreachKind::Stores { output: Some(output) }, end) => {
            end == own.ports[output].into()
        }
        (BreachKind::Stores { output: None }, _) => false,
        (_, Term::Level(bound)) => !view.lattice.leq(breach.from, bound),
        (_, Term::Var(_)) => false,
    });
    let route = Route::along(view, &path.unwrap_or_default(), breach.from, breach.to, effort);

    let name = view.body.name(breach.binding);
    let (from, to) = (view.lattice.name(breach.from), view.lattice.name(breach.to));
    let at_most = view.at_most(breach.to);
    let is_context = own.scheme.slots[breach.input] == Slot::Effect;
    let writes_nothing = is_context && breach.from == view.lattice.top();
    let message = match breach.kind {
        BreachKind::LooksInside => {
            format!("`{name}` looks inside a value, but its signature does not say so with `Deep`")
        }
        BreachKind::Stores { .. } => {
            format!(
                "`{name}` makes state that outlives a call, but its signature does not say so with `Mutable`"
            )
        }
        BreachKind::Flow { output } if is_context && own.scheme.slots[output] != Slot::Effect => {
            format!("`{name}` writes to state, but its arrow does not say so")
        }
        BreachKind::Flow { .. } if is_context => {
            format!("`{name}` calls a function that writes, but its own arrow does not say so")
        }
        BreachKind::Flow { .. } => {
            format!("`{name}` passes a level on where its signature keeps the two apart")
        }
        BreachKind::Limit if writes_nothing => {
            format!("`{name}` writes at {to}, but its signature says that it writes nothing")
        }
        BreachKind::Limit if is_context => {
            format!(
                "`{name}` writes at {to}, but its signature lets it run under {from} conditions"
            )
        }
        BreachKind::Limit => {
            format!("`{name}` accepts {at_most}, but its signature lets callers pass {from}")
        }
    };
    let opening = match breach.kind {
        BreachKind::LooksInside => "the signature lets the value hold anything".to_owned(),
        BreachKind::Stores { output: None } => {
            "each use of what it makes could choose this anew".to_owned()
        }
        _ if is_context => format!("this allows a call under a condition that is {from}"),
        _ => format!("a caller may make this {from}"),
    };
    let entry = view.place(schemes.sites[breach.input]);
    let mut trace = vec![Note { location: entry, message: opening }];
    trace.extend(steps::describe(view, &route));
    if let BreachKind::Flow { output } | BreachKind::Stores { output: Some(output) } = breach.kind {
        let message = format!("this may be as low as {to}");
        trace.push(Note { location: view.place(schemes.sites[output]), message });
    }

    let at = view.place(view.body.bindings[breach.binding].name);
    let inferred = view.display(&own.scheme);
    let mut diagnostic = Diagnostic::new(Code::LeakSignature, at, message)
        .with_label("users of this name rely on the signature")
        .with_help(format!("the definition has the type `{inferred}`"));
    super::wording::point_out(&mut diagnostic, &trace, std::iter::empty());
    super::objects::point_out_permissions(view, &route, &mut diagnostic);
    let mended = [Finding::Signature(breach.binding)];
    let fix = fixes::use_inferred_signature(view, breach.binding);
    diagnostic.fixes.extend(fix.filter(|fix| verifier.holds(fix, &mended)));
    let (from, to) = (from.to_owned(), to.to_owned());
    let suspects = super::suspects::on(view, &route, &trace, [Some(at), Some(entry)]);
    diagnostic.leak =
        Some(Leak { from, to, heuristic: Heuristic::Trust, because: vec![entry], trace, suspects });
    diagnostic
}

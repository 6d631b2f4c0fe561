//! What a leak says of objects.

use sfun_hir::Site;
use sfun_infer::{Reason, Rule};
use sfun_lattice::Level;

use crate::code::Code;
use crate::diagnostic::ItemDiagnostic;
use crate::leak::causes::blame::Blamed;
use crate::leak::heuristics::case::Case;
use crate::leak::path::route::Route;
use crate::view::View;

/// The message and the label, if the level of an object is blamed.
pub(super) fn headline(case: &Case<'_, '_>, leak: &Blamed) -> Option<(String, String)> {
    let view = case.view;
    let (from, to, at_most) =
        (view.lattice.name(leak.from), view.lattice.name(leak.to), view.at_most(leak.to));
    let member = view
        .call_at(leak.culprit)
        .map(|call| call.function)
        .or(view.edge(leak.culprit).reason.expr())?;
    let (object, name) = (
        view.quoted_or(view.map.span(view.object_of(member)?), "this object"),
        view.named_or(member, ""),
    );
    let is_dispatch = case.slice.path.iter().any(|&edge| view.rule(edge) == Rule::Receiver);
    let (but, label) = match (leak.code, view.rule(leak.culprit)) {
        (Code::LeakRecord, _) => (
            format!("what is read from its {name} may be {at_most}"),
            "the value reveals which object this is",
        ),
        (Code::LeakFunction, _) if is_dispatch && case.is_write => (
            format!("its method {name} writes at {to}"),
            "what is written reveals which object this is",
        ),
        (Code::LeakFunction, _) if is_dispatch => (
            format!("the result of its method {name} may be {at_most}"),
            "the result reveals which object this is, and of which class",
        ),
        (Code::LeakAssignment, Rule::WrittenArray) => (
            format!("its field {name} holds {at_most}"),
            "which object changes reveals which one this is",
        ),
        _ => return None,
    };
    Some((format!("{object} is itself {from}, but {but}"), label.to_owned()))
}

/// Extends the help if an end of the route is a level that an override has fixed. Such a leak need
/// not involve any secret that the programmer wrote.
pub(super) fn point_out_override<'db>(
    home: &View<'db>,
    route: &Route<'db>,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    for hop in route.hops.first().into_iter().chain(route.hops.last()) {
        let view = home.visit(hop.item);
        if let Reason { rule: Rule::Inherited, site: Site::Local(class) } =
            view.edge(hop.edge).reason
        {
            let (class, advice) =
                (&view.body.locals[class].name, diagnostic.help.take().unwrap_or_default());
            diagnostic.help = Some(format!(
                "an override in `{class}` must keep to the type in its parent; join the two classes with `and`, or leave room in that \
                 method, as with `-[{}]->` or a level on its result; or {advice}",
                home.lattice.name(Level::BOTTOM)
            ));
        }
    }
}

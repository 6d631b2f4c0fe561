//! An override that asks or reveals more than the method that it replaces.

use sfun_infer::{Overreach, Slot};

use super::{Route, objects, steps, wording};
use crate::diagnostic::Place;
use crate::item::Effort;
use crate::view::View;
use crate::{Code, Diagnostic, Heuristic, Leak, Note};

pub(super) fn explain<'db>(
    view: &View<'db>,
    found: &Overreach,
    effort: Effort,
) -> Diagnostic<Place<'db>> {
    let (lattice, graph) = (view.lattice, &view.analysis.graph);
    let own = &view.analysis.generalised
        [view.analysis.bindings[found.binding].exported.expect("it was compared")];
    let [input, output] = [found.input, found.output].map(|it| it.map(|it| own.ports[it]));
    let path = match (input, output) {
        (Some(input), Some(output)) => {
            graph.path_from(&own.region, input, |it| graph[it].to == output.into())
        }
        (Some(input), None) => graph.path_from(&own.region, input, |it| {
            graph[it].to.level().is_some_and(|it| !lattice.leq(found.from, it))
        }),
        (None, output) => output.and_then(|end| {
            graph.path_to(&own.region, end, |it| {
                graph[it].from.level().is_some_and(|it| !lattice.leq(it, found.to))
            })
        }),
    };
    let route = Route::along(view, &path.unwrap_or_default(), found.from, found.to, effort);

    let (name, parent) = (view.body.name(found.binding), view.type_name(found.replaced.0));
    let (from, to, at_most) =
        (lattice.name(found.from), lattice.name(found.to), view.at_most(found.to));
    let is_context = found.input.is_some_and(|it| own.scheme.slots[it] == Slot::Effect);
    let (does, allows, room) = match (found.input, found.output) {
        _ if found.is_stored => (
            "keeps a level in new state that it hands out".to_owned(),
            "does not".to_owned(),
            format!("`^{from}` on the parts of its result"),
        ),
        (None, _) => (
            format!("gives or stores something {from}"),
            format!("keeps to {}", at_most.trim_start_matches("only ")),
            format!("`^{from}` on its result or its field"),
        ),
        (_, None) if is_context => (
            format!("writes at {to}"),
            format!("may be called under a {from} condition"),
            format!("`-[{to}]->` in place of its last `::`"),
        ),
        (_, None) => (
            format!("accepts {at_most}"),
            format!("accepts {from}"),
            format!("`^{to}` on its parameter"),
        ),
        _ if is_context => (
            "writes to a field or an argument".to_owned(),
            "does not".to_owned(),
            format!("`-[{to}]->` in place of its last `::`"),
        ),
        _ => (
            "passes a level on".to_owned(),
            "does not pass it there".to_owned(),
            "one level variable at both places".to_owned(),
        ),
    };
    let at = view.place(view.body.bindings[found.binding].name);
    let library = view.visit(found.replaced.0.item(view.db));
    let replaced = library.place(library.body.bindings[found.replaced.1].name);
    let mut diagnostic = Diagnostic::new(
        Code::LeakOverride,
        at,
        format!("this `{name}` {does}, but that of `{parent}` {allows}"),
    )
    .with_label(format!("callers that know only `{parent}` rely on its type there"))
    .with_related(replaced, "this is the method that it replaces")
    .with_help(match library.item == view.item {
        true => format!("leave room in that method, with {room}"),
        false => {
            format!("leave room in that method, with {room}; or join the two classes with `and`")
        }
    });
    let mut trace = steps::describe(view, &route);
    let because =
        vec![trace.iter().map(|it| it.location).find(|it| it.item == view.item).unwrap_or(at)];
    wording::point_out(&mut diagnostic, &trace, std::iter::empty());
    objects::point_out_permissions(view, &route, &mut diagnostic);
    trace.push(Note {
        location: replaced,
        message: format!("callers see only the type of this, which {allows}"),
    });
    let suspects = super::suspects::on(view, &route, &trace, [Some(at), because.first().copied()]);
    diagnostic.leak = Some(Leak {
        from: from.to_owned(),
        to: to.to_owned(),
        heuristic: Heuristic::Trust,
        because,
        trace,
        suspects,
    });
    diagnostic
}

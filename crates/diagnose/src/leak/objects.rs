//! What a leak says of objects and permissions.

use rustc_hash::FxHashMap;
use sfun_hir::{ExprId, Item, Permission, Site, Span, item_body};
use sfun_infer::{Origin, Reason, Rule};
use sfun_lattice::{EdgeId, Level};

use super::{Blamed, Route};
use crate::diagnostic::Place;
use crate::heuristics::Case;
use crate::view::View;
use crate::{Code, Diagnostic};

/// Of a longer route, only so many constraints are searched for permissions.
const MAX_SEARCHED_HOPS: usize = 1_000;

/// The message and the label, if the level of an object is blamed.
pub(super) fn headline(case: &Case<'_, '_>, leak: &Blamed) -> Option<(String, String)> {
    let view = case.view;
    let (from, to, at_most) =
        (view.lattice.name(leak.from), view.lattice.name(leak.to), view.at_most(leak.to));
    let member = view
        .call_at(leak.culprit)
        .map(|it| it.function)
        .or(view.edge(leak.culprit).reason.expr())?;
    let (object, name) = (
        view.quoted_or(view.map.span(view.object_of(member)?), "this object"),
        view.named_or(member, ""),
    );
    let is_dispatch = case.slice.path.iter().any(|&it| view.rule(it) == Rule::Receiver);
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

/// Whether the constraint `id` is only part of how `new` puts an object together.
pub(super) fn is_assembly(view: &View<'_>, id: EdgeId) -> bool {
    let Some(expr) = view.edge(id).reason.expr() else { return false };
    view.body.class_made_by(expr).is_some()
}

/// The sentence for one step through an object.
pub(super) fn step<'db>(view: &View<'db>, id: EdgeId) -> Option<(Place<'db>, String)> {
    let reason = view.edge(id).reason;
    let (own, call) = (view.place(reason.site), view.call_at(id));
    if reason.rule == Rule::Overridden {
        return Some((
            own,
            format!("a call of `{}` may run an override", view.declared_name(reason.site)),
        ));
    }
    let is_receiver =
        |&expr: &ExprId| view.parent(expr).and_then(|it| view.object_of(it)) == Some(expr);
    match (reason.rule, reason.expr()) {
        (Rule::Creation, _) => {
            return Some((
                own,
                format!("it decides whether {} runs", view.quoted_or(own.span, "this")),
            ));
        }
        (Rule::Unified(_), Some(expr)) if is_receiver(&expr) => {
            return Some((
                own,
                format!("it is in a field of {}", view.quoted_or(own.span, "this object")),
            ));
        }
        _ => {}
    }
    let member = call.map(|it| it.function).or(reason.expr())?;
    let (object, name) = (
        view.quoted_or(view.map.span(view.object_of(member)?), "the object"),
        view.named_or(member, ""),
    );
    Some(match (reason.rule, call) {
        (Rule::Cell, _) => {
            (own, format!("it is read from {name}, as a field has one level at all times"))
        }
        (Rule::RecordLevel, _) => {
            (own, format!("what is read from {name} is as secret as {object}"))
        }
        (Rule::Receiver, _) => {
            (own, format!("{object} decides which {name} runs, and on which object"))
        }
        (Rule::WrittenArray, Some(call)) => {
            (view.at(call.span), format!("it decides whose {name} is written"))
        }
        (Rule::FunctionLevel | Rule::WriterLevel, Some(call)) if view.is_method(member) => {
            (view.at(call.span), "this call reveals which object it is given".to_owned())
        }
        _ => return None,
    })
}

/// The sentence for a constraint that a class puts on a level of its new objects.
pub(super) fn end(view: &View<'_>, id: EdgeId, level: Level) -> Option<String> {
    let edge = Some(view.edge(id)).filter(|it| it.reason.rule == Rule::Inherited)?;
    let bound = if edge.to.var().is_some() {
        format!("at least {}", view.lattice.name(level))
    } else {
        format!("at most {}", view.lattice.name(level))
    };
    Some(match edge.reason.site {
        Site::Local(class) => format!(
            "an override in `{}` uses a field that its parent lacks, which must then be {bound}",
            view.body.locals[class].name
        ),
        _ => format!("`extends` makes this level {}", view.lattice.name(level)),
    })
}

/// No secret need be involved where an override has fixed the level of a field.
pub(super) fn point_out_override<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    diagnostic: &mut Diagnostic<Place<'db>>,
) {
    for hop in route.hops.first().into_iter().chain(route.hops.last()) {
        let view = own.visit(hop.item);
        if let Reason { rule: Rule::Inherited, site: Site::Local(class) } =
            view.edge(hop.edge).reason
        {
            let (class, advice) =
                (&view.body.locals[class].name, diagnostic.help.take().unwrap_or_default());
            diagnostic.help = Some(format!(
                "an override in `{class}` must keep to the type in its parent; join the two classes with `and`, or leave room in that \
                 method, as with `-[{}]->` or a level on its result; or {advice}",
                own.lattice.name(Level::BOTTOM)
            ));
        }
    }
}

/// Names the permissions without which the secret would not take its `route`, and where each is enabled.
pub(super) fn point_out_permissions<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    diagnostic: &mut Diagnostic<Place<'db>>,
) {
    let mut views: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    let in_classes =
        route.hops.iter().filter(|it| !item_body(own.db, it.item).body.data.is_empty());
    let (mut sites, mut needed): (Vec<(Item<'db>, ExprId)>, Vec<_>) = (Vec::new(), Vec::new());
    for hop in in_classes.take(MAX_SEARCHED_HOPS) {
        let view = views.entry(hop.item).or_insert_with(|| own.visit(hop.item));
        let Some(expr) = view.edge(hop.edge).reason.expr() else { continue };
        sites.push((hop.item, expr));
        for permission in view.needs(expr).into_iter().chain(stated_needs(view, hop.edge)) {
            needed.extend((!needed.contains(&permission)).then_some(permission));
        }
    }
    for &permission in &needed {
        let name = own.type_name(permission);
        let enabling = sites.iter().find_map(|(item, expr)| {
            Some((&views[item], views[item].enabling(*expr, permission)?))
        });
        let (location, message) = match enabling {
            Some((view, enabling)) => {
                (head_of(view, enabling), format!("`{name}` is enabled here"))
            }
            None => {
                let Some(class) = own.body.data.get(diagnostic.location.span.part) else {
                    continue;
                };
                (
                    own.place(class.name.local),
                    format!("`{}` keeps `{name}`, if any caller has enabled it", class.name.name),
                )
            }
        };
        diagnostic.related.push(crate::Note { location, message });
    }
    if !needed.is_empty() {
        let names = Vec::from_iter(needed.iter().map(|&it| format!("`{}`", own.type_name(it))));
        diagnostic.message +=
            &format!("; this happens with the permission {}", names.join(" and "));
    }
}

/// For a call of a method that has only signatures, those that its `with` asks for.
fn stated_needs(view: &View<'_>, edge: EdgeId) -> Vec<Permission> {
    let Rule::Instance(id) = view.rule(edge) else { return Vec::new() };
    let instance = &view.analysis.instances[id];
    let (Origin::Method(class, binding), Some(used), Some(all)) =
        (instance.origin, &instance.method, view.scheme_of(instance.origin))
    else {
        return Vec::new();
    };
    let is_assumed = item_body(view.db, class.item(view.db)).body.bindings[binding].value.is_none();
    let mut kept = if is_assumed { used.permissions.clone() } else { Vec::new() };
    for permission in kept.clone() {
        if all.for_caller(view.lattice, |it| it != permission && kept.contains(&it)) == used.scheme
        {
            kept.retain(|&it| it != permission);
        }
    }
    kept
}

/// From `enable` to the permission.
fn head_of<'db>(view: &View<'db>, enabling: ExprId) -> Place<'db> {
    let (keyword, part) = (
        view.keyword(enabling).span,
        view.item.parts(view.db)[view.map.span(enabling).part].syntax(),
    );
    let permission = part.covering_element(keyword.range).parent().and_then(|it| it.first_child());
    view.at(Span {
        range: permission.map_or(keyword.range, |it| keyword.range.cover(it.text_range())),
        ..keyword
    })
}

//! The steps of a trace that go through objects.

use sfun_hir::{ExprId, Site};
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Level};

use crate::diagnostic::Place;
use crate::view::View;

/// Whether the constraint `id` is only part of how `new` puts an object together.
pub(super) fn is_assembly(view: &View<'_>, id: EdgeId) -> bool {
    let Some(expr) = view.edge(id).reason.expr() else { return false };
    view.body.class_made_by(expr).is_some()
}

/// The sentence for a constraint that goes through an object. `None` for any other constraint.
pub(super) fn step<'db>(view: &View<'db>, id: EdgeId) -> Option<(Place<'db>, String)> {
    let reason = view.edge(id).reason;
    let (place, call) = (view.place(reason.site), view.call_at(id));
    if reason.rule == Rule::Overridden {
        return Some((
            place,
            format!("a call of `{}` may run an override", view.declared_name(reason.site)),
        ));
    }
    let is_receiver =
        |&expr: &ExprId| view.parent(expr).and_then(|parent| view.object_of(parent)) == Some(expr);
    match (reason.rule, reason.expr()) {
        (Rule::Creation, _) => {
            return Some((
                place,
                format!("it decides whether {} runs", view.quoted_or(place.span, "this")),
            ));
        }
        (Rule::Unified(_), Some(expr)) if is_receiver(&expr) => {
            return Some((
                place,
                format!("it is in a field of {}", view.quoted_or(place.span, "this object")),
            ));
        }
        _ => {}
    }
    // The remaining rules concern `object.member`, which is either the site or the function called
    // there.
    let member = call.map(|call| call.function).or(reason.expr())?;
    let (object, name) = (
        view.quoted_or(view.map.span(view.object_of(member)?), "the object"),
        view.named_or(member, ""),
    );
    Some(match (reason.rule, call) {
        (Rule::Cell, _) => {
            (place, format!("it is read from {name}, as a field has one level at all times"))
        }
        (Rule::RecordLevel, _) => {
            (place, format!("what is read from {name} is as secret as {object}"))
        }
        (Rule::Receiver, _) => {
            (place, format!("{object} decides which {name} runs, and on which object"))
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
pub(super) fn source_or_sink(view: &View<'_>, id: EdgeId, level: Level) -> Option<String> {
    let edge = Some(view.edge(id)).filter(|edge| edge.reason.rule == Rule::Inherited)?;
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

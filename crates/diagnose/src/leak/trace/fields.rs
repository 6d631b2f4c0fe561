//! The steps of a trace that go through fields and patterns.

use sfun_hir::{Expr, Site};
use sfun_infer::{Rule, WrittenId};
use sfun_lattice::{EdgeId, Level};

use crate::diagnostic::{Note, Place};
use crate::view::View;

/// A step in the declaration of a type, if the constraint `id` has its level from there.
pub(super) fn declaration<'db>(view: &View<'db>, id: EdgeId) -> Option<Note<Place<'db>>> {
    let Rule::Written(written) = view.rule(id) else { return None };
    let owner = owner(view, written);
    let written = view.analysis.provenance.written[written];
    let (level, is_source) = (view.lattice.name(written.level), view.edge(id).to.var().is_some());
    let message = match (written.site, written.is_effect, is_source) {
        (Site::Type(_), true, _) => {
            format!("a plain arrow in {owner} takes only functions that write nothing")
        }
        (_, true, _) => format!("the declaration of {owner} lets it write at {level}"),
        (_, _, true) => format!("{level} comes from the declaration of {owner}"),
        _ => format!("the declaration of {owner} allows {}", view.at_most(written.level)),
    };
    Some(Note { location: view.visit(written.data.item(view.db)).place(written.site), message })
}

/// How a message names what a written level belongs to: a field, or a constructor.
pub(crate) fn owner(view: &View<'_>, id: WrittenId) -> String {
    let written = view.analysis.provenance.written[id];
    let name =
        &sfun_hir::item_body(view.db, written.data.item(view.db)).body.locals[written.owner].name;
    let noun = if written.data.declaration(view.db).is_record() { "the field " } else { "" };
    format!("{noun}`{name}`")
}

/// The sentence for the use of a field whose declaration brings in `level`.
pub(super) fn source(view: &View<'_>, id: EdgeId, written: WrittenId, level: Level) -> String {
    let (site, name) = (view.edge(id).reason.site, view.lattice.name(level));
    let subject = view.quoted_or(view.map.span(site), "this");
    let outer_level = match site {
        Site::Expr(expr) => view.analysis.level_of(expr),
        Site::Pattern(pattern) => view.analysis.level_matched_by(pattern),
        _ => None,
    };
    match view.analysis.provenance.written[written].is_effect {
        true => format!("{subject} may be called where the context is {name}"),
        // The level is that of the field itself, rather than of something inside it.
        false if outer_level == view.edge(id).to.var() => format!("{subject} is {name}"),
        false => format!("{subject} has something {name} in {}", owner(view, written)),
    }
}

/// The sentence for a constraint between the levels of a value and of its parts.
pub(super) fn step<'db>(view: &View<'db>, id: EdgeId) -> Option<(Place<'db>, String)> {
    let reason = view.edge(id).reason;
    let place = view.place(reason.site);
    let quoted = |description| view.quoted_or(place.span, description);
    let message = match (reason.rule, reason.site) {
        (Rule::Tested, _) => format!("{} tests it", quoted("this pattern")),
        (Rule::Part | Rule::FromHolder | Rule::RecordLevel, _) => {
            format!("{} is as secret as the value that it is part of", quoted("this"))
        }
        (Rule::IntoHolder, Site::Expr(expr)) => {
            let call = view.call_with(expr).filter(|call| call.field().is_some());
            let (place, receiver) = match call {
                Some(call) => (view.at(call.span), view.receiver(call)),
                None => (place, format!("this argument of {}", quoted("the constructor"))),
            };
            return Some((
                place,
                format!("{receiver} has no level of its own, so the whole value gets it"),
            ));
        }
        (Rule::Held, Site::Expr(expr)) if matches!(view.body.exprs[expr], Expr::Field { .. }) => {
            format!("{} holds it", quoted("this field"))
        }
        (Rule::Kept, _) => format!("the copy of {} keeps it", quoted("this record")),
        _ => return None,
    };
    Some((place, message))
}

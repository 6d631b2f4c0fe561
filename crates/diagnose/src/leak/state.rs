//! What a leak says of variables, loops and arrays.

use sfun_hir::{Expr, LocalKind, Site};
use sfun_infer::{Rule, Slot, item_analysis};
use sfun_lattice::{EdgeId, Level};

use super::route::Hop;
use super::{Blamed, Route};
use crate::diagnostic::Place;
use crate::heuristics::Case;
use crate::view::{Receiver, View};
use crate::{Code, Diagnostic, proof_errors};

/// The message and the label, if an assignment or a local's first value is blamed.
pub(super) fn headline(case: &Case<'_, '_>, leak: &Blamed) -> Option<(String, String)> {
    let view = case.view;
    let call = view.call_at(leak.culprit)?;
    let (from, to, at_most) =
        (view.lattice.name(leak.from), view.lattice.name(leak.to), view.at_most(leak.to));
    let place = view.receiver(call);
    let said = match (call.receiver, leak.code, view.rule(leak.culprit)) {
        (Receiver::Local(_), _, _) => (
            format!("{place} is given something {from}, but its type allows {at_most}"),
            "a local keeps the level that its type names",
        ),
        (Receiver::Place, Code::LeakEffect, _) => (
            format!(
                "this writes to {place} at {to}, but whether it does depends on something {from}"
            ),
            "whoever sees the write learns that it happened",
        ),
        (Receiver::Place, _, Rule::WriteIndex) => (
            format!("this index is {from}, but the cells of {place} hold {at_most}"),
            "which cell changes reveals it",
        ),
        (Receiver::Place, _, Rule::WrittenArray) => (
            format!("{place} is itself {from}, but its cells hold {at_most}"),
            "whether a cell changes reveals which array this is, or how long",
        ),
        (Receiver::Place, _, Rule::Assigned) => (
            format!("this value is {from}, but {place} holds {at_most}"),
            "whoever may read that would learn it",
        ),
        (Receiver::Place, _, _) => (
            format!(
                "this value holds or gives something {from}, but {place} allows {at_most} there"
            ),
            "whoever may read that would learn it",
        ),
        _ => return None,
    };
    Some((said.0, said.1.to_owned()))
}

/// Adds to the message a cell of a split array by which the secret goes: the last on its `route`.
pub(super) fn name_cell<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    diagnostic: &mut Diagnostic<Place<'db>>,
) {
    let is_access = |hop: &&Hop<'db>| {
        matches!(item_analysis(own.db, hop.item).graph[hop.edge].reason.rule, Rule::Reached(_))
    };
    if let Some((_, said)) =
        route.hops.iter().rfind(is_access).and_then(|hop| step(&own.visit(hop.item), hop.edge))
    {
        diagnostic.message += &format!("; {said}");
        // Otherwise its index is a number.
        if !said.ends_with(|it: char| it.is_ascii_digit()) || said.contains(" when ") {
            let advice = diagnostic.help.take().unwrap_or_default();
            diagnostic.help = Some(format!(
                "if it cannot be that cell, show that with an `if` or an `invariant`; or {advice}"
            ));
        }
    }
}

/// Whether the cells that `read` takes are some of a split array.
fn is_of_split(view: &View<'_>, read: EdgeId) -> bool {
    let cells = view.edge(read).from.var().and_then(|it| view.analysis.graph.incoming(it).next());
    cells.is_some_and(
        |it| matches!(view.rule(it), Rule::Reached(id) if !view.analysis.reached[id].is_written),
    )
}

/// The sentence for one step in the history of a variable or a cell.
pub(super) fn step<'db>(view: &View<'db>, id: EdgeId) -> Option<(Place<'db>, String)> {
    let reason = view.edge(id).reason;
    let (expr, own) = (reason.expr()?, view.place(reason.site));
    let quoted = |description| view.quoted_or(own.span, description);
    let Some(call) = view.call_at(id).filter(|call| call.receiver != Receiver::Function) else {
        let message = match (reason.rule, &view.body.exprs[expr]) {
            (Rule::Initial, _) => {
                format!("`{}` starts with it", view.body.locals[view.declared_with(expr)?.0].name)
            }
            (Rule::Variable, &Expr::Local(it))
                if view.body.locals[it].kind == LocalKind::Captured =>
            {
                format!(
                    "{} holds it at all times, as a function captures it",
                    quoted("this variable")
                )
            }
            (Rule::Variable, _) => format!("{} holds it", quoted("this variable")),
            (Rule::NextRound, _) => {
                return Some((
                    view.keyword(expr),
                    "it is still there in the next round of this loop".to_owned(),
                ));
            }
            (Rule::Reached(reached), _) => {
                let verb =
                    if view.analysis.reached[reached].is_written { "writes" } else { "reads" };
                format!("{} {verb} {}", quoted("this"), proof_errors::cell(view, expr, reached)?)
            }
            (Rule::Cell, _) if is_of_split(view, id) => return None,
            (Rule::Cell, _) => format!(
                "{} reads it, as the cells of an array have one level at all times",
                quoted("this")
            ),
            (Rule::WhichCell, Expr::Index { .. }) => {
                format!("it decides which cell {} reads", quoted("this"))
            }
            _ => return None,
        };
        return Some((own, message));
    };
    let place = view.receiver(call);
    let message = match reason.rule {
        Rule::Initial => format!("{place} starts with it"),
        Rule::Assigned if matches!(view.body.exprs[call.function], Expr::Index { .. }) => {
            format!("it is assigned to a cell of {place}")
        }
        Rule::Assigned => format!("it is assigned to {place}"),
        Rule::WriteContext => format!("it decides whether {place} is written"),
        Rule::WriteIndex => format!("it decides which cell of {place} is written"),
        Rule::WrittenArray => {
            "it decides which array is written, or whether the cell exists".to_owned()
        }
        _ => return None,
    };
    Some((view.at(call.span), message))
}

/// The sentence for a constraint that brings in `level`, or else limits to it, if that comes from
/// the type of a local or from the state of a top-level name.
pub(super) fn end(view: &View<'_>, id: EdgeId, level: Level) -> Option<String> {
    let edge = view.edge(id);
    let (name, is_source) = (view.lattice.name(level), edge.to.var().is_some());
    Some(match (edge.reason.rule, edge.reason.site) {
        (Rule::Annotated(_), Site::Type(_)) => return None,
        (Rule::Annotated(local), _) if is_source => {
            format!("{name} comes from the type of `{}`", view.body.locals[local].name)
        }
        (Rule::Annotated(local), _) => {
            format!("the type of `{}` allows {}", view.body.locals[local].name, view.at_most(level))
        }
        (Rule::Fixed, site) if is_source => {
            format!("the signature of `{}` lets its state be {name}", view.declared_name(site))
        }
        (Rule::Fixed, site) => {
            format!(
                "the state of `{}` is fixed at {name}, the least that its declaration allows",
                view.declared_name(site)
            )
        }
        _ => return None,
    })
}

/// A level that nobody wrote cannot be raised, so this says where to write one.
pub(super) fn point_out_least_level<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    level: Level,
    diagnostic: &mut Diagnostic<Place<'db>>,
) {
    let reason = |hop: &Hop<'db>| item_analysis(own.db, hop.item).graph[hop.edge].reason;
    let Some(last) = route.hops.last().filter(|last| reason(last).rule == Rule::Fixed) else {
        return;
    };
    let (name, level) =
        (own.visit(last.item).declared_name(reason(last).site), own.lattice.name(level));
    let advice = diagnostic.help.take().unwrap_or_default();
    let view = own.visit(last.item);
    let exported = view.analysis.bindings[0].exported.map(|it| &view.analysis.generalised[it]);
    let slots = exported.map_or(&[][..], |it| &it.scheme.slots);
    let class = slots.iter().find_map(|it| match *it {
        Slot::Data(data, 1..) => Some(data).filter(|it| it.is_class(own.db)),
        _ => None,
    });
    let fixed = view.edge(last.edge).from.var();
    let part =
        exported.and_then(|it| Some((it, it.ports.iter().position(|&it| Some(it) == fixed)?)));
    let written = match (class, part) {
        (Some(class), _) if part.is_none_or(|(_, slot)| slots[slot] == Slot::Level) => format!(
            "`{}<{level}>`, with a level for each field that leaves one out,",
            own.type_name(class)
        ),
        (_, Some((_, slot))) if slots[slot] == Slot::Effect => format!("`-[{level}]->`"),
        (_, Some((exported, slot))) if slots[slot] != Slot::Level => {
            let ty = exported.scheme.display_plain_part(slot, &view.type_names());
            match slots[slot] {
                Slot::Base(_) | Slot::Pair | Slot::Data(_, 0) => format!("`{ty}^{level}`"),
                _ => format!("`({ty})^{level}`"),
            }
        }
        _ => format!("{level} there"),
    };
    diagnostic.help = Some(format!(
        "no level is written for this part of `{name}`; write {written} in its signature, or {advice}"
    ));
}

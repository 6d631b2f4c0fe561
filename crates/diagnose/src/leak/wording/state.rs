//! What a leak says of variables, loops and arrays.

use sfun_infer::{Rule, Slot};
use sfun_lattice::Level;

use crate::code::Code;
use crate::diagnostic::ItemDiagnostic;
use crate::leak::causes::blame::Blamed;
use crate::leak::heuristics::case::Case;
use crate::leak::path::route::{Hop, Route};
use crate::leak::trace::state::step;
use crate::view::View;
use crate::view::calls::Receiver;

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
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let is_access = |hop: &&Hop<'db>| matches!(hop.reason(own.db).rule, Rule::Reached(_));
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

/// A level that nobody wrote cannot be raised, so this says where to write one.
pub(super) fn point_out_least_level<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    level: Level,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let reason = |hop: &Hop<'db>| hop.reason(own.db);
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

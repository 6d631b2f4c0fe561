//! What a leak says of variables, loops and arrays.

use sfun_infer::{Rule, Slot};
use sfun_lattice::{EdgeId, Level};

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
    let (message, label) = match (call.receiver, leak.code, view.rule(leak.culprit)) {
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
    Some((message, label.to_owned()))
}

/// Adds to the message a cell of a split array that the secret goes through: the last on its
/// `route`.
pub(super) fn name_cell<'db>(
    home: &View<'db>,
    route: &Route<'db>,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let is_access = |hop: &&Hop<'db>| matches!(hop.reason(home.db).rule, Rule::Reached(_));
    if let Some((_, sentence)) =
        route.hops.iter().rfind(is_access).and_then(|hop| step(&home.visit(hop.item), hop.edge))
    {
        diagnostic.message += &format!("; {sentence}");
        // A sentence that ends in "cell 2", with no condition, means a constant index. No test can
        // rule that cell out.
        if !sentence.ends_with(|last: char| last.is_ascii_digit()) || sentence.contains(" when ") {
            let advice = diagnostic.help.take().unwrap_or_default();
            diagnostic.help = Some(format!(
                "if it cannot be that cell, show that with an `if` or an `invariant`; or {advice}"
            ));
        }
    }
}

/// Says where to write a level, if the sink is top-level state that has none. After `var count =
/// 0`, the level of `count` is fixed at the bottom, and the text has no level to raise.
pub(super) fn point_out_least_level<'db>(
    home: &View<'db>,
    route: &Route<'db>,
    level: Level,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let Some(&sink) = route.hops.last().filter(|sink| sink.reason(home.db).rule == Rule::Fixed)
    else {
        return;
    };
    let view = home.visit(sink.item);
    let name = view.declared_name(sink.reason(home.db).site);
    let written = annotation(&view, sink.edge, home.lattice.name(level));
    let advice = diagnostic.help.take().unwrap_or_default();
    diagnostic.help = Some(format!(
        "no level is written for this part of `{name}`; write {written} in its signature, or {advice}"
    ));
}

/// What to write in a signature to give `level` to the part of the state that `sink` limits.
fn annotation(view: &View<'_>, sink: EdgeId, level: &str) -> String {
    let exported =
        view.analysis.bindings[0].exported.map(|id| &view.analysis.provenance.generalised[id]);
    let slots = exported.map_or(&[][..], |exported| &exported.scheme.slots);
    let class_with_levels = slots.iter().find_map(|slot| match *slot {
        Slot::Data(data, 1..) if data.is_class(view.db) => Some(data),
        _ => None,
    });
    let fixed = view.edge(sink).from.var();
    let part = exported.and_then(|exported| {
        let slot = exported.ports.iter().position(|&port| Some(port) == fixed)?;
        Some((exported, slot))
    });
    match (class_with_levels, part) {
        (Some(class), _) if part.is_none_or(|(_, slot)| slots[slot] == Slot::Level) => format!(
            "`{}<{level}>`, with a level for each field that leaves one out,",
            view.type_name(class)
        ),
        (_, Some((_, slot))) if slots[slot] == Slot::Effect => format!("`-[{level}]->`"),
        (_, Some((exported, slot))) if slots[slot] != Slot::Level => {
            let ty = exported.scheme.display_plain_part(slot, &view.type_names());
            match slots[slot].is_atomic() {
                true => format!("`{ty}^{level}`"),
                false => format!("`({ty})^{level}`"),
            }
        }
        _ => format!("{level} there"),
    }
}

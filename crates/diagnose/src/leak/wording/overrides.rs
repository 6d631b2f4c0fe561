//! The wording for an override violation: an override that asks or reveals more than the method
//! that it replaces.

use sfun_infer::{OverrideViolation, Slot};

use super::{notes, permissions};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic, Note, Place};
use crate::leak::path::route::Route;
use crate::leak::path::violations::override_scheme;
use crate::view::View;

/// Also returns a step to close the trace with. It repeats a phrase of the message.
pub(crate) fn word<'db>(
    view: &View<'db>,
    violation: &OverrideViolation,
    route: &Route<'db>,
    trace: &[Note<Place<'db>>],
) -> (ItemDiagnostic<'db>, Note<Place<'db>>) {
    let (parent_class, replaced_binding) = violation.replaced;
    let slots = &override_scheme(view, violation).scheme.slots;
    let (name, parent) = (view.body.name(violation.binding), view.type_name(parent_class));
    let (from, to, at_most) = (
        view.lattice.name(violation.from),
        view.lattice.name(violation.to),
        view.at_most(violation.to),
    );
    let is_context = violation.input.is_some_and(|input| slots[input] == Slot::Effect);
    // What the override does, what the replaced method allows, and what to write there to allow
    // more.
    let (does, allows, room) = match (violation.input, violation.output) {
        _ if violation.is_stored => (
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
    let at = view.place(view.body.bindings[violation.binding].name);
    let parent_view = view.visit(parent_class.item(view.db));
    let replaced = parent_view.place(parent_view.body.bindings[replaced_binding].name);
    let mut diagnostic = Diagnostic::new(
        Code::LeakOverride,
        at,
        format!("this `{name}` {does}, but that of `{parent}` {allows}"),
    )
    .with_label(format!("callers that know only `{parent}` rely on its type there"))
    .with_related(replaced, "this is the method that it replaces")
    .with_help(match parent_view.item == view.item {
        true => format!("leave room in that method, with {room}"),
        false => {
            format!("leave room in that method, with {room}; or join the two classes with `and`")
        }
    });
    notes::point_out(&mut diagnostic, trace, std::iter::empty());
    permissions::point_out_permissions(view, route, &mut diagnostic);
    let message = format!("callers see only the type of this, which {allows}");
    (diagnostic, Note { location: replaced, message })
}

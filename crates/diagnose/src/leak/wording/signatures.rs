//! The wording for a signature violation: a signature that allows its callers more than the
//! definition can.

use sfun_hir::TypeShape;
use sfun_infer::{SignatureViolation, Slot, ViolationKind};

use super::{notes, permissions};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic, Note, Place};
use crate::leak::path::route::Route;
use crate::leak::path::violations::{definition_scheme, is_about_context};
use crate::view::View;

pub(crate) fn word<'db>(
    view: &View<'db>,
    violation: &SignatureViolation,
    route: &Route<'db>,
    trace: &[Note<Place<'db>>],
) -> ItemDiagnostic<'db> {
    let at = view.place(view.body.bindings[violation.binding].name);
    let inferred = view.display(&definition_scheme(view, violation).scheme);
    let mut diagnostic = Diagnostic::new(Code::LeakSignature, at, message(view, violation))
        .with_label("users of this name rely on the signature")
        .with_help(format!("the definition has the type `{inferred}`"));
    notes::point_out(&mut diagnostic, trace, std::iter::empty());
    permissions::point_out_permissions(view, route, &mut diagnostic);
    diagnostic
}

/// The name that the signature gives the type variable at `slot`.
fn variable_at<'db>(view: &View<'db>, violation: &SignatureViolation, slot: usize) -> &'db str {
    let slots = &definition_scheme(view, violation).scheme.slots;
    let earlier = slots[..slot].iter().filter(|slot| matches!(slot, Slot::Variable(_))).count();
    let signature = view.body.bindings[violation.binding].signature.as_ref();
    let mut pending = Vec::from_iter(signature.map(|signature| signature.ty));
    let in_prefix_order = std::iter::from_fn(|| {
        let shape = &view.body.types[pending.pop()?].shape;
        pending.extend(shape.parts().into_iter().rev());
        Some(shape)
    });
    let mut names = in_prefix_order.filter_map(|shape| match shape {
        TypeShape::Variable(name) => Some(name.as_str()),
        _ => None,
    });
    names.nth(earlier).unwrap_or("_")
}

fn message(view: &View<'_>, violation: &SignatureViolation) -> String {
    let slots = &definition_scheme(view, violation).scheme.slots;
    let name = view.body.name(violation.binding);
    let (from, to) = (view.lattice.name(violation.from), view.lattice.name(violation.to));
    let at_most = view.at_most(violation.to);
    let is_context = is_about_context(view, violation);
    let writes_nothing = is_context && violation.from == view.lattice.top();
    match violation.kind {
        ViolationKind::LooksInside => {
            format!("`{name}` looks inside a value, but its signature does not say so with `Deep`")
        }
        ViolationKind::Subtype { output } => {
            let [lower, upper] =
                [violation.input, output].map(|slot| variable_at(view, violation, slot));
            format!(
                "`{name}` passes a value of the type `{lower}` on as `{upper}`, but its signature does not say `{lower} <= {upper}`"
            )
        }
        ViolationKind::Stores { .. } => {
            format!(
                "`{name}` makes state that outlives a call, but its signature does not say so with `Mutable`"
            )
        }
        ViolationKind::Flow { output } if is_context && slots[output] != Slot::Effect => {
            format!("`{name}` writes to state, but its arrow does not say so")
        }
        ViolationKind::Flow { .. } if is_context => {
            format!("`{name}` calls a function that writes, but its own arrow does not say so")
        }
        ViolationKind::Flow { .. } => {
            format!("`{name}` passes a level on where its signature keeps the two apart")
        }
        ViolationKind::Limit if writes_nothing => {
            format!("`{name}` writes at {to}, but its signature says that it writes nothing")
        }
        ViolationKind::Limit if is_context => {
            format!(
                "`{name}` writes at {to}, but its signature lets it run under {from} conditions"
            )
        }
        ViolationKind::Limit => {
            format!("`{name}` accepts {at_most}, but its signature lets callers pass {from}")
        }
    }
}

//! What a leak says of fields and patterns.

use sfun_hir::Expr;
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Level};

use crate::diagnostic::{ItemDiagnostic, Note};
use crate::leak::path::route::Route;
use crate::leak::trace::fields::owner;
use crate::view::View;

/// No `declassify` helps where the type itself says that all its values hold a secret.
pub(super) fn point_out_secret_type(
    view: &View<'_>,
    path: &[EdgeId],
    diagnostic: &mut ItemDiagnostic<'_>,
) {
    if let [first, second, ..] = *path
        && let (Rule::Written(id), Rule::Inside) = (view.rule(first), view.rule(second))
        && diagnostic.fixes.is_empty()
    {
        let written = view.analysis.written[id];
        let (ty, level) =
            (&written.data.declaration(view.db).name.name, view.lattice.name(written.level));
        diagnostic.help = Some(format!(
            "every `{ty}` counts as holding {level}, because of {}; use only the other parts, \
             or give the type a level parameter",
            owner(view, id)
        ));
    }
}

/// A secret that is stored in one field and leaks out of another surprises most. If that happens
/// on the way, this says how to keep the two apart.
pub(super) fn point_out_shared_level<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    level: Level,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let last_with = |rules: &[Rule]| {
        route.hops.iter().rposition(|hop| rules.contains(&hop.reason(own.db).rule))
    };
    let stored = last_with(&[Rule::IntoHolder]);
    let Some((stored, read)) = stored.zip(last_with(&[Rule::FromHolder, Rule::RecordLevel])) else {
        return;
    };
    let [(view, given), (reader, taken)] = [stored, read].map(|index| {
        let view = own.visit(route.hops[index].item);
        let expr = view.edge(route.hops[index].edge).reason.expr();
        (view, expr)
    });
    let Some(field) = given.and_then(|given| view.call_with(given)?.field()) else { return };
    let Some(&Expr::Field { field: other, .. }) = taken.map(|it| &reader.body.exprs[it]) else {
        return;
    };
    let name = &view.body.fields[field].name;
    if stored < read && *name != reader.body.fields[other].name {
        let level = own.lattice.name(level);
        let message =
            format!("`{name}` has no level of its own, so this makes the whole record {level}");
        diagnostic.related.push(Note { location: view.place(field), message });
        let advice = diagnostic.help.take().unwrap_or_default();
        diagnostic.help =
            Some(format!("to keep the fields apart, declare `{name} :: …^{level}`; or {advice}"));
    }
}

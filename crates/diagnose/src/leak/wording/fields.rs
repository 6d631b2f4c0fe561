//! What a leak says of fields and patterns.

use sfun_hir::Expr;
use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Level};

use crate::diagnostic::{ItemDiagnostic, Note};
use crate::leak::path::route::Route;
use crate::leak::trace::fields::owner;
use crate::view::View;

/// Replaces the help where a whole value is printed or compared, and its type says that every value
/// holds a secret. No `declassify` can help there.
pub(super) fn point_out_secret_type(
    view: &View<'_>,
    path: &[EdgeId],
    diagnostic: &mut ItemDiagnostic<'_>,
) {
    if let [first, second, ..] = *path
        && let (Rule::Written(id), Rule::Inside) = (view.rule(first), view.rule(second))
        && diagnostic.fixes.is_empty()
    {
        let written = view.analysis.provenance.written[id];
        let (ty, level) =
            (&written.data.declaration(view.db).name.name, view.lattice.name(written.level));
        diagnostic.help = Some(format!(
            "every `{ty}` counts as holding {level}, because of {}; use only the other parts, \
             or give the type a level parameter",
            owner(view, id)
        ));
    }
}

/// Says how to keep two fields apart, if the secret is stored in one and leaks out of the other.
/// Fields without a level of their own share that of the record, which surprises most.
pub(super) fn point_out_shared_level<'db>(
    home: &View<'db>,
    route: &Route<'db>,
    level: Level,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let last_with = |rules: &[Rule]| {
        route.hops.iter().rposition(|hop| rules.contains(&hop.reason(home.db).rule))
    };
    let stored = last_with(&[Rule::IntoHolder]);
    let Some((stored, read)) = stored.zip(last_with(&[Rule::FromHolder, Rule::RecordLevel])) else {
        return;
    };
    let [(writer, given), (reader, taken)] = [stored, read].map(|index| {
        let writer = home.visit(route.hops[index].item);
        let expr = writer.edge(route.hops[index].edge).reason.expr();
        (writer, expr)
    });
    let Some(field) = given.and_then(|given| writer.call_with(given)?.field()) else { return };
    let Some(&Expr::Field { field: other, .. }) = taken.map(|expr| &reader.body.exprs[expr]) else {
        return;
    };
    let name = &writer.body.fields[field].name;
    if stored < read && *name != reader.body.fields[other].name {
        let level = home.lattice.name(level);
        let message =
            format!("`{name}` has no level of its own, so this makes the whole record {level}");
        diagnostic.related.push(Note { location: writer.place(field), message });
        let advice = diagnostic.help.take().unwrap_or_default();
        diagnostic.help =
            Some(format!("to keep the fields apart, declare `{name} :: …^{level}`; or {advice}"));
    }
}

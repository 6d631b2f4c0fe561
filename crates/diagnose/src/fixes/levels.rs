//! Edits that change what a program says about levels: a keyword, a limit or a whole signature.

use sfun_hir::{Expr, ExprId, LevelRef, Relabel, Site, works_under_any_lattice};
use sfun_infer::{Rule, Slot};
use sfun_lattice::{Level, Var};

use crate::diagnostic::{Fix, Place};
use crate::leak::path::route::Route;
use crate::view::View;

/// Turns a `protect` into a `declassify`, or the reverse.
pub(crate) fn swap_sibling<'db>(view: &View<'db>, form: ExprId) -> Fix<Place<'db>> {
    let (old, new) = match view.body.exprs[form] {
        Expr::Relabel { kind: Relabel::Declassify, .. } => ("declassify", "protect"),
        _ => ("protect", "declassify"),
    };
    Fix::replace(format!("Replace `{old}` with `{new}`"), view.keyword(form), new).preferred()
}

/// Rewrites the level at the end of the route, wherever that is, so that it allows `level`.
pub(super) fn raise_receiver<'db>(
    home: &View<'db>,
    route: &Route<'db>,
    level: Level,
) -> Option<Fix<Place<'db>>> {
    let last = route.hops.last()?;
    let (view, file) = (home.visit(last.item), last.item.file(home.db));
    // Naming a level in a module that names none would tie that module to one lattice.
    if file != home.item.file(home.db) && works_under_any_lattice(home.db, file) {
        return None;
    }
    let edge = view.edge(last.edge);
    if edge.reason.rule == Rule::Fixed {
        return write_level(&view, edge.from.var()?, view.lattice.join(edge.to.level()?, level));
    }
    let mut owner = None;
    let (written, construct) = match (edge.reason.rule, edge.reason.site) {
        (Rule::ProtectLimit, Site::Expr(form)) => match view.body.exprs[form] {
            Expr::Relabel { level, .. } => (level, "`protect` in"),
            _ => return None,
        },
        (Rule::Annotated(name), Site::Level(level)) => {
            owner = Some(view.body.locals[name].name.as_str());
            (level, "type of")
        }
        (Rule::Declared | Rule::Promise { .. }, Site::Level(level)) => (level, "signature of"),
        _ => return None,
    };
    // A join is raised by raising a named level in it.
    let is_named = |member: &&_| matches!(view.body.levels[**member], LevelRef::Named(_));
    let written = match &view.body.levels[written] {
        LevelRef::Join(members) => *members.iter().rfind(is_named)?,
        _ => written,
    };
    let LevelRef::Named(old) = &view.body.levels[written] else { return None };
    let new = view.lattice.name(view.lattice.join(edge.to.level()?, level));
    let title = format!(
        "Raise {old} to {new} in the {construct} `{}`",
        owner.unwrap_or_else(|| view.declared_name(written))
    );
    Some(Fix::replace(title, view.place(written), new))
}

/// Writes `level` for the part `fixed` of some top-level state, which has no written level so far.
fn write_level<'db>(view: &View<'db>, fixed: Var, level: Level) -> Option<Fix<Place<'db>>> {
    let (binding, schemes) = (&view.body.bindings[0], &view.analysis.bindings[0]);
    let exported = &view.analysis.provenance.generalised[schemes.exported?];
    let slot = exported.ports.iter().position(|&port| port == fixed)?;
    let (name, level) = (view.body.name(0), view.lattice.name(level));
    let (at, text) = match (schemes.sites.get(slot), &exported.scheme.slots[..]) {
        (_, slots) if slots.iter().any(|slot| matches!(slot, Slot::Split(..))) => return None,
        (Some(&Site::Type(ty)), slots) => {
            let text = view.text(view.map.span(ty));
            let is_atom = slots[slot].is_atomic();
            (
                view.place(ty),
                if is_atom { format!("{text}^{level}") } else { format!("({text})^{level}") },
            )
        }
        (None, [Slot::Base(base)]) if binding.is_location => {
            (view.place(binding.name), format!("{name} :: {}^{level}", base.name()))
        }
        _ => return None,
    };
    Some(Fix::replace(format!("Write {level} in the signature of `{name}`"), at, text))
}

/// Replaces the signature of `binding` by the scheme of its definition. Methods get no such fix.
pub(super) fn use_inferred_signature<'db>(
    view: &View<'db>,
    binding: usize,
) -> Option<Fix<Place<'db>>> {
    let signature =
        view.body.bindings[binding].signature.as_ref().filter(|_| view.body.data.is_empty())?;
    let definition = &view.analysis.provenance.generalised[view.analysis.bindings[binding].own?];
    let title = format!("Give `{}` the signature that its definition has", view.body.name(binding));
    let at = view.at(view.map.scheme_span(signature.name));
    Some(Fix::replace(title, at, view.display(&definition.scheme)))
}

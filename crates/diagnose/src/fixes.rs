//! Proposes edits that mend a leak. Only those that the [`Verifier`] has tried are offered.
//! Missing arms are added here too.

mod arms;
mod declassify;
mod shared;
mod verify;

use sfun_hir::{Expr, ExprId, LevelRef, Relabel, Site, works_under_any_lattice};
use sfun_infer::{Rule, Slot};
use sfun_lattice::{EdgeId, Level, Var};

pub(crate) use self::arms::{add_arms, spelled_in_sight};
pub(crate) use self::declassify::is_atom;
pub(crate) use self::shared::add_shared;
pub(crate) use self::verify::{Finding, Verifier};
use crate::diagnostic::Place;
use crate::leak::{Blamed, Route};
use crate::view::View;
use crate::{Code, Fix};

pub(crate) struct Mended<'db> {
    /// Best first.
    pub(crate) fixes: Vec<Fix<Place<'db>>>,
    /// The code that the first `declassify` among them writes, for a message to quote.
    pub(crate) declassification: Option<String>,
}

/// `entries` are the sources through which the excess enters the declaration.
pub(crate) fn for_leak<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    leak: &Blamed,
    route: &Route<'db>,
    entries: &[EdgeId],
) -> Mended<'db> {
    let mut mended = Mended { fixes: Vec::new(), declassification: None };
    if verifier.is_exhausted() {
        return mended;
    }
    let findings: Vec<Finding> = leak.failures.iter().map(|it| verifier.finding(it.0)).collect();
    let holds = |fix: &Fix<Place<'db>>| verifier.holds(fix, &findings);
    let sink = view.edge(leak.failures[0].0).reason;

    if leak.code != Code::LeakProtectLowers {
        let choices = declassify::choices(view, leak, entries);
        let mut wrapped = choices.iter().map(|exprs| declassify::wrap(view, exprs, leak.to));
        if let Some((fix, code)) = wrapped.find(|(fix, _)| holds(fix)) {
            mended = Mended { fixes: vec![fix], declassification: Some(code) };
        }
    }
    if let (Rule::ProtectLimit, Some(form)) = (sink.rule, sink.expr()) {
        mended.fixes.extend(Some(swap_sibling(view, form)).filter(holds));
    }
    let raised = raise_receiver(view, route, leak.from).filter(holds);
    mended.fixes.extend(raised.or_else(|| match sink.rule {
        Rule::Promise { binding } => use_inferred_signature(view, binding as usize).filter(holds),
        _ => None,
    }));
    mended
}

/// Turns a `protect` into a `declassify`, or the reverse.
pub(crate) fn swap_sibling<'db>(view: &View<'db>, form: ExprId) -> Fix<Place<'db>> {
    let (old, new) = match view.body.exprs[form] {
        Expr::Relabel { kind: Relabel::Declassify, .. } => ("declassify", "protect"),
        _ => ("protect", "declassify"),
    };
    Fix::replace(format!("Replace `{old}` with `{new}`"), view.keyword(form), new).preferred()
}

/// Rewrites the level at the end of the route, wherever that is, so that it allows `level`.
fn raise_receiver<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    level: Level,
) -> Option<Fix<Place<'db>>> {
    let last = route.hops.last()?;
    let (view, file) = (own.visit(last.item), last.item.file(own.db));
    // Naming a level there would tie the module to one lattice.
    if file != own.item.file(own.db) && works_under_any_lattice(own.db, file) {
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
    let LevelRef::Named(old) = &view.body.levels[written] else { return None };
    let new = view.lattice.name(view.lattice.join(edge.to.level()?, level));
    let title = format!(
        "Raise {old} to {new} in the {construct} `{}`",
        owner.unwrap_or_else(|| view.declared_name(written))
    );
    Some(Fix::replace(title, view.place(written), new))
}

/// For the part `fixed` of some top-level state, whose level nobody has written.
fn write_level<'db>(view: &View<'db>, fixed: Var, level: Level) -> Option<Fix<Place<'db>>> {
    let (binding, schemes) = (&view.body.bindings[0], &view.analysis.bindings[0]);
    let exported = &view.analysis.generalised[schemes.exported?];
    let slot = exported.ports.iter().position(|&port| port == fixed)?;
    let (name, level) = (view.body.name(0), view.lattice.name(level));
    let (at, text) = match (schemes.sites.get(slot), &exported.scheme.slots[..]) {
        (_, slots) if slots.iter().any(|it| matches!(it, Slot::Split(..))) => return None,
        (Some(&Site::Type(ty)), slots) => {
            let text = view.text(view.map.span(ty));
            let is_atom = matches!(slots[slot], Slot::Base(_) | Slot::Pair | Slot::Data(_, 0));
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

pub(crate) fn use_inferred_signature<'db>(
    view: &View<'db>,
    binding: usize,
) -> Option<Fix<Place<'db>>> {
    let signature =
        view.body.bindings[binding].signature.as_ref().filter(|_| view.body.data.is_empty())?;
    let own = &view.analysis.generalised[view.analysis.bindings[binding].own?];
    let title = format!("Give `{}` the signature that its definition has", view.body.name(binding));
    let at = view.at(view.map.scheme_span(signature.name));
    Some(Fix::replace(title, at, view.display(&own.scheme)))
}

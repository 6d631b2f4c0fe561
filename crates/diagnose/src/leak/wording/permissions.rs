//! Names the permissions that a leak depends on.
//!
//! A method may give a secret only to callers that have enabled some permission. The route of such
//! a leak goes through a branch that tests the permission, and the mistake may well be the
//! `enable`.

use rustc_hash::FxHashMap;
use sfun_hir::{ExprId, Item, Permission, Span, item_body};
use sfun_infer::{Origin, Rule};
use sfun_lattice::EdgeId;

use crate::diagnostic::{ItemDiagnostic, Note, Place};
use crate::leak::path::route::Route;
use crate::view::View;

/// Of a longer route, only so many constraints are searched for permissions.
const MAX_SEARCHED_HOPS: usize = 1_000;

/// Names the permissions without which the secret would not take its `route`, and shows where each
/// is enabled.
pub(super) fn point_out_permissions<'db>(
    home: &View<'db>,
    route: &Route<'db>,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let mut views: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    let mut sites: Vec<(Item<'db>, ExprId)> = Vec::new();
    let mut needed: Vec<Permission> = Vec::new();
    let in_classes =
        route.hops.iter().filter(|hop| !item_body(home.db, hop.item).body.data.is_empty());
    for hop in in_classes.take(MAX_SEARCHED_HOPS) {
        let view = views.entry(hop.item).or_insert_with(|| home.visit(hop.item));
        let Some(expr) = view.edge(hop.edge).reason.expr() else { continue };
        sites.push((hop.item, expr));
        for permission in view.needs(expr).into_iter().chain(stated_needs(view, hop.edge)) {
            if !needed.contains(&permission) {
                needed.push(permission);
            }
        }
    }
    for &permission in &needed {
        let name = home.type_name(permission);
        let enabling = sites.iter().find_map(|(item, expr)| {
            Some((&views[item], views[item].enabling(*expr, permission)?))
        });
        let (location, message) = match enabling {
            Some((view, enabling)) => {
                (head_of(view, enabling), format!("`{name}` is enabled here"))
            }
            // Nothing on the route enables it, so it comes from the callers of the leaking class.
            None => {
                let Some(class) = home.body.data.get(diagnostic.location.span.part) else {
                    continue;
                };
                (
                    home.place(class.name.local),
                    format!("`{}` keeps `{name}`, if any caller has enabled it", class.name.name),
                )
            }
        };
        diagnostic.related.push(Note { location, message });
    }
    if !needed.is_empty() {
        let names = Vec::from_iter(
            needed.iter().map(|&permission| format!("`{}`", home.type_name(permission))),
        );
        diagnostic.message +=
            &format!("; this happens with the permission {}", names.join(" and "));
    }
}

/// The permissions that matter to a call of a method with signatures but no code. There are no
/// tests to find then, so a permission counts if the scheme would be different without it.
fn stated_needs(view: &View<'_>, edge: EdgeId) -> Vec<Permission> {
    let Rule::Instance(id) = view.rule(edge) else { return Vec::new() };
    let instance = &view.analysis.provenance.instances[id];
    let (Origin::Method(class, binding), Some(method_use), Some(general)) =
        (instance.origin, &instance.method, view.scheme_of(instance.origin))
    else {
        return Vec::new();
    };
    let is_assumed = item_body(view.db, class.item(view.db)).body.bindings[binding].value.is_none();
    let mut kept = if is_assumed { method_use.permissions.clone() } else { Vec::new() };
    for permission in kept.clone() {
        if general.for_caller(view.lattice, |other| other != permission && kept.contains(&other))
            == method_use.scheme
        {
            kept.retain(|&other| other != permission);
        }
    }
    kept
}

/// The text from the keyword `enable` to the end of the permission's name.
fn head_of<'db>(view: &View<'db>, enabling: ExprId) -> Place<'db> {
    let (keyword, part) = (
        view.keyword(enabling).span,
        view.item.parts(view.db)[view.map.span(enabling).part].syntax(),
    );
    let permission =
        part.covering_element(keyword.range).parent().and_then(|form| form.first_child());
    view.at(Span {
        range: permission.map_or(keyword.range, |node| keyword.range.cover(node.text_range())),
        ..keyword
    })
}

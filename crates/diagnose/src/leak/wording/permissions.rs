//! Names the permissions that a leak depends on.

use rustc_hash::FxHashMap;
use sfun_hir::{ExprId, Item, Permission, Span, item_body};
use sfun_infer::{Origin, Rule};
use sfun_lattice::EdgeId;

use crate::diagnostic::{ItemDiagnostic, Note, Place};
use crate::leak::path::route::Route;
use crate::view::View;

/// Of a longer route, only so many constraints are searched for permissions.
const MAX_SEARCHED_HOPS: usize = 1_000;

/// Names the permissions without which the secret would not take its `route`, and where each is enabled.
pub(super) fn point_out_permissions<'db>(
    own: &View<'db>,
    route: &Route<'db>,
    diagnostic: &mut ItemDiagnostic<'db>,
) {
    let mut views: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    let in_classes =
        route.hops.iter().filter(|it| !item_body(own.db, it.item).body.data.is_empty());
    let (mut sites, mut needed): (Vec<(Item<'db>, ExprId)>, Vec<_>) = (Vec::new(), Vec::new());
    for hop in in_classes.take(MAX_SEARCHED_HOPS) {
        let view = views.entry(hop.item).or_insert_with(|| own.visit(hop.item));
        let Some(expr) = view.edge(hop.edge).reason.expr() else { continue };
        sites.push((hop.item, expr));
        for permission in view.needs(expr).into_iter().chain(stated_needs(view, hop.edge)) {
            needed.extend((!needed.contains(&permission)).then_some(permission));
        }
    }
    for &permission in &needed {
        let name = own.type_name(permission);
        let enabling = sites.iter().find_map(|(item, expr)| {
            Some((&views[item], views[item].enabling(*expr, permission)?))
        });
        let (location, message) = match enabling {
            Some((view, enabling)) => {
                (head_of(view, enabling), format!("`{name}` is enabled here"))
            }
            None => {
                let Some(class) = own.body.data.get(diagnostic.location.span.part) else {
                    continue;
                };
                (
                    own.place(class.name.local),
                    format!("`{}` keeps `{name}`, if any caller has enabled it", class.name.name),
                )
            }
        };
        diagnostic.related.push(Note { location, message });
    }
    if !needed.is_empty() {
        let names = Vec::from_iter(needed.iter().map(|&it| format!("`{}`", own.type_name(it))));
        diagnostic.message +=
            &format!("; this happens with the permission {}", names.join(" and "));
    }
}

/// For a call of a method that has only signatures, those that its `with` asks for.
fn stated_needs(view: &View<'_>, edge: EdgeId) -> Vec<Permission> {
    let Rule::Instance(id) = view.rule(edge) else { return Vec::new() };
    let instance = &view.analysis.instances[id];
    let (Origin::Method(class, binding), Some(used), Some(all)) =
        (instance.origin, &instance.method, view.scheme_of(instance.origin))
    else {
        return Vec::new();
    };
    let is_assumed = item_body(view.db, class.item(view.db)).body.bindings[binding].value.is_none();
    let mut kept = if is_assumed { used.permissions.clone() } else { Vec::new() };
    for permission in kept.clone() {
        if all.for_caller(view.lattice, |it| it != permission && kept.contains(&it)) == used.scheme
        {
            kept.retain(|&it| it != permission);
        }
    }
    kept
}

/// From `enable` to the permission.
fn head_of<'db>(view: &View<'db>, enabling: ExprId) -> Place<'db> {
    let (keyword, part) = (
        view.keyword(enabling).span,
        view.item.parts(view.db)[view.map.span(enabling).part].syntax(),
    );
    let permission = part.covering_element(keyword.range).parent().and_then(|it| it.first_child());
    view.at(Span {
        range: permission.map_or(keyword.range, |it| keyword.range.cover(it.text_range())),
        ..keyword
    })
}

//! What the data-flow analyses of levels take from inference.

use la_arena::ArenaMap;
use sfun_dataflow::{Arrow, Goes, Input, Typing};
use sfun_hir::{Body, Db, Expr, ExprId, Item, PatternId, Site, file_lattice, item_body};
use sfun_lattice::{Lattice, Level, Var};

use crate::{Export, Rule, Scheme, Slot, item_analysis, item_exports};

pub fn typing<'db>(db: &'db dyn Db, item: Item<'db>) -> Typing {
    let (resolved, analysis, lattice) =
        (item_body(db, item), item_analysis(db, item), &*file_lattice(db, item.file(db)).order);
    let (body, graph, ranges, mut typing) =
        (&*resolved.body, &analysis.graph, &analysis.ranges, Typing::default());
    let within_limit = |level: Level, var: Var| lattice.meet(level, ranges.upper(var));
    for (id, var) in analysis.levels() {
        typing.exprs.insert(id, ranges.lower(var));
        typing.excessive.extend(
            Some((id, within_limit(ranges.lower(var), var))).filter(|it| it.1 != ranges.lower(var)),
        );
        if let (Expr::Assign { target, .. }, Some(place)) =
            (&body.exprs[id], analysis.level_written_by(id))
        {
            typing.writes.extend(
                analysis.level_of(*target).map(|it| (id, within_limit(ranges.lower(it), place))),
            );
        }
    }
    for (name, value) in
        body.locals.iter().filter_map(|(name, _)| Some((name, analysis.value_at(name.into())?)))
    {
        let mut stated = graph
            .outgoing(value.level)
            .map(|it| &graph[it])
            .filter(|it| it.reason.rule == Rule::Annotated(name));
        typing
            .locals
            .insert(name, stated.find_map(|it| it.to.level()).unwrap_or(ranges.lower(value.level)));
    }
    let mut tested = ArenaMap::new();
    for edge in graph.whole().edges().map(|it| &graph[it]) {
        match (edge.reason.rule, edge.reason.site, edge.to.var()) {
            (Rule::Tested, Site::Pattern(pattern), _) => {
                _ = tested.insert(pattern, ranges.lower(edge.from))
            }
            (Rule::CallContext, Site::Expr(argument), Some(effect)) => {
                _ = typing.contexts.insert(argument, within_limit(ranges.lower(effect), effect))
            }
            _ => {}
        }
    }
    let globals: Vec<&Export> =
        resolved.uses.iter().map(|it| &item_exports(db, it.item)[it.binding]).collect();
    let schemes = analysis.instances.values().filter_map(|instance| match instance.used {
        Some((Site::Expr(name), _)) if instance.method.is_none() => {
            Some((name, analysis.scheme_of(instance, &globals)?))
        }
        _ => None,
    });
    let schemes: ArenaMap<ExprId, &Scheme> = schemes.collect();
    for expr in body.exprs.values() {
        match expr {
            Expr::Match { arms, .. } => typing.tests.extend(
                arms.iter().map(|it| (it.pattern, all_tested(body, it.pattern, &tested, lattice))),
            ),
            Expr::Apply { function, arguments } if let Some(scheme) = schemes.get(*function) => {
                typing.arrows.extend(
                    arguments
                        .iter()
                        .copied()
                        .zip(arrows(scheme, arguments.len()).into_iter().flatten()),
                );
            }
            _ => {}
        }
    }
    typing
}

fn all_tested(
    body: &Body,
    pattern: PatternId,
    tested: &ArenaMap<PatternId, Level>,
    lattice: &Lattice,
) -> Level {
    let mut all = tested.get(pattern).copied().unwrap_or(Level::BOTTOM);
    body.patterns[pattern]
        .for_each_part(|part| all = lattice.join(all, all_tested(body, part, tested, lattice)));
    all
}

/// The first `count`, if it has so many.
fn arrows(scheme: &Scheme, count: usize) -> Option<Vec<Arrow>> {
    let (mut result, mut ports) = (0, Vec::new());
    for _ in 0..count {
        let effect = (scheme.slots[result] == Slot::Function)
            .then(|| result + 1 + Slot::type_length(&scheme.slots[result + 1..]))?;
        ports.push([result + 1, effect]);
        result = effect + 1;
    }
    let input = |port: usize| {
        let flows = &scheme.summary.flows
            [scheme.summary.flows.partition_point(|it| (it.0 as usize) < port)..];
        let outputs = flows.iter().take_while(|it| it.0 as usize == port);
        let goes = outputs
            .map(|it| if it.1 as usize == result { Goes::ToResult } else { Goes::Elsewhere })
            .max();
        let is_stored = scheme.summary.stored.binary_search(&(port as u32, result as u32)).is_ok();
        Input {
            bound: scheme.summary.ports[port].bound,
            goes: if is_stored { Goes::Elsewhere } else { goes.unwrap_or(Goes::Nowhere) },
        }
    };
    Some(
        ports
            .into_iter()
            .map(|[parameter, effect]| Arrow { parameter: input(parameter), effect: input(effect) })
            .collect(),
    )
}

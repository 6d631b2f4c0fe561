//! Extracts what the data-flow analyses of levels take from inference.
//!
//! Those analyses follow variables through commands and know no types. They get the level of each
//! expression, and what each called function does with its arguments, as plain data.
//!
//! ```text
//! total := max total pin   -- the level of `pin`, and that both arguments go to the result
//! ```
//!
//! Nothing is solved here: every level is read from the ranges that inference found.

use la_arena::ArenaMap;
use sfun_dataflow::{Arrow, Goes, Input, Typing};
use sfun_hir::{Body, Db, Expr, ExprId, Item, PatternId, Site, file_lattice, item_body};
use sfun_lattice::{Lattice, Level, Var};

use crate::head::Slot;
use crate::queries::{item_analysis, item_exports};
use crate::result::reason::Rule;
use crate::scheme::form::{Export, Scheme};

/// The levels and arrows of `item`, for the data-flow analyses.
pub fn typing<'db>(db: &'db dyn Db, item: Item<'db>) -> Typing {
    let resolved = item_body(db, item);
    let analysis = item_analysis(db, item);
    let lattice = &*file_lattice(db, item.file(db)).order;
    let body = &*resolved.body;
    let graph = &analysis.graph;
    let ranges = &analysis.ranges;
    let mut typing = Typing::default();
    let within_limit = |level: Level, var: Var| lattice.meet(level, ranges.upper(var));
    for (id, var) in analysis.levels() {
        let least = ranges.lower(var);
        typing.exprs.insert(id, least);
        // The two differ only where the expression is on the way of a leak.
        let allowed = within_limit(least, var);
        if allowed != least {
            typing.excessive.insert(id, allowed);
        }
        if let (Expr::Assign { target, .. }, Some(place)) =
            (&body.exprs[id], analysis.level_written_by(id))
        {
            typing.writes.extend(
                analysis
                    .level_of(*target)
                    .map(|target| (id, within_limit(ranges.lower(target), place))),
            );
        }
    }
    for (name, value) in
        body.locals.iter().filter_map(|(name, _)| Some((name, analysis.value_at(name.into())?)))
    {
        // A local with a type annotation has the level that is written there.
        let mut stated = graph
            .outgoing(value.level)
            .map(|edge| &graph[edge])
            .filter(|edge| edge.reason.rule == Rule::Annotated(name));
        typing.locals.insert(
            name,
            stated.find_map(|edge| edge.to.level()).unwrap_or(ranges.lower(value.level)),
        );
    }
    let mut tested = ArenaMap::new();
    for edge in graph.whole().edges().map(|edge| &graph[edge]) {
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
        resolved.uses.iter().map(|used| &item_exports(db, used.item)[used.binding]).collect();
    let schemes =
        analysis.provenance.instances.values().filter_map(|instance| match instance.used {
            Some((Site::Expr(name), _)) if instance.method.is_none() => {
                Some((name, analysis.provenance.scheme_of(instance, &analysis.bindings, &globals)?))
            }
            _ => None,
        });
    let schemes: ArenaMap<ExprId, &Scheme> = schemes.collect();
    for expr in body.exprs.values() {
        match expr {
            Expr::Match { arms, .. } => typing.tests.extend(
                arms.iter()
                    .map(|arm| (arm.pattern, tested_level(body, arm.pattern, &tested, lattice))),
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

/// The join of the levels that `pattern` and its parts test.
fn tested_level(
    body: &Body,
    pattern: PatternId,
    tested: &ArenaMap<PatternId, Level>,
    lattice: &Lattice,
) -> Level {
    let mut level = tested.get(pattern).copied().unwrap_or(Level::BOTTOM);
    body.patterns[pattern].for_each_part(|part| {
        level = lattice.join(level, tested_level(body, part, tested, lattice))
    });
    level
}

/// What a call with `count` arguments does with each argument and with the program-counter level.
/// `None` if the scheme has fewer arrows.
fn arrows(scheme: &Scheme, count: usize) -> Option<Vec<Arrow>> {
    let mut result = 0;
    let mut ports = Vec::new();
    for _ in 0..count {
        let effect = (scheme.slots[result] == Slot::Function)
            .then(|| result + 1 + Slot::type_length(&scheme.slots[result + 1..]))?;
        ports.push([result + 1, effect]);
        result = effect + 1;
    }
    let input = |port: usize| {
        let flows = &scheme.summary.flows
            [scheme.summary.flows.partition_point(|&(from, _)| (from as usize) < port)..];
        let outputs = flows.iter().take_while(|&&(from, _)| from as usize == port);
        let goes = outputs
            .map(|&(_, to)| if to as usize == result { Goes::ToResult } else { Goes::Elsewhere })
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

//! What the analyses tell an editor. If one runs out of steps, it tells nothing.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Expr, ExprId, Literal, Site};

use crate::analyses::constants::evaluate;
use crate::{
    Analysis, Busy, Command, Constants, Driver, Key, Part, Program, State, Step, Variable,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Remark {
    /// The body of a branch, an arm or a loop never runs.
    Dead(ExprId),
    /// Both branches of an `if` are sure to compute this: the first at `at`, and the second at `again`.
    Twice { text: String, at: ExprId, again: ExprId },
}

pub fn remarks(program: &Program<'_>) -> Vec<Remark> {
    dead(program).into_iter().flatten().chain(twice(program).into_iter().flatten()).collect()
}

/// The value that an expression has, or that a name gets where it is bound or assigned.
pub fn constant_at(program: &Program<'_>, site: Site) -> Option<Literal> {
    let body = program.body;
    let assigned = body.exprs.values().find_map(|it| match *it {
        Expr::Assign { target, value }
            if site == target.into() && matches!(body.exprs[target], Expr::Local(_)) =>
        {
            Some(value.into())
        }
        _ => None,
    });
    let (site, mut found) = (assigned.unwrap_or(site), None);
    observe(program, &Constants(body), |command, before, after| {
        let Command::Step(step) = command else { return };
        if let Step::Assign { variable: Variable::Local(name), value, .. } = step
            && site == (*name).into()
            && found.as_ref().is_none_or(|&(first, _)| first == value.at)
        {
            found = Some((value.at, after.get(*name).cloned()));
        }
        for value in step.values() {
            value.for_each(&mut |part| {
                if site == part.at.into() {
                    found =
                        Some((part.at, evaluate(part, before).filter(|_| before.is_reachable())));
                }
            });
        }
    })?;
    found?.1
}

fn observe<A: Analysis>(
    program: &Program<'_>,
    analysis: &A,
    mut observer: impl FnMut(&Command, &State<A::Fact>, &State<A::Fact>),
) -> Option<()> {
    let mut driver = Driver::new(program, analysis);
    program.functions.iter().try_for_each(|it| driver.run(it, &mut observer)).ok()
}

/// Only the outermost.
fn dead(program: &Program<'_>) -> Option<Vec<Remark>> {
    let mut dead = FxHashSet::default();
    observe(program, &Constants(program.body), |command, before, _| {
        if let &Command::Part(Part::Body(body), _) = command {
            _ = if before.is_reachable() { dead.remove(&body) } else { dead.insert(body) };
        }
    })?;
    let mut dead = Vec::from_iter(dead);
    dead.sort_unstable_by(|a, b| b.cmp(a));
    dead.dedup_by(|inner, outer| *inner >= program.body.first_part(*outer));
    Some(dead.into_iter().map(Remark::Dead).collect())
}

fn twice(program: &Program<'_>) -> Option<Vec<Remark>> {
    let (body, busy) = (program.body, Busy::new(program));
    let mut places: FxHashMap<usize, Vec<ExprId>> = FxHashMap::default();
    busy.computed.iter().for_each(|&(number, at)| places.entry(number).or_default().push(at));
    places.retain(|_, places| (places.sort_unstable(), places.len() > 1).1);
    if places.is_empty() {
        return None;
    }
    let mut starts = FxHashMap::default();
    observe(program, &busy, |command, before, _| {
        if let &Command::Part(Part::Body(body), _) = command {
            starts.insert(body, before.clone());
        }
    })?;
    let mut repeated = Vec::from_iter(
        places.iter().flat_map(|(&number, all)| all.iter().map(move |&at| (at, number))),
    );
    repeated.sort_unstable();
    let (mut found, mut told) = (Vec::new(), FxHashSet::default());
    for expr in body.exprs.values() {
        let &Expr::If { condition, then, otherwise: Some(otherwise) } = expr else { continue };
        let is_busy = |number| {
            [then, otherwise]
                .iter()
                .all(|it| starts.get(it).is_some_and(|it| it.get(Key::Other(number)).is_some()))
        };
        let inside = &repeated[repeated.partition_point(|it| it.0 <= condition)
            ..repeated.partition_point(|it| it.0 <= then)];
        // A whole comes after its parts, and one remark is enough for both.
        let mut covered_from = None;
        for &(at, number) in inside.iter().rev().take(MAX_LOOKED_AT).filter(|it| is_busy(it.1)) {
            let again = places[&number].get(places[&number].partition_point(|&it| it <= then));
            let Some(&again) =
                again.filter(|&&it| it <= otherwise && covered_from.is_none_or(|first| at < first))
            else {
                continue;
            };
            covered_from = Some(body.first_part(at));
            if told.insert((again, number)) && told.insert((at, number)) {
                found.push(Remark::Twice {
                    text: crate::report::plain(busy.text(number), &FxHashSet::default()),
                    at,
                    again,
                });
            }
        }
    }
    Some(found)
}

/// Of the expressions in one branch.
const MAX_LOOKED_AT: usize = 100;

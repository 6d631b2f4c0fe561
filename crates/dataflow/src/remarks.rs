//! What the analyses tell an editor: known values, dead code, and work that both branches do.
//!
//! ```text
//! cost a b c =
//!   let debug = False in
//!   if debug then print a;                     -- `print a` never runs
//!   if c then a * b + 1 else a * b - 1         -- both branches compute `a * b`
//! ```
//!
//! No verdict depends on a remark. So an analysis that runs out of steps just makes none.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Control, ExprId, Literal, Site};

use crate::analyses::constants::evaluate;
use crate::analyses::{Busy, Constants};
use crate::analysis::Analysis;
use crate::driver::Driver;
use crate::program::{Command, Part, Program, Step, Variable, without_name_numbers};
use crate::state::{Key, State};

/// How many repeated expressions of one branch are considered, which keeps nested branches linear.
const MAX_PER_BRANCH: usize = 100;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Remark {
    /// The body of a branch, an arm or a loop never runs.
    Dead(ExprId),
    /// Both branches of an `if` are sure to compute `text`: the first at `at`, the second at
    /// `again`.
    Twice { text: String, at: ExprId, again: ExprId },
}

pub fn remarks(program: &Program<'_>) -> Vec<Remark> {
    let mut remarks = dead_code(program).unwrap_or_default();
    remarks.extend(computed_twice(program).unwrap_or_default());
    remarks
}

/// The value that an expression has, or that a name gets where it is bound or assigned.
pub fn constant_at(program: &Program<'_>, site: Site) -> Option<Literal> {
    let body = program.body;
    // The `x` of `x := 3` is not read, so it stands for the value that is assigned.
    let assigned = body.exprs.iter().find_map(|(id, _)| match body.control(id) {
        Control::Write { local: _, target, value } if site == target.into() => Some(value.into()),
        _ => None,
    });
    let site = assigned.unwrap_or(site);
    // The expression that gives the value, and that value. Each round of a loop overwrites it.
    let mut answer: Option<(ExprId, Option<Literal>)> = None;
    observe(program, &Constants(body), |command, before, after| {
        let Command::Step(step) = command else { return };
        // The first assignment to a local is its declaration, and the later ones do not count.
        if let Step::Assign { variable: Variable::Local(name), value, .. } = step
            && site == (*name).into()
            && answer.as_ref().is_none_or(|&(first, _)| first == value.at)
        {
            answer = Some((value.at, after.get(*name).cloned()));
        }
        for value in step.values() {
            value.for_each(&mut |part| {
                if site == part.at.into() {
                    let constant = evaluate(part, before).filter(|_| before.is_reachable());
                    answer = Some((part.at, constant));
                }
            });
        }
    })?;
    answer.and_then(|(_, constant)| constant)
}

/// Runs `analysis` on every function. `None` if it runs out of steps.
fn observe<A: Analysis>(
    program: &Program<'_>,
    analysis: &A,
    mut observer: impl FnMut(&Command, &State<A::Fact>, &State<A::Fact>),
) -> Option<()> {
    let mut driver = Driver::new(program, analysis);
    program.functions.iter().try_for_each(|function| driver.run(function, &mut observer)).ok()
}

/// The bodies that never run, without those that lie inside another such body.
fn dead_code(program: &Program<'_>) -> Option<Vec<Remark>> {
    let mut dead = FxHashSet::default();
    observe(program, &Constants(program.body), |command, before, _| {
        if let &Command::Part(Part::Body(body), _) = command {
            // A branch that is dead in the first round of a loop may come alive in a later one.
            if before.is_reachable() {
                dead.remove(&body);
            } else {
                dead.insert(body);
            }
        }
    })?;
    // In descending order, an expression is followed directly by its parts.
    let mut dead = Vec::from_iter(dead);
    dead.sort_unstable_by(|a, b| b.cmp(a));
    dead.dedup_by(|inner, outer| *inner >= program.body.first_part(*outer));
    Some(dead.into_iter().map(Remark::Dead).collect())
}

/// The expressions that are very busy at the start of both branches of an `if`, and occur in both.
fn computed_twice(program: &Program<'_>) -> Option<Vec<Remark>> {
    let body = program.body;
    let busy = Busy::new(program);
    // By the number that `busy` gives an expression, the sorted places where it is computed.
    let mut places: FxHashMap<usize, Vec<ExprId>> = FxHashMap::default();
    for &(number, at) in &busy.computed {
        places.entry(number).or_default().push(at);
    }
    places.retain(|_, places| places.len() > 1);
    if places.is_empty() {
        return None;
    }
    places.values_mut().for_each(|places| places.sort_unstable());
    let mut repeated = Vec::new();
    for (&number, places) in &places {
        repeated.extend(places.iter().map(|&at| (at, number)));
    }
    repeated.sort_unstable();

    let mut busy_at_start = FxHashMap::default();
    observe(program, &busy, |command, before, _| {
        if let &Command::Part(Part::Body(body), _) = command {
            busy_at_start.insert(body, before.clone());
        }
    })?;

    let mut remarks = Vec::new();
    let mut reported = FxHashSet::default();
    for (id, _) in body.exprs.iter() {
        let Control::Branch { condition, then, otherwise: Some(otherwise) } = body.control(id)
        else {
            continue;
        };
        let is_busy_in = |branch: ExprId, number| {
            busy_at_start.get(&branch).is_some_and(|state| state.get(Key::Other(number)).is_some())
        };
        // An expression is numbered after its parts, so the first branch is
        // `condition < at <= then`.
        let after = |end: ExprId| repeated.partition_point(|&(at, _)| at <= end);
        let in_first_branch = &repeated[after(condition)..after(then)];
        // A remark on `a * b + c` is enough for its part `a * b`, which this order meets later.
        let mut covered_from = None;
        for &(at, number) in in_first_branch.iter().rev().take(MAX_PER_BRANCH) {
            let is_covered = covered_from.is_some_and(|first| at >= first);
            if is_covered || !is_busy_in(then, number) || !is_busy_in(otherwise, number) {
                continue;
            }
            let places = &places[&number];
            let next = places.get(places.partition_point(|&place| place <= then));
            let Some(&again) = next.filter(|&&place| place <= otherwise) else { continue };
            covered_from = Some(body.first_part(at));
            if reported.insert((again, number)) && reported.insert((at, number)) {
                let text = without_name_numbers(busy.text(number), &FxHashSet::default());
                remarks.push(Remark::Twice { text, at, again });
            }
        }
    }
    Some(remarks)
}

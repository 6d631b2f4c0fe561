//! Finds the invariant of each loop: the levels and types of the variables before each test.
//!
//! Inference has a level for a `var` only where the variable is named, but the verifier needs one
//! at the head of the loop. A forward data-flow analysis joins the assignments that reach it.
//!
//! ```text
//! var sum = 0 in
//! while sum < 9 do sum := sum + step done   -- `sum` has the join of its two assignments
//! ```
//!
//! The level of each assignment comes from inference, so this analysis adds no flow of its own. An
//! invariant lists only the variables that its loop assigns.

use std::collections::BTreeSet;

use la_arena::{ArenaMap, RawIdx};
use sfun_certificate::format::Loop;
use sfun_certificate::number;
use sfun_dataflow::{Analysis, Condition, Direction, Driver, Program, State, Step, Variable};
use sfun_hir::{Body, Control, Expr, ExprId, LocalKind, Statement};
use sfun_lattice::{Exhausted, Level};

use super::solution::{Solution, name};
use super::writer::Writer;
use crate::Outcome;
use crate::solver::types::Annotated;

/// What some assignments give a variable together.
#[derive(Clone, PartialEq)]
struct Join {
    /// With `atoms`, the join of their levels.
    level: Level,
    atoms: BTreeSet<usize>,
    /// The members of the union of their types, as they are spelled.
    types: BTreeSet<String>,
}

/// The analysis that gives each variable the join of the assignments that reach a point.
struct Assigned<'a> {
    solution: &'a Solution<'a>,
    /// For each value that a flow-sensitive variable is given, what the variable then has.
    versions: ArenaMap<ExprId, Join>,
}

impl Analysis for Assigned<'_> {
    type Fact = Join;

    const DIRECTION: Direction = Direction::Forward;

    fn step(&self, step: &Step, state: &mut State<Join>) {
        match step {
            Step::Assign { variable: variable @ Variable::Local(_), value, .. }
                if let Some(version) = self.versions.get(value.at) =>
            {
                state.set(*variable, Some(version.clone()));
            }
            Step::Forget(variables) => {
                variables.iter().for_each(|&variable| state.set(variable, None))
            }
            _ => {}
        }
    }

    fn assume(&self, condition: &Condition, outcome: bool, _: u32, state: &mut State<Join>) {
        // No assignment arrives from a branch that a missing permission rules out.
        if let Condition::Is(value, wanted) = condition
            && self
                .solution
                .analysis
                .typed
                .decided
                .get(value.at)
                .is_some_and(|decided| (decided == wanted) != outcome)
        {
            *state = State::unreachable();
        }
    }

    fn merge(&self, a: Option<&Join>, b: Option<&Join>) -> Option<Join> {
        a.into_iter().chain(b).cloned().reduce(|first, second| Join {
            level: self.solution.lattice.join(first.level, second.level),
            atoms: &first.atoms | &second.atoms,
            types: &first.types | &second.types,
        })
    }
}

/// Maps each value that is given to a flow-sensitive variable to the variable's type afterwards.
fn versions(
    body: &Body,
    analysis: &crate::Analysis,
    program: &Program<'_>,
) -> ArenaMap<ExprId, Annotated> {
    let is_flow_sensitive = |name: sfun_hir::LocalId| {
        body.locals[name].kind == LocalKind::Variable && !program.with_one_level.contains(&name)
    };
    let mut versions = ArenaMap::new();
    for (id, expr) in body.exprs.iter() {
        match *expr {
            Expr::Assign { target, value }
                if let Expr::Local(name) = body.exprs[target]
                    && is_flow_sensitive(name) =>
            {
                let written = analysis.value_at(target.into()).zip(analysis.level_written_by(id));
                versions
                    .extend(written.map(|(shown, level)| (value, Annotated { level, ..shown })));
            }
            Expr::Block { ref statements, .. } => {
                versions.extend(statements.iter().filter_map(|statement| match *statement {
                    Statement::Var { name, value, .. } if is_flow_sensitive(name) => {
                        Some((value, analysis.value_at(name.into())?))
                    }
                    _ => None,
                }))
            }
            _ => {}
        }
    }
    versions
}

impl Writer<'_, '_> {
    /// Writes the invariant of each loop that inference has typed.
    pub(super) fn invariants(&mut self) -> Outcome<()> {
        let solution = self.solution;
        let body = self.solution.body;
        let loops = body.exprs.iter().filter_map(|(id, _)| {
            if let Control::Loop { condition, .. } = body.control(id) {
                Some((id, condition))
            } else {
                None
            }
        });
        let loops = Vec::from_iter(
            loops.filter(|&(_, condition)| solution.analysis.level_of(condition).is_some()),
        );
        if loops.is_empty() {
            return Ok(());
        }
        let program = Program::of(self.db, self.item);
        let mut assigned = Assigned { solution, versions: ArenaMap::new() };
        for (at, &Annotated { ty, level }) in versions(body, solution.analysis, &program).iter() {
            let types = BTreeSet::from([self.ty(ty, at)?]);
            let (level, atoms) =
                (solution.analysis.ranges.lower(level), solution.atoms_of(level, at));
            assigned.versions.insert(at, Join { level, atoms: atoms.collect(), types });
        }
        let mut driver = Driver::new(&program, &assigned);
        program
            .functions
            .iter()
            .try_for_each(|function| driver.run(function, &mut |_, _, _| {}))
            .map_err(|_| Exhausted)?;
        for (id, condition) in loops {
            // Expressions are numbered after their parts, so those of a loop are consecutive.
            let inside = (number(body.first_part(id))..number(id))
                .map(|index| &body.exprs[ExprId::from_raw(RawIdx::from(index))]);
            let targets = inside.filter_map(|expr| match *expr {
                Expr::Assign { target, .. } if let Expr::Local(name) = body.exprs[target] => {
                    Some(name)
                }
                _ => None,
            });
            let condition = solution.analysis.level_of(condition).map(|var| self.level(var, id));
            let mut claims = Loop { condition: condition.unwrap_or_default(), ..Loop::default() };
            for local in BTreeSet::from_iter(targets) {
                let invariant = driver.invariant(id).and_then(|invariant| invariant.get(local));
                let Some(Join { level, atoms, types }) = invariant else { continue };
                let variable = body.locals[local].name.to_string();
                // With one type at the head of the loop, the variable has that on the way in too.
                if types.len() > 1 {
                    let members = Vec::from_iter(types.iter().map(String::as_str));
                    claims.types.insert(variable.clone(), members.join("|"));
                }
                claims
                    .variables
                    .insert(variable, self.join(*level, atoms.iter().copied().map(name)));
            }
            self.claims.loops.insert(number(id), claims);
        }
        Ok(())
    }
}

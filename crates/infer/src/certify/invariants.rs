//! Finds the invariant of each loop: the levels of the variables before each test of its condition.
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
use sfun_lattice::{Exhausted, Level, Var};

use super::solution::{Solution, name};
use super::writer::Writer;
use crate::Outcome;

/// A level in a certificate: the join of a constant and of a set of atoms.
type Join = (Level, BTreeSet<usize>);

/// The analysis that gives each variable the join of the assignments that reach a point.
struct Assigned<'a> {
    solution: &'a Solution<'a>,
    /// For each value that a flow-sensitive variable is given, the level that it then has.
    versions: ArenaMap<ExprId, Var>,
}

impl Analysis for Assigned<'_> {
    type Fact = Join;

    const DIRECTION: Direction = Direction::Forward;

    fn step(&self, step: &Step, state: &mut State<Join>) {
        match step {
            Step::Assign { variable: variable @ Variable::Local(_), value, .. }
                if let Some(&var) = self.versions.get(value.at) =>
            {
                state.set(
                    *variable,
                    Some((
                        self.solution.analysis.ranges.lower(var),
                        self.solution.atoms_of(var, value.at).collect(),
                    )),
                );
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
        a.into_iter().chain(b).cloned().reduce(|(level, atoms), (other_level, other_atoms)| {
            (self.solution.lattice.join(level, other_level), &atoms | &other_atoms)
        })
    }
}

/// Maps each value that is given to a flow-sensitive variable to the variable's level afterwards.
fn versions(
    body: &Body,
    analysis: &crate::Analysis,
    program: &Program<'_>,
) -> ArenaMap<ExprId, Var> {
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
                versions.extend(analysis.level_written_by(id).map(|level| (value, level)));
            }
            Expr::Block { ref statements, .. } => {
                versions.extend(statements.iter().filter_map(|statement| match *statement {
                    Statement::Var { name, value, .. } if is_flow_sensitive(name) => {
                        Some((value, analysis.value_at(name.into())?.level))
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
        let assigned = Assigned { solution, versions: versions(body, solution.analysis, &program) };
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
            let variables = BTreeSet::from_iter(targets).into_iter().filter_map(|local| {
                let (level, atoms) = driver.invariant(id)?.get(local)?;
                Some((
                    body.locals[local].name.to_string(),
                    self.join(*level, atoms.iter().copied().map(name)),
                ))
            });
            let condition = solution
                .analysis
                .level_of(condition)
                .map(|var| self.level(var, id))
                .unwrap_or_default();
            let claims = Loop { condition, variables: variables.collect() };
            self.claims.loops.insert(number(id), claims);
        }
        Ok(())
    }
}

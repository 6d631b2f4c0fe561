//! The levels of the variables before each test of a loop. Inference has them only where a variable
//! is named, so they are the join of the assignments that reach the loop.

use std::collections::BTreeSet;

use la_arena::{ArenaMap, RawIdx};
use sfun_certificate::format::Loop;
use sfun_certificate::number;
use sfun_dataflow::{Analysis, Condition, Direction, Driver, Program, State, Step, Variable};
use sfun_hir::{Body, Expr, ExprId, LocalKind, Statement};
use sfun_lattice::{Exhausted, Level, Var};

use super::solution::{Solution, name};
use super::writer::Writer;
use crate::inference::Outcome;

/// A constant, and atoms.
type Join = (Level, BTreeSet<usize>);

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
            Step::Forget(variables) => variables.iter().for_each(|&it| state.set(it, None)),
            _ => {}
        }
    }

    fn assume(&self, condition: &Condition, outcome: bool, _: u32, state: &mut State<Join>) {
        if let Condition::Is(value, wanted) = condition
            && self
                .solution
                .analysis
                .decided
                .get(value.at)
                .is_some_and(|it| (it == wanted) != outcome)
        {
            *state = State::unreachable();
        }
    }

    fn merge(&self, a: Option<&Join>, b: Option<&Join>) -> Option<Join> {
        a.into_iter()
            .chain(b)
            .cloned()
            .reduce(|a, b| (self.solution.lattice.join(a.0, b.0), &a.1 | &b.1))
    }
}

fn versions(
    body: &Body,
    analysis: &crate::Analysis,
    program: &Program<'_>,
) -> ArenaMap<ExprId, Var> {
    let is_followed = |name: sfun_hir::LocalId| {
        body.locals[name].kind == LocalKind::Variable && !program.with_one_level.contains(&name)
    };
    let mut found = ArenaMap::new();
    for (id, expr) in body.exprs.iter() {
        match *expr {
            Expr::Assign { target, value } if matches!(body.exprs[target], Expr::Local(name) if is_followed(name)) =>
            {
                found.extend(analysis.level_written_by(id).map(|it| (value, it)));
            }
            Expr::Block { ref statements, .. } => {
                found.extend(statements.iter().filter_map(|statement| match *statement {
                    Statement::Var { name, value, .. } if is_followed(name) => {
                        Some((value, analysis.value_at(name.into())?.level))
                    }
                    _ => None,
                }))
            }
            _ => {}
        }
    }
    found
}

impl Writer<'_, '_> {
    pub(super) fn invariants(&mut self) -> Outcome<()> {
        let (solution, body) = (self.solution, self.solution.body);
        let loops = body.exprs.iter().filter_map(|(id, it)| {
            if let Expr::While { condition, .. } = it { Some((id, *condition)) } else { None }
        });
        let loops = Vec::from_iter(loops.filter(|it| solution.analysis.level_of(it.1).is_some()));
        if loops.is_empty() {
            return Ok(());
        }
        let program = Program::of(self.db, self.item);
        let assigned = Assigned { solution, versions: versions(body, solution.analysis, &program) };
        let mut driver = Driver::new(&program, &assigned);
        program
            .functions
            .iter()
            .try_for_each(|it| driver.run(it, &mut |_, _, _| {}))
            .map_err(|_| Exhausted)?;
        for (id, condition) in loops {
            let inside = (number(body.first_part(id))..number(id))
                .map(|it| &body.exprs[ExprId::from_raw(RawIdx::from(it))]);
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
                .map(|it| self.level(it, id))
                .unwrap_or_default();
            let claims = Loop { condition, variables: variables.collect() };
            self.claims.loops.insert(number(id), claims);
        }
        Ok(())
    }
}

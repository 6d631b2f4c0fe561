//! By how much one round of a loop changes each variable.
//!
//! Inner loops come first, and what any number of their rounds does follows from that. So nothing is
//! iterated, and a verifier can run this too.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{BinaryOp, Body, Expr, ExprId, Literal, LocalId, Pattern, Statement, UnaryOp};
use sfun_levels::{Budget, Exhausted};

use crate::{
    Analysis, Command, Direction, Driver, Failure, Form, Program, State, Step, Stride, Value,
    Variable,
};

/// For each loop, the locals that it assigns, each with its change in one round if that is known.
pub type Counters = FxHashMap<ExprId, Vec<(LocalId, Option<Stride>)>>;

/// What `base` was when the round started, or 0, plus one of `distance`.
#[derive(Clone, Copy, PartialEq)]
struct Offset {
    base: Option<LocalId>,
    distance: Stride,
}

const UNKNOWN: Offset = Offset { base: None, distance: Stride::ANY };

impl Offset {
    /// All that it says of the value itself.
    fn absolute(self) -> Stride {
        if self.base.is_some() { Stride::ANY } else { self.distance }
    }
}

struct Strides<'a> {
    ranges: &'a ArenaMap<ExprId, Stride>,
    inner: &'a Counters,
}

impl Strides<'_> {
    fn evaluate(&self, value: &Value, state: &State<Offset>) -> Offset {
        let plain = |distance| Offset { base: None, distance };
        match &value.form {
            Form::Read(variable) if let Some(&known) = state.get(*variable) => known,
            Form::Unary(UnaryOp::Negate, operand) => {
                plain(self.evaluate(operand, state).absolute().times(-1))
            }
            Form::Chain(first, rest) => {
                rest.iter().fold(self.evaluate(first, state), |left, &(op, ref right)| {
                    let right = self.evaluate(right, state);
                    match op {
                        BinaryOp::Add if left.base.is_none() => {
                            Offset { distance: right.distance.plus(left.distance), ..right }
                        }
                        BinaryOp::Add | BinaryOp::Subtract => Offset {
                            distance: operate(op, left.distance, right.absolute()),
                            ..left
                        },
                        _ => plain(operate(op, left.absolute(), right.absolute())),
                    }
                })
            }
            _ => plain(self.ranges[value.at]),
        }
    }
}

impl Analysis for Strides<'_> {
    type Fact = Offset;

    const DIRECTION: Direction = Direction::Forward;

    fn step(&self, step: &Step, state: &mut State<Offset>) {
        let value = match step {
            Step::Assign { value, .. } => {
                Some(self.evaluate(value, state)).filter(|&it| it != UNKNOWN)
            }
            Step::Forget(variables) => return variables.iter().for_each(|&it| state.set(it, None)),
            _ => None,
        };
        step.target().into_iter().for_each(|it| state.set(it, value));
    }

    fn merge(&self, a: Option<&Offset>, b: Option<&Offset>) -> Option<Offset> {
        let (a, b) = a.zip(b).filter(|(a, b)| a.base == b.base)?;
        Some(Offset { distance: a.distance.join(b.distance), ..*a })
    }

    fn skip_ahead(&self, at: ExprId, state: &mut State<Offset>) {
        for &(name, change) in &self.inner[&at] {
            let later = state.get(name).zip(change).map(|(own, change)| Offset {
                distance: own.distance.plus(change.repeated()),
                ..*own
            });
            state.set(name, later);
        }
    }
}

pub fn counters(program: &Program<'_>, budget: &mut Budget) -> Result<Counters, Exhausted> {
    let (ranges, mut found, mut loops) = (ranges(program.body), Counters::default(), Vec::new());
    program.for_each_command(|it| loops.extend(matches!(it, Command::Loop { .. }).then_some(it)));
    for &command in loops.iter().rev() {
        let Command::Loop { at, depth, test, body, .. } = command else { continue };
        let (mut start, mut assigned, mut inner, mut size) =
            (State::empty(), Vec::new(), FxHashMap::default(), 0);
        command.for_each(&mut |it| {
            size += 1;
            match it {
                // Its variable is declared outside the loop.
                Command::Step(Step::Assign { variable: Variable::Local(name), guards, .. })
                    if guards.contains(depth) =>
                {
                    assigned.push(*name)
                }
                Command::Loop { at, .. } => _ = inner.insert(*at, Vec::new()),
                _ => {}
            }
        });
        budget.spend(size)?;
        assigned.sort_unstable();
        assigned.dedup();
        assigned.iter().for_each(|&it| {
            start.set(it, Some(Offset { base: Some(it), distance: Stride::exactly(0) }))
        });
        let analysis = Strides { ranges: &ranges, inner: &found };
        let mut driver = Driver::new(program, &analysis).checking(inner).spending(budget.clone());
        let end = [&test.prelude, body]
            .into_iter()
            .try_fold(start, |state, it| driver.sequence(it, state, &mut |_, _, _| {}));
        *budget = driver.into_budget();
        let end = match end {
            Err(Failure::Exhausted) => return Err(Exhausted),
            other => other.unwrap_or(State::empty()),
        };
        let change = |name| end.get(name).filter(|it| it.base == Some(name)).map(|it| it.distance);
        found.insert(*at, assigned.into_iter().map(|name| (name, change(name))).collect());
    }
    Ok(found)
}

/// What each expression can be, by way of the locals that are never assigned.
fn ranges(body: &Body) -> ArenaMap<ExprId, Stride> {
    let mut values = ArenaMap::new();
    for expr in body.exprs.values() {
        let Expr::Block { statements, .. } = expr else { continue };
        values.extend(statements.iter().filter_map(|statement| match *statement {
            Statement::Let { pattern, value, .. }
                if let Pattern::Name(name) = body.patterns[pattern] =>
            {
                Some((name, value))
            }
            Statement::Var { name, value, .. } => Some((name, value)),
            _ => None,
        }));
    }
    for expr in body.exprs.values() {
        if let Expr::Assign { target, .. } = *expr
            && let Expr::Local(name) = body.exprs[target]
        {
            values.remove(name);
        }
    }
    let mut found: ArenaMap<ExprId, Stride> = ArenaMap::new();
    for (id, expr) in body.exprs.iter() {
        let range = match *expr {
            Expr::Literal(Literal::Int(value)) => Stride::exactly(value),
            Expr::Local(name) => values.get(name).map_or(Stride::ANY, |&it| found[it]),
            Expr::Unary { op: UnaryOp::Negate, operand } => found[operand].times(-1),
            Expr::Chain { first, ref rest } => {
                rest.iter().fold(found[first], |left, &(op, right)| operate(op, left, found[right]))
            }
            Expr::If { then, otherwise: Some(otherwise), .. } => found[then].join(found[otherwise]),
            _ => Stride::ANY,
        };
        found.insert(id, range);
    }
    found
}

fn operate(op: BinaryOp, left: Stride, right: Stride) -> Stride {
    match (op, left.as_constant(), right.as_constant()) {
        (_, Some(a), Some(b)) if let Some(Literal::Int(value)) = op.on_integers(a, b) => {
            Stride::exactly(value)
        }
        (BinaryOp::Add, ..) => left.plus(right),
        (BinaryOp::Subtract, ..) => left.plus(right.times(-1)),
        (BinaryOp::Multiply, Some(factor), _) => right.times(factor),
        (BinaryOp::Multiply, _, Some(factor)) => left.times(factor),
        (BinaryOp::Remainder, _, Some(divisor @ 1..)) => {
            Stride { low: Some(0), high: Some(divisor - 1), ..Stride::ANY }
        }
        _ => Stride::ANY,
    }
}

//! Finds by how much one round of a loop changes each variable. Proofs build invariants from that.
//!
//! ```text
//! while i < n do
//!   i := i + 2;                        i changes by 2
//!   if c then hits := hits + 1;        hits by 0 or 1
//!   x := x * x                         x by an unknown amount
//! done
//! ```
//!
//! One round is run forward, with each value written as a variable's value at the start of the
//! round plus a [`Stride`].
//!
//! Invariant: inner loops are summarised before outer ones, and the effect of any number of their
//! rounds follows from the summary. So no fixed point is sought, and a verifier can run this too.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{
    BinaryOp, Body, Control, Expr, ExprId, Literal, LocalId, Pattern, Statement, UnaryOp,
};
use sfun_levels::{Budget, Exhausted};

use crate::analysis::{Analysis, Direction};
use crate::driver::{Driver, Failure};
use crate::program::{Command, Form, Program, Step, Value, Variable};
use crate::state::State;
use crate::stride::Stride;

/// For each loop, the locals from outside it that it assigns, each with its change in one round if
/// that is known.
pub type Counters = FxHashMap<ExprId, Vec<(LocalId, Option<Stride>)>>;

/// The value that `base` had when the round started, or 0 without a base, plus a member of
/// `distance`.
#[derive(Clone, Copy, PartialEq)]
struct Offset {
    base: Option<LocalId>,
    distance: Stride,
}

const UNKNOWN: Offset = Offset { base: None, distance: Stride::ANY };

impl Offset {
    /// What is known of the value without reference to a base.
    fn absolute(self) -> Stride {
        if self.base.is_some() { Stride::ANY } else { self.distance }
    }
}

struct Strides<'a> {
    /// The values that each expression can have in any round.
    ranges: &'a ArenaMap<ExprId, Stride>,
    /// The loops that are already summarised.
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
                        // `1 + i` keeps the base of its right operand.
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
                Some(self.evaluate(value, state)).filter(|&offset| offset != UNKNOWN)
            }
            Step::Forget(variables) => {
                return variables.iter().for_each(|&variable| state.set(variable, None));
            }
            Step::Operate { .. } | Step::Receive(_) | Step::Give(_) | Step::Discard(_) => None,
        };
        if let Some(target) = step.target() {
            state.set(target, value);
        }
    }

    fn merge(&self, a: Option<&Offset>, b: Option<&Offset>) -> Option<Offset> {
        let (a, b) = a.zip(b).filter(|(a, b)| a.base == b.base)?;
        Some(Offset { distance: a.distance.join(b.distance), ..*a })
    }

    fn skip_ahead(&self, at: ExprId, state: &mut State<Offset>) {
        for &(name, change) in &self.inner[&at] {
            let later = state.get(name).zip(change).map(|(entry, change)| Offset {
                distance: entry.distance.plus(change.repeated()),
                ..*entry
            });
            state.set(name, later);
        }
    }
}

pub fn counters(program: &Program<'_>, budget: &mut Budget) -> Result<Counters, Exhausted> {
    let ranges = ranges(program.body);
    let mut loops = Vec::new();
    program.for_each_command(|command| {
        if let Command::Loop { at, depth, size: _, test, body } = command {
            loops.push((command, *at, *depth, [&test.prelude, body]));
        }
    });
    let mut counters = Counters::default();
    // A loop is listed before the loops inside it.
    for (command, at, depth, round) in loops.into_iter().rev() {
        let mut assigned = Vec::new();
        // `skip_ahead` supplies the invariant of an inner loop, so the driver is given no changes.
        let mut patches = FxHashMap::default();
        let mut size = 0;
        command.for_each(&mut |inner| {
            size += 1;
            // The loop's condition is among the guards only if the variable is declared outside.
            if let Command::Step(Step::Assign { variable: Variable::Local(name), guards, .. }) =
                inner
                && guards.contains(&depth)
            {
                assigned.push(*name);
            } else if let Command::Loop { at, .. } = inner {
                patches.insert(*at, Vec::new());
            }
        });
        budget.spend(size)?;
        assigned.sort_unstable();
        assigned.dedup();

        let mut start = State::empty();
        for &name in &assigned {
            start.set(name, Some(Offset { base: Some(name), distance: Stride::exactly(0) }));
        }
        let analysis = Strides { ranges: &ranges, inner: &counters };
        let mut driver = Driver::new(program, &analysis).checking(patches).spending(budget.clone());
        let end = round
            .into_iter()
            .try_fold(start, |state, commands| driver.sequence(commands, state, &mut |_, _, _| {}));
        *budget = driver.into_budget();
        let end = match end {
            Ok(end) => end,
            Err(Failure::Exhausted) => return Err(Exhausted),
            // The summary of an inner loop was not confirmed, so no change is known.
            Err(Failure::WrongInvariant(_)) => State::empty(),
        };
        let change = |name| {
            end.get(name).filter(|offset| offset.base == Some(name)).map(|offset| offset.distance)
        };
        counters.insert(at, assigned.into_iter().map(|name| (name, change(name))).collect());
    }
    Ok(counters)
}

/// The values that each expression can have. This lets `let step = 2 in while … i := i + step`
/// count in twos, although `step` is bound outside the round.
fn ranges(body: &Body) -> ArenaMap<ExprId, Stride> {
    let definitions = definitions(body);
    let mut ranges: ArenaMap<ExprId, Stride> = ArenaMap::new();
    for (id, expr) in body.exprs.iter() {
        let range = match *expr {
            Expr::Literal(Literal::Int(value)) => Stride::exactly(value),
            Expr::Local(name) => definitions.get(name).map_or(Stride::ANY, |&value| ranges[value]),
            Expr::Unary { op: UnaryOp::Negate, operand } => ranges[operand].times(-1),
            Expr::Chain { first, ref rest } => rest
                .iter()
                .fold(ranges[first], |left, &(op, right)| operate(op, left, ranges[right])),
            _ if let Control::Branch { condition: _, then, otherwise: Some(otherwise) } =
                body.control(id) =>
            {
                ranges[then].join(ranges[otherwise])
            }
            // Knowing nothing is right for any construct.
            _ => Stride::ANY,
        };
        ranges.insert(id, range);
    }
    ranges
}

/// The expression that defines each local which a statement binds and nothing assigns.
fn definitions(body: &Body) -> ArenaMap<LocalId, ExprId> {
    let mut definitions = ArenaMap::new();
    let mut assigned = Vec::new();
    let defined = |statement: &Statement| match *statement {
        Statement::Let { pattern, ty: _, value }
            if let Pattern::Name(name) = body.patterns[pattern] =>
        {
            Some((name, value))
        }
        Statement::Var { name, ty: _, value } => Some((name, value)),
        Statement::Let { pattern: _, ty: _, value: _ } | Statement::Discard(_) => None,
    };
    for (id, _) in body.exprs.iter() {
        match body.control(id) {
            Control::Sequence { statements, result: _ } => {
                definitions.extend(statements.iter().filter_map(defined));
            }
            Control::Write { local, target: _, value: _ } => assigned.push(local),
            Control::Operation(_)
            | Control::Read(_)
            | Control::Branch { condition: _, then: _, otherwise: _ }
            | Control::Match { subject: _, arms: _ }
            | Control::ShortCircuit { operands: _, decisive: _ }
            | Control::Loop { condition: _, invariants: _, body: _ }
            | Control::Closure { parameters: _, body: _, first_local: _ }
            | Control::Claim(_) => {}
        }
    }
    for local in assigned {
        definitions.remove(local);
    }
    definitions
}

/// A stride that contains `a op b` for all members `a` of `left` and `b` of `right`.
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

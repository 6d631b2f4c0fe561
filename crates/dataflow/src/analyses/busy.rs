//! Very busy expressions (section 4.2 of Laud et al.), a backward analysis. An expression is *very
//! busy* at a point if every path from there computes it before one of its variables changes.
//!
//! ```text
//! if c then print (a + b) else x := a + b        `a + b` is busy before the `if`
//! if c then print (a + b) else a := 0            here it is not
//! ```
//!
//! Only expressions of operators, literals and names that no call can change are considered.
//!
//! Invariant: an expression is identified by its text, in which each name is made unique. So equal
//! texts are equal expressions.

use std::ops::Range;

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{Expr, ExprId, Literal, LocalId};

use crate::analysis::{Analysis, Direction, Notation};
use crate::program::{Command, Form, Program, Step, Value, Variable};
use crate::state::{Key, State};

/// A longer expression is never said to be busy.
const MAX_TEXT_BYTES: usize = 200;
/// Only so many expressions with one variable are followed, as assigning it has to visit them all.
const MAX_PER_VARIABLE: usize = 500;

pub struct Busy {
    /// The text of each expression. Its index here is its *number*, and its [`Key::Other`].
    texts: Vec<String>,
    numbers: FxHashMap<String, usize>,
    /// For each local, the numbers of the expressions that contain it.
    containing: ArenaMap<LocalId, Vec<usize>>,
    /// The number and place of each expression that is computed whenever its step runs. The place
    /// of `a + b` in `a + b + c` is the whole chain.
    pub(crate) computed: Vec<(usize, ExprId)>,
    /// For each compound value of a step, its entries in `computed`.
    by_value: ArenaMap<ExprId, Range<usize>>,
}

/// The text of an expression, and the locals that occur in it.
struct Spelled {
    text: String,
    variables: Vec<LocalId>,
}

impl Busy {
    pub fn new(program: &Program<'_>) -> Busy {
        let mut busy = Busy {
            texts: Vec::new(),
            numbers: FxHashMap::default(),
            containing: ArenaMap::new(),
            computed: Vec::new(),
            by_value: ArenaMap::new(),
        };
        program.for_each_command(|command| {
            let Command::Step(step) = command else { return };
            for value in step.values().iter().filter(|value| is_compound(value)) {
                let start = busy.computed.len();
                busy.spell(program, value, true);
                busy.by_value.insert(value.at, start..busy.computed.len());
            }
        });
        busy
    }

    pub(crate) fn text(&self, number: usize) -> &str {
        &self.texts[number]
    }

    /// Spells `value` and records its compound parts. `None` if it has a part that is not followed.
    /// `is_computed` says whether `value` is sure to be evaluated when its step runs.
    fn spell(
        &mut self,
        program: &Program<'_>,
        value: &Value,
        is_computed: bool,
    ) -> Option<Spelled> {
        let atom = |text: String, variable: Option<LocalId>| {
            Some(Spelled { text, variables: Vec::from_iter(variable) })
        };
        let operand = |this: &mut Self, operand: &Value, is_computed: bool| {
            let spelled = this.spell(program, operand, is_computed)?;
            let text = if matches!(operand.form, Form::Chain(..)) {
                format!("({})", spelled.text)
            } else {
                spelled.text
            };
            Some(Spelled { text, ..spelled })
        };
        match (&value.form, &program.body.exprs[value.at]) {
            (Form::Literal(literal), _) if *literal != Literal::Unit => {
                atom(literal.to_string(), None)
            }
            (&Form::Read(Variable::Local(name)), _)
            | (Form::Outside { can_change: false }, &Expr::Local(name)) => {
                atom(program.unique_name(name), Some(name))
            }
            // No local has the number 0, so this cannot be confused with a local of the same name.
            (Form::Outside { can_change: false }, _) => {
                atom(format!("{}#0", program.body.name_of(value.at)?), None)
            }
            (Form::Unary(op, inner), _) => {
                let mut spelled = operand(self, inner, is_computed)?;
                spelled.text.insert_str(0, op.prefix());
                // A negative number is no computation.
                self.record(
                    spelled,
                    value.at,
                    is_computed && !matches!(inner.form, Form::Literal(_)),
                )
            }
            (Form::Chain(first, rest), _) => {
                rest.iter().fold(operand(self, first, is_computed), |left, (op, right)| {
                    // `ok && a < b` may skip `a < b`.
                    let right =
                        operand(self, right, is_computed && op.decisive_operand().is_none());
                    let (mut left, right) = left.zip(right)?;
                    left.text = format!("{} {} {}", left.text, op.symbol(), right.text);
                    left.variables.extend(right.variables);
                    self.record(left, value.at, is_computed)
                })
            }
            _ => None,
        }
    }

    /// Numbers the expression if it is new, and records that `at` computes it. `None` if it is too
    /// long, and so is every expression around it.
    fn record(&mut self, spelled: Spelled, at: ExprId, is_computed: bool) -> Option<Spelled> {
        if spelled.text.len() > MAX_TEXT_BYTES {
            return None;
        }
        if !is_computed {
            return Some(spelled);
        }
        let has_room = |&name: &LocalId| {
            self.containing.get(name).is_none_or(|numbers| numbers.len() < MAX_PER_VARIABLE)
        };
        if !self.numbers.contains_key(&spelled.text) && spelled.variables.iter().all(has_room) {
            let number = self.texts.len();
            for &name in &spelled.variables {
                self.containing.entry(name).or_default().push(number);
            }
            self.numbers.insert(spelled.text.clone(), number);
            self.texts.push(spelled.text.clone());
        }
        if let Some(&number) = self.numbers.get(&spelled.text) {
            self.computed.push((number, at));
        }
        Some(spelled)
    }
}

fn is_compound(value: &Value) -> bool {
    matches!(value.form, Form::Unary(..) | Form::Chain(..))
}

impl Analysis for Busy {
    type Fact = ();

    const DIRECTION: Direction = Direction::Backward;

    fn step(&self, step: &Step, state: &mut State<()>) {
        // The write comes first, going backward: `a + 1` is busy before `a := a + 1`.
        if let Some(Variable::Local(name)) = step.target() {
            for &number in self.containing.get(name).into_iter().flatten() {
                state.set(Key::Other(number), None);
            }
        }
        for value in step.values().iter().filter(|value| is_compound(value)) {
            for &(number, _) in &self.computed[self.by_value[value.at].clone()] {
                state.set(Key::Other(number), Some(()));
            }
        }
    }

    fn merge(&self, a: Option<&()>, b: Option<&()>) -> Option<()> {
        a.and(b).copied()
    }
}

impl Notation for Busy {
    fn show(&self, (): &()) -> String {
        String::new()
    }

    fn parse(&self, text: &str) -> Option<()> {
        text.is_empty().then_some(())
    }

    fn others(&self) -> Vec<(Key, String)> {
        (0..).map(Key::Other).zip(self.texts.iter().cloned()).collect()
    }
}

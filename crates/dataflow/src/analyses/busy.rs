//! Very busy expressions (section 4.2): those that every way from a point computes, before any of
//! their variables changes. They are made of operators, literals and names that no call can change.

use std::ops::Range;

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{Expr, ExprId, Literal, LocalId};

use crate::analysis::Notation;
use crate::{Analysis, Command, Direction, Form, Key, Program, State, Step, Value, Variable};

/// Longer expressions, and further ones of a variable, are never said to be busy.
const MAX_TEXT_BYTES: usize = 200;
const MAX_PER_VARIABLE: usize = 500;

pub struct Busy {
    /// Names are unique in these, so equal texts are equal expressions.
    texts: Vec<String>,
    numbers: FxHashMap<String, usize>,
    containing: ArenaMap<LocalId, Vec<usize>>,
    /// Each expression that is computed whenever its step runs, and what it is a start of.
    pub(crate) computed: Vec<(usize, ExprId)>,
    /// The part of `computed` for each value of a step.
    by_value: ArenaMap<ExprId, Range<usize>>,
}

/// An expression so far.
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
            for value in step.values().iter().filter(|it| is_compound(it)) {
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
            (Form::Outside { can_change: false }, _) => {
                atom(format!("{}#0", program.body.name_of(value.at)?), None)
            }
            (Form::Unary(op, inner), _) => {
                let mut spelled = operand(self, inner, is_computed)?;
                spelled.text.insert_str(0, op.prefix());
                // A negative number is no computation.
                self.note(spelled, value.at, is_computed && !matches!(inner.form, Form::Literal(_)))
            }
            (Form::Chain(first, rest), _) => {
                rest.iter().fold(operand(self, first, is_computed), |left, (op, right)| {
                    let right =
                        operand(self, right, is_computed && op.decisive_operand().is_none());
                    let (mut left, right) = left.zip(right)?;
                    left.text = format!("{} {} {}", left.text, op.symbol(), right.text);
                    left.variables.extend(right.variables);
                    self.note(left, value.at, is_computed)
                })
            }
            _ => None,
        }
    }

    fn note(&mut self, spelled: Spelled, at: ExprId, is_computed: bool) -> Option<Spelled> {
        let spelled = Some(spelled).filter(|it| it.text.len() <= MAX_TEXT_BYTES)?;
        let has_room = |&name: &LocalId| {
            self.containing.get(name).is_none_or(|it| it.len() < MAX_PER_VARIABLE)
        };
        if !self.numbers.contains_key(&spelled.text)
            && is_computed
            && spelled.variables.iter().all(has_room)
        {
            spelled
                .variables
                .iter()
                .for_each(|&it| self.containing.entry(it).or_default().push(self.texts.len()));
            self.numbers.insert(spelled.text.clone(), self.texts.len());
            self.texts.push(spelled.text.clone());
        }
        self.computed
            .extend(self.numbers.get(&spelled.text).filter(|_| is_computed).map(|&it| (it, at)));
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
        if let Some(Variable::Local(name)) = step.target() {
            self.containing
                .get(name)
                .into_iter()
                .flatten()
                .for_each(|&it| state.set(Key::Other(it), None));
        }
        for value in step.values().iter().filter(|it| is_compound(it)) {
            self.computed[self.by_value[value.at].clone()]
                .iter()
                .for_each(|it| state.set(Key::Other(it.0), Some(())));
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

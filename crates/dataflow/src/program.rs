//! The small imperative language that the analyses read: steps, sequences, choices and loops, over
//! values that have no effects. It extends the WHILE language of Laud et al.
//!
//! Conditions are numbered by *depth*: the context of the function's call has depth 0, the
//! conditions of an outermost choice or loop have depth 1, and so on inwards.

use std::ops::Range;

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;
use sfun_hir::{BinaryOp, Body, ExprId, Literal, LocalId, PatternId, Site, UnaryOp};

/// The functions of a body. Each is analysed by itself, and knows nothing of what it captures.
pub struct Program<'a> {
    pub body: &'a Body,
    pub functions: Vec<Function>,
    /// The variables whose declared type names a level, which they keep for their whole scope.
    pub with_one_level: FxHashSet<LocalId>,
    /// The locals that hide another local of the same name.
    pub(crate) shadowing: FxHashSet<LocalId>,
    /// For each local, how many earlier locals have the same name.
    pub(crate) namesakes: ArenaMap<LocalId, usize>,
}

pub struct Function {
    /// The index of the top-level binding that holds the function.
    pub binding: usize,
    /// The closure's expression, or `None` for the top-level binding itself.
    pub at: Option<ExprId>,
    pub commands: Vec<Command>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    /// A name that the function binds, unless it is a `var` that is shared with a closure.
    Local(LocalId),
    /// Holds the value of an expression until it is used.
    Temporary(ExprId),
}

pub enum Command {
    Step(Step),
    /// Runs the first arm whose test passes, or else `otherwise`. The tests have this `depth`.
    Choice {
        depth: u32,
        arms: Vec<(Test, Vec<Command>)>,
        otherwise: Vec<Command>,
    },
    /// Runs `body` while `test` passes. `size` counts the loop's expressions outside its inner
    /// loops, and is what one round costs the budget.
    Loop {
        at: ExprId,
        depth: u32,
        size: usize,
        test: Test,
        body: Vec<Command>,
    },
    /// A sequence, labelled with the part of the source that it comes from.
    Part(Part, Vec<Command>),
    /// No run goes on from here. It ends a `match` in which no arm fits.
    Stop,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// A statement or the result of a block. Its text runs from the site, which is the bound name
    /// or pattern if there is one, to the end of the expression.
    Statement(Site, ExprId),
    /// The body of a function, a branch, an arm or a loop.
    Body(ExprId),
}

pub struct Test {
    /// The commands that compute the condition's value. The first test of a choice has none, as
    /// they stand before the choice.
    pub prelude: Vec<Command>,
    pub condition: Condition,
}

pub enum Condition {
    /// The value equals the truth value.
    Is(Value, bool),
    /// The value matches the pattern.
    Matches(Value, PatternId),
}

pub enum Step {
    /// `guards` are the depths of the conditions that have come into force since the variable was
    /// declared. Only those conditions flow implicitly into the variable.
    Assign { variable: Variable, value: Value, guards: Range<u32> },
    /// A parameter, or a name in a pattern, gets a value that is not followed.
    Receive(LocalId),
    /// The temporary of `at` gets the result of an operation that has no [`Form`], such as a call
    /// or the read of a cell. The operation changes no other [`Variable`].
    Operate { at: ExprId, operands: Vec<Value> },
    /// The value goes to a place that is not followed, and that may limit its level.
    Give(Value),
    /// The value is computed, and this step does not limit its level.
    Discard(Value),
    /// The scope of the variables ends.
    Forget(Vec<Variable>),
}

/// An expression without effects.
#[derive(Clone)]
pub struct Value {
    pub at: ExprId,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Literal(Literal),
    Read(Variable),
    /// A name that is not followed: a global, a built-in, a constructor, a local of an enclosing
    /// function, or a shared `var`.
    Outside {
        can_change: bool,
    },
    Unary(UnaryOp, Box<Value>),
    /// Binary operators, which group to the left.
    Chain(Box<Value>, Vec<(BinaryOp, Value)>),
}

impl Step {
    /// The values that the step evaluates.
    pub fn values(&self) -> &[Value] {
        match self {
            Step::Assign { value, .. } | Step::Give(value) | Step::Discard(value) => {
                std::slice::from_ref(value)
            }
            Step::Operate { operands, .. } => operands,
            Step::Receive(_) | Step::Forget(_) => &[],
        }
    }

    /// The variable to which the step gives a new value.
    pub fn target(&self) -> Option<Variable> {
        match *self {
            Step::Assign { variable, .. } => Some(variable),
            Step::Receive(name) => Some(Variable::Local(name)),
            Step::Operate { at, .. } => Some(Variable::Temporary(at)),
            Step::Give(_) | Step::Discard(_) | Step::Forget(_) => None,
        }
    }
}

impl Value {
    pub(crate) fn unit(at: ExprId) -> Value {
        Value { at, form: Form::Literal(Literal::Unit) }
    }

    /// Visits the value, and then every value inside it.
    pub fn for_each(&self, visit: &mut impl FnMut(&Value)) {
        visit(self);
        match &self.form {
            Form::Unary(_, operand) => operand.for_each(visit),
            Form::Chain(first, rest) => {
                first.for_each(visit);
                rest.iter().for_each(|(_, operand)| operand.for_each(visit));
            }
            Form::Literal(_) | Form::Read(_) | Form::Outside { .. } => {}
        }
    }
}

impl Command {
    /// Visits the command, and then every command inside it.
    pub fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Command)) {
        visit(self);
        let mut visit_all =
            |commands: &'a [Command]| commands.iter().for_each(|command| command.for_each(visit));
        match self {
            Command::Step(_) | Command::Stop => {}
            Command::Choice { arms, otherwise, .. } => {
                for (test, arm) in arms {
                    visit_all(&test.prelude);
                    visit_all(arm);
                }
                visit_all(otherwise);
            }
            Command::Loop { test, body, .. } => {
                visit_all(&test.prelude);
                visit_all(body);
            }
            Command::Part(_, commands) => visit_all(commands),
        }
    }
}

impl Program<'_> {
    pub fn for_each_command<'a>(&'a self, mut visit: impl FnMut(&'a Command)) {
        for command in self.functions.iter().flat_map(|function| &function.commands) {
            command.for_each(&mut visit);
        }
    }

    /// The local's name, numbered as in `x#2` if an earlier local of the body has the same name.
    pub fn unique_name(&self, local: LocalId) -> String {
        let name = &self.body.locals[local].name;
        match self.namesakes[local] {
            0 => name.to_string(),
            earlier => format!("{name}#{}", earlier + 1),
        }
    }
}

/// Removes from the text of an expression the numbers that make names unique, except from the
/// `kept` names: `x#2 + size#0` becomes `x + size`. A `#` in a string literal stays.
pub(crate) fn without_name_numbers(text: &str, kept: &FxHashSet<String>) -> String {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_word = |c: char| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        !is_quoted && " ()-".contains(c)
    };
    let words = text.split_inclusive(ends_word).flat_map(|word| {
        let name = word.trim_end_matches([' ', ')']);
        match name.split_once('#').filter(|_| !name.starts_with('"') && !kept.contains(name)) {
            Some((bare, _)) => [bare, &word[name.len()..]],
            None => [word, ""],
        }
    });
    words.collect()
}

//! The language of the paper: steps, sequences, choices and loops, over values that have no effects.

use std::ops::Range;

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;
use sfun_hir::{BinaryOp, Body, ExprId, Literal, LocalId, PatternId, Site, UnaryOp};

/// The functions of a body. Each is analysed by itself, and knows nothing of what it captures.
pub struct Program<'a> {
    pub body: &'a Body,
    pub functions: Vec<Function>,
    /// The variables that keep the level which their type gives them.
    pub with_one_level: FxHashSet<LocalId>,
    /// Those that hide an earlier one of their name.
    pub(crate) shadowing: FxHashSet<LocalId>,
    /// For each local, how many before it have its name.
    pub(crate) namesakes: ArenaMap<LocalId, usize>,
}

pub struct Function {
    /// The top-level name that it is or is in.
    pub binding: usize,
    /// `None` for the value of that name itself.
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
    /// The first arm whose test passes runs. Its conditions are inside `depth` others.
    Choice {
        depth: u32,
        arms: Vec<(Test, Vec<Command>)>,
        otherwise: Vec<Command>,
    },
    /// It has `size` expressions outside its inner loops.
    Loop {
        at: ExprId,
        depth: u32,
        size: usize,
        test: Test,
        body: Vec<Command>,
    },
    /// All that a part of the source does.
    Part(Part, Vec<Command>),
    /// No run gets here.
    Stop,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// One of a block, from the name or pattern that it binds, if any, to its value.
    Statement(Site, ExprId),
    /// The body of a function, a branch, an arm or a loop.
    Body(ExprId),
}

pub struct Test {
    /// Computes what the condition needs, and ends by evaluating it.
    pub prelude: Vec<Command>,
    pub condition: Condition,
}

pub enum Condition {
    /// That the value is this.
    Is(Value, bool),
    Matches(Value, PatternId),
}

pub enum Step {
    /// `guards` are the depths of the conditions inside the variable's scope.
    Assign {
        variable: Variable,
        value: Value,
        guards: Range<u32>,
    },
    /// A parameter, or a name in a pattern, gets a value from elsewhere.
    Receive(LocalId),
    /// The temporary of `at` gets what a call or another form gives. None changes a variable.
    Operate {
        at: ExprId,
        operands: Vec<Value>,
    },
    /// The value goes somewhere that is not followed.
    Give(Value),
    Discard(Value),
    /// Their scope ends.
    Forget(Vec<Variable>),
}

#[derive(Clone)]
pub struct Value {
    pub at: ExprId,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Literal(Literal),
    Read(Variable),
    /// Any other name.
    Outside {
        can_change: bool,
    },
    Unary(UnaryOp, Box<Value>),
    /// Groups to the left.
    Chain(Box<Value>, Vec<(BinaryOp, Value)>),
}

impl Step {
    /// Those that it evaluates.
    pub fn values(&self) -> &[Value] {
        match self {
            Step::Assign { value, .. } | Step::Give(value) | Step::Discard(value) => {
                std::slice::from_ref(value)
            }
            Step::Operate { operands, .. } => operands,
            Step::Receive(_) | Step::Forget(_) => &[],
        }
    }

    /// The variable that it gives a new value.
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
    /// Visits it, and then all inside it.
    pub fn for_each(&self, visit: &mut impl FnMut(&Value)) {
        visit(self);
        match &self.form {
            Form::Unary(_, operand) => operand.for_each(visit),
            Form::Chain(first, rest) => {
                first.for_each(visit);
                rest.iter().for_each(|(_, operand)| operand.for_each(visit));
            }
            _ => {}
        }
    }
}

impl Command {
    /// Visits it, and then all inside it.
    pub fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Command)) {
        visit(self);
        let mut all = |commands: &'a [Command]| commands.iter().for_each(|it| it.for_each(visit));
        match self {
            Command::Step(_) | Command::Stop => {}
            Command::Choice { arms, otherwise, .. } => {
                arms.iter().flat_map(|(test, arm)| [&test.prelude, arm]).for_each(|it| all(it));
                all(otherwise);
            }
            Command::Loop { test, body, .. } => {
                [&test.prelude, body].into_iter().for_each(|it| all(it))
            }
            Command::Part(_, commands) => all(commands),
        }
    }
}

impl Program<'_> {
    pub fn for_each_command<'a>(&'a self, mut visit: impl FnMut(&'a Command)) {
        self.functions.iter().flat_map(|it| &it.commands).for_each(|it| it.for_each(&mut visit));
    }

    /// Its name, with a number after a `#` if an earlier local of the body has that name.
    pub fn unique_name(&self, local: LocalId) -> String {
        let name = &self.body.locals[local].name;
        match self.namesakes[local] {
            0 => name.to_string(),
            earlier => format!("{name}#{}", earlier + 1),
        }
    }
}

//! Generated programs, and their text.

use std::fmt::{self, Display, Formatter};

use crate::data::{DataType, Pattern, constructor_name, field_name, joined};
use crate::lattices::{Bits, Lattice};
use crate::split::Split;

pub(crate) type Level = (&'static str, Bits);

#[derive(Clone)]
pub(crate) enum Expr {
    Int(usize),
    Bool(bool),
    Text(&'static str),
    Unit,
    /// A bound name, or a built-in one.
    Name(String),
    Pair(Box<Expr>, Box<Expr>),
    List(Vec<Expr>),
    Lambda {
        own_name: Option<String>,
        parameter: Pattern,
        body: Box<Expr>,
    },
    Apply(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Let(Pattern, Box<Expr>, Box<Expr>),
    Sequence(Box<Expr>, Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
    Unary(&'static str, Box<Expr>),
    /// `protect` or `declassify`.
    Relabel(&'static str, Box<Expr>, Level),
    /// A type, and one of its constructors.
    Constructor(usize, usize),
    /// A type, the record that is copied if one is, and some of its fields.
    Record(usize, Option<Box<Expr>>, Vec<(usize, Expr)>),
    Field(Box<Expr>, usize, usize),
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    /// With the level that is written on an `Int`, if one is.
    Var(String, Option<Level>, Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    /// The text of an atom that no reference checker reads: one with objects, permissions, splits
    /// or claims, or one that [can be dropped](crate::draft).
    Written(String),
}

/// The type of an input, with a level on each part.
#[derive(Clone)]
pub(crate) enum Input {
    Int(Level),
    Bool(Level),
    List(Box<Input>, Level),
    Array(Box<Input>, Level),
    Pair(Box<Input>, Box<Input>, Level),
    /// A type, its arguments, and its own level.
    Data(usize, Box<Input>, Option<Level>, Level),
    Split(Split, Level),
}

#[derive(Clone)]
pub(crate) enum Declaration {
    Input(String, Input),
    Value(String, Expr),
    /// A top-level `var`, with its type if that is written.
    Location(String, Option<Input>, Expr),
    /// Functions joined by `and`: each a name, a parameter and a body.
    Group(Vec<(String, Pattern, Expr)>),
    /// The lines of a permission or of a group of classes.
    Written(String),
}

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) lattice: Lattice,
    pub(crate) types: Vec<DataType>,
    pub(crate) declarations: Vec<Declaration>,
}

impl Expr {
    pub(crate) fn name(name: &str) -> Expr {
        Expr::Name(name.to_owned())
    }

    pub(crate) fn to(self, argument: Expr) -> Expr {
        Expr::Apply(self.into(), argument.into())
    }

    pub(crate) fn then(self, rest: Expr) -> Expr {
        Expr::Sequence(self.into(), rest.into())
    }

    pub(crate) fn with(self, operator: &'static str, right: Expr) -> Expr {
        Expr::Binary(self.into(), operator, right.into())
    }
}

impl Program {
    /// The same, but that `main` gives as text what it would print last.
    pub(crate) fn showing(&self) -> Program {
        let mut program = self.clone();
        let Some(Declaration::Value(_, main)) = program.declarations.last_mut() else {
            return program;
        };
        let mut last: &mut Expr = main;
        while let Expr::Let(_, _, rest) | Expr::Var(_, _, _, rest) | Expr::Sequence(_, rest) = last
        {
            last = rest;
        }
        if let Expr::Apply(print, _) = last {
            **print = Expr::name("show");
        }
        program
    }
}

impl Input {
    pub(crate) fn level(&self) -> Level {
        *self.clone().level_mut()
    }

    pub(crate) fn at(mut self, level: Level) -> Input {
        *self.level_mut() = level;
        self
    }

    fn level_mut(&mut self) -> &mut Level {
        let (Input::Int(it)
        | Input::Bool(it)
        | Input::List(_, it)
        | Input::Array(_, it)
        | Input::Pair(.., it)
        | Input::Data(.., it)
        | Input::Split(_, it)) = self;
        it
    }
}

/// Shows an expression in parentheses, unless it is an atom.
pub(crate) struct Atom<'a>(pub(crate) &'a Expr);

impl Display for Atom<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        use Expr::*;
        match self.0 {
            Int(_) | Bool(_) | Text(_) | Unit | Name(_) | Pair(..) | List(_) => self.0.fmt(f),
            Constructor(..) | Record(..) | Field(..) | Index(..) | Written(_) => self.0.fmt(f),
            other => write!(f, "({other})"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Int(value) => write!(f, "{value}"),
            Expr::Bool(value) => f.write_str(if *value { "True" } else { "False" }),
            Expr::Text(text) => write!(f, "{text:?}"),
            Expr::Unit => f.write_str("()"),
            Expr::Name(text) | Expr::Written(text) => f.write_str(text),
            Expr::Pair(first, second) => write!(f, "({first}, {second})"),
            Expr::List(items) => {
                let items: Vec<String> = items.iter().map(|item| Atom(item).to_string()).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Expr::Lambda { own_name: None, parameter, body } => match &**body {
                // The short form, as it is inferred in one step.
                Expr::Lambda { own_name: None, .. } => {
                    write!(f, "fn {parameter} {}", &body.to_string()[3..])
                }
                _ => write!(f, "fn {parameter} => {body}"),
            },
            Expr::Lambda { own_name: Some(name), parameter, body } => {
                write!(f, "fun {name} {parameter} => {body}")
            }
            Expr::Apply(function, argument) => match &**function {
                Expr::Apply(..) => write!(f, "{function} {}", Atom(argument)),
                _ => write!(f, "{} {}", Atom(function), Atom(argument)),
            },
            Expr::If(condition, then, otherwise) => {
                write!(f, "if {condition} then {}", Atom(then))?;
                otherwise.iter().try_for_each(|otherwise| write!(f, " else {}", Atom(otherwise)))
            }
            Expr::Let(name, value, body) => write!(f, "let {name} = {value} in {body}"),
            Expr::Sequence(first, second) => write!(f, "{}; {second}", Atom(first)),
            Expr::Binary(left, operator, right) => match &**left {
                Expr::Binary(_, same, _) if same == operator => {
                    write!(f, "{left} {operator} {}", Atom(right))
                }
                _ => write!(f, "{} {operator} {}", Atom(left), Atom(right)),
            },
            Expr::Unary(operator, operand) => write!(f, "{operator} {}", Atom(operand)),
            Expr::Relabel(keyword, operand, level) => {
                write!(f, "{keyword} {} {}", Atom(operand), level.0)
            }
            Expr::Constructor(data, index) => f.write_str(&constructor_name(*data, *index)),
            Expr::Record(data, original, fields) => {
                let original = original.iter().map(|original| format!("{} with ", Atom(original)));
                let field =
                    |it: &(usize, Expr)| format!("{} = {}", field_name(*data, it.0), Atom(&it.1));
                write!(
                    f,
                    "{{ {}{} }}",
                    joined(original, ""),
                    joined(fields.iter().map(field), ", ")
                )
            }
            Expr::Field(record, data, index) => {
                write!(f, "{}.{}", Atom(record), field_name(*data, *index))
            }
            Expr::Var(name, level, value, body) => {
                let ty = level.iter().map(|level| format!(" :: Int^{}", level.0));
                write!(f, "var {name}{} = {value} in {body}", joined(ty, ""))
            }
            Expr::Assign(target, value) => write!(f, "{target} := {}", Atom(value)),
            Expr::Index(array, index) => write!(f, "{}.[{index}]", Atom(array)),
            Expr::While(condition, body) => write!(f, "while {condition} do {body} done"),
            Expr::Match(subject, arms) => {
                write!(f, "match {subject} with")?;
                arms.iter()
                    .try_for_each(|(pattern, body)| write!(f, " | {pattern} => {}", Atom(body)))
            }
        }
    }
}

impl Display for Input {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Input::Int(level) => write!(f, "Int^{}", level.0),
            Input::Bool(level) => write!(f, "Bool^{}", level.0),
            Input::List(item, level) => write!(f, "(List {item})^{}", level.0),
            Input::Array(item, level) => write!(f, "(Array {item})^{}", level.0),
            Input::Pair(first, second, level) => write!(f, "({first}, {second})^{}", level.0),
            Input::Split(split, level) => write!(f, "{}^{}", split.text(false), level.0),
            Input::Data(id, argument, given, level) => {
                write!(f, "(T{id} {argument} {})^{}", given.map_or("", |it| it.0), level.0)
            }
        }
    }
}

/// The lattice on the first line, and then one line for each type and each name.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.lattice.declaration)?;
        self.types.iter().try_for_each(|data| writeln!(f, "{data}"))?;
        self.declarations.iter().try_for_each(|declaration| match declaration {
            Declaration::Input(name, ty) => writeln!(f, "{name} :: {ty}"),
            Declaration::Value(name, value) => writeln!(f, "{name} = {value}"),
            Declaration::Written(lines) => writeln!(f, "{lines}"),
            Declaration::Location(name, ty, value) => {
                writeln!(
                    f,
                    "var {name}{} = {value}",
                    joined(ty.iter().map(|ty| format!(" :: {ty}")), "")
                )
            }
            Declaration::Group(functions) => {
                functions.iter().enumerate().try_for_each(|(index, it)| {
                    writeln!(
                        f,
                        "{} {} {} = {}",
                        if index == 0 { "fun" } else { "and" },
                        it.0,
                        it.1,
                        it.2
                    )
                })
            }
        })
    }
}

//! Generated type declarations and patterns, and their text.

use std::fmt::{self, Display, Formatter};

use crate::program::Level;
use crate::types::Type;

/// Every type has the parameter `a`, and `l` too if it uses that.
#[derive(Clone)]
pub(crate) struct DataType {
    pub(crate) id: usize,
    pub(crate) is_record: bool,
    /// The fields of each constructor. The first does not hold the type itself.
    pub(crate) constructors: Vec<Vec<Written>>,
    pub(crate) has_level: bool,
    pub(crate) holds_function: bool,
    pub(crate) holds_array: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Mark {
    Level(Level),
    Parameter,
}

/// The type of a field.
#[derive(Clone)]
pub(crate) struct Written {
    pub(crate) form: Form,
    pub(crate) mark: Option<Mark>,
}

#[derive(Clone)]
pub(crate) enum Form {
    Int,
    Bool,
    Parameter,
    List(Box<Written>),
    Array(Box<Written>),
    Pair(Box<Written>, Box<Written>),
    Function(Box<Written>, Option<Mark>, Box<Written>),
    Data(usize, Box<Written>, Option<Mark>),
}

#[derive(Clone)]
pub(crate) enum Pattern {
    Wildcard,
    Name(String),
    Literal(&'static str),
    Pair(Box<Pattern>, Box<Pattern>),
    List(Vec<Pattern>),
    Cons(Box<Pattern>, Box<Pattern>),
    /// A type, one of its constructors, and the arguments.
    Constructor(usize, usize, Vec<Pattern>),
    /// A type, and some of its fields.
    Record(usize, Vec<(usize, Pattern)>),
}

pub(crate) fn constructor_name(data: usize, index: usize) -> String {
    format!("K{data}_{index}")
}

pub(crate) fn field_name(data: usize, index: usize) -> String {
    format!("k{data}_{index}")
}

impl DataType {
    pub(crate) fn applied_to(&self, argument: Type) -> Type {
        Type::Data { id: self.id, argument: argument.into(), holds_function: self.holds_function }
    }
}

impl Written {
    pub(crate) fn plain(&self, argument: &Type, types: &[DataType]) -> Type {
        let plain = |part: &Written| part.plain(argument, types);
        match &self.form {
            Form::Int => Type::Int,
            Form::Bool => Type::Bool,
            Form::Parameter => argument.clone(),
            Form::List(item) => Type::list(&plain(item)),
            Form::Array(item) => Type::Array(plain(item).into()),
            Form::Pair(a, b) => Type::pair(&plain(a), &plain(b)),
            Form::Function(a, _, b) => Type::function(&plain(a), &plain(b)),
            Form::Data(id, inner, _) => types[*id].applied_to(plain(inner)),
        }
    }

    /// Itself, and every type inside it.
    pub(crate) fn all_parts(&self) -> Vec<&Written> {
        let inside = match &self.form {
            Form::List(part) | Form::Array(part) | Form::Data(_, part, _) => part.all_parts(),
            Form::Pair(a, b) | Form::Function(a, _, b) => [a.all_parts(), b.all_parts()].concat(),
            _ => Vec::new(),
        };
        [vec![self], inside].concat()
    }

    /// Those on itself, leaving its parts aside.
    pub(crate) fn marks(&self) -> impl Iterator<Item = Mark> {
        let extra =
            if let Form::Function(_, it, _) | Form::Data(_, _, it) = self.form { it } else { None };
        self.mark.into_iter().chain(extra)
    }
}

impl Pattern {
    pub(crate) fn parts(&self) -> Vec<&Pattern> {
        match self {
            Pattern::Pair(a, b) | Pattern::Cons(a, b) => vec![a, b],
            Pattern::List(parts) | Pattern::Constructor(_, _, parts) => parts.iter().collect(),
            Pattern::Record(_, fields) => fields.iter().map(|field| &field.1).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        match self {
            Pattern::Name(name) => vec![name],
            _ => self.parts().into_iter().flat_map(Pattern::names).collect(),
        }
    }
}

pub(crate) fn joined<T: Display>(parts: impl IntoIterator<Item = T>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Mark {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if let Mark::Level(level) = self { level.0 } else { "l" })
    }
}

/// Always an atom.
impl Display for Written {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Int => write!(f, "Int"),
            Form::Bool => write!(f, "Bool"),
            Form::Parameter => write!(f, "a"),
            Form::List(item) => write!(f, "(List {item})"),
            Form::Array(item) => write!(f, "(Array {item})"),
            Form::Pair(a, b) => write!(f, "({a}, {b})"),
            Form::Function(a, None, b) => write!(f, "({a} -> {b})"),
            Form::Function(a, Some(effect), b) => write!(f, "({a} -[{effect}]-> {b})"),
            Form::Data(id, argument, level) => {
                write!(f, "(T{id} {argument} {})", joined(level, ""))
            }
        }?;
        self.mark.iter().try_for_each(|mark| write!(f, "^{mark}"))
    }
}

impl Display for DataType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "type T{} a{} = ", self.id, if self.has_level { " l" } else { "" })?;
        if self.is_record {
            let field = |(index, ty)| format!("{} :: {ty}", field_name(self.id, index));
            return write!(
                f,
                "{{ {} }}",
                joined(self.constructors[0].iter().enumerate().map(field), ", ")
            );
        }
        let variant = |(index, fields)| {
            format!("{} {}", constructor_name(self.id, index), joined(fields, " "))
        };
        f.write_str(joined(self.constructors.iter().enumerate().map(variant), " | ").trim_end())
    }
}

/// Always an atom.
impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Wildcard => write!(f, "_"),
            Pattern::Name(name) => write!(f, "{name}"),
            Pattern::Literal(text) => write!(f, "{text}"),
            Pattern::Pair(a, b) => write!(f, "({a}, {b})"),
            Pattern::List(items) => write!(f, "[{}]", joined(items, ", ")),
            Pattern::Cons(head, tail) => write!(f, "(Cons {head} {tail})"),
            Pattern::Constructor(data, index, arguments) => {
                write!(f, "({} {})", constructor_name(*data, *index), joined(arguments, " "))
            }
            Pattern::Record(data, fields) => {
                let field =
                    |it: &(usize, Pattern)| format!("{} = {}", field_name(*data, it.0), it.1);
                write!(f, "{{ {} }}", joined(fields.iter().map(field), ", "))
            }
        }
    }
}

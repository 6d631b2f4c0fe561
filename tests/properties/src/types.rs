//! The plain types by which programs are generated.

use std::collections::BTreeMap;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Type {
    Int,
    Bool,
    Text,
    Unit,
    List(Box<Type>),
    Array(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
    /// Levels are no part of a plain type, so that leaves one argument.
    Data {
        id: usize,
        argument: Box<Type>,
        holds_function: bool,
    },
    /// Of just this class, as far as the checker knows.
    Object(usize),
    /// An array of numbers with this split.
    Split(usize),
    /// If it `is_data`, it stands only for types that hold no function.
    Variable {
        id: usize,
        is_data: bool,
    },
}

pub(crate) type Substitution = BTreeMap<usize, Type>;

impl Type {
    pub(crate) fn list(item: &Type) -> Type {
        Type::List(item.clone().into())
    }

    pub(crate) fn pair(first: &Type, second: &Type) -> Type {
        Type::Pair(first.clone().into(), second.clone().into())
    }

    pub(crate) fn function(parameter: &Type, result: &Type) -> Type {
        Type::Function(parameter.clone().into(), result.clone().into())
    }

    pub(crate) fn is_data(&self) -> bool {
        match self {
            Type::Function(..) | Type::Object(_) => false,
            Type::Variable { is_data, .. } => *is_data,
            Type::Data { argument, holds_function, .. } => !holds_function && argument.is_data(),
            Type::List(item) | Type::Array(item) => item.is_data(),
            Type::Pair(first, second) => first.is_data() && second.is_data(),
            _ => true,
        }
    }

    pub(crate) fn has_variable(&self) -> bool {
        match self {
            Type::Variable { .. } => true,
            Type::List(part) | Type::Array(part) | Type::Data { argument: part, .. } => {
                part.has_variable()
            }
            Type::Pair(a, b) | Type::Function(a, b) => a.has_variable() || b.has_variable(),
            _ => false,
        }
    }

    /// Whether choosing the `quantified` variables can make this `goal`.
    pub(crate) fn matches(
        &self,
        goal: &Type,
        quantified: &[Type],
        chosen: &mut Substitution,
    ) -> bool {
        match (self, goal) {
            (Type::Variable { id, is_data }, _) if quantified.contains(self) => {
                (!is_data || goal.is_data())
                    && chosen.entry(*id).or_insert_with(|| goal.clone()) == goal
            }
            (Type::List(a), Type::List(b)) | (Type::Array(a), Type::Array(b)) => {
                a.matches(b, quantified, chosen)
            }
            (Type::Data { id, argument: a, .. }, Type::Data { id: other, argument: b, .. }) => {
                id == other && a.matches(b, quantified, chosen)
            }
            (Type::Pair(a, b), Type::Pair(c, d)) | (Type::Function(a, b), Type::Function(c, d)) => {
                a.matches(c, quantified, chosen) && b.matches(d, quantified, chosen)
            }
            _ => self == goal,
        }
    }

    pub(crate) fn apply(&self, chosen: &Substitution) -> Type {
        match self {
            Type::Variable { id, .. } => chosen.get(id).unwrap_or(self).clone(),
            Type::List(item) => Type::list(&item.apply(chosen)),
            Type::Array(item) => Type::Array(item.apply(chosen).into()),
            Type::Pair(a, b) => Type::pair(&a.apply(chosen), &b.apply(chosen)),
            Type::Function(a, b) => Type::function(&a.apply(chosen), &b.apply(chosen)),
            &Type::Data { id, ref argument, holds_function } => {
                Type::Data { id, argument: argument.apply(chosen).into(), holds_function }
            }
            _ => self.clone(),
        }
    }
}

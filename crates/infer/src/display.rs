//! Prints schemes in the syntax of signatures, and plain types for messages.

use sfun_hir::{BaseType, Body, LevelRef, Name, TypeShape};
use sfun_lattice::{Label, Lattice, Level, Naming, Polarity};

use crate::types::{Shape, Ty, Types, number};
use crate::{Scheme, Slot};

/// A plain type is cut short after this many parts.
const MAX_PLAIN_SLOTS: usize = 40;

fn letter(letters: &str, number: usize) -> String {
    let letter = &letters[number % letters.len()..][..1];
    match number / letters.len() {
        0 => letter.to_owned(),
        round => format!("{letter}{round}"),
    }
}

fn type_variable(number: usize) -> String {
    letter("abcdefgh", number)
}

pub(crate) fn level_variable(number: usize) -> String {
    letter("lmnpqrstuvw", number)
}

/// The level of each port of a scheme as it is printed, and the constraints between them.
pub(crate) struct Labelled {
    pub(crate) labels: Vec<Label>,
    constraints: Vec<(Label, Label)>,
    /// How many variables the labels use.
    pub(crate) variables: usize,
}

impl Scheme {
    /// Valid source. Above the definition that it came from, or alone as an assumption, it means
    /// what the scheme means.
    pub fn display(&self, lattice: &Lattice) -> String {
        self.display_keeping(lattice, &[])
    }

    /// For the scheme of a top-level name. An input that takes any level is mostly shown with a
    /// variable, but keeps the top level if its signature names that.
    pub fn display_for(&self, body: &Body, binding: usize, lattice: &Lattice) -> String {
        let mut names_level = Vec::new();
        let signature = body.bindings[binding].signature.as_ref().filter(|it| !it.is_malformed);
        let mut pending = Vec::from_iter(signature.map(|signature| Some(signature.ty)));
        while let Some(next) = pending.pop() {
            let ty = next.map(|ty| &body.types[ty]);
            let level = ty.and_then(|ty| ty.level).map(|level| &body.levels[level]);
            names_level.push(matches!(level, Some(LevelRef::Named(_))));
            match ty.map(|ty| &ty.shape) {
                Some(&TypeShape::List(item)) => pending.push(Some(item)),
                Some(&TypeShape::Pair(first, second)) => {
                    pending.extend([Some(second), Some(first)])
                }
                Some(&TypeShape::Function { parameter, result, .. }) => {
                    pending.extend([Some(result), None, Some(parameter)]);
                }
                _ => {}
            }
        }
        self.display_keeping(lattice, &names_level)
    }

    fn display_keeping(&self, lattice: &Lattice, keeps_top: &[bool]) -> String {
        let Labelled { labels, constraints, .. } = self.labelled(lattice, keeps_top);
        let text = |label: Label| label_text(label, lattice);
        let mut conditions = Vec::new();
        for (slot, &label) in self.slots.iter().zip(&labels) {
            if let &Slot::Deep(variable) = slot {
                conditions.push(format!(
                    "Deep {} <= {}",
                    type_variable(variable as usize),
                    text(label)
                ));
            }
        }
        conditions.extend(constraints.iter().map(|&(a, b)| format!("{} <= {}", text(a), text(b))));
        let polarities = self.summary.ports.iter().map(|port| port.polarity);
        qualified(&conditions, &annotated(&self.slots, &labels, polarities, lattice))
    }

    /// The type without its levels.
    pub fn display_plain(&self) -> String {
        let names: Vec<Name> = (0..self.slots.len()).map(|n| type_variable(n).into()).collect();
        plain_slots(&self.slots, &names)
    }

    /// Numbers the variables as they appear, and gives one to each input that takes anything.
    pub(crate) fn labelled(&self, lattice: &Lattice, keeps_top: &[bool]) -> Labelled {
        let Naming { labels, constraints } = Naming::of(&self.summary, lattice);
        let mut renumbered = vec![None; labels.len()];
        let mut variables = 0;
        let mut rename = |label: Label| {
            let mut fresh = || {
                variables += 1;
                Label::Variable(variables - 1)
            };
            match label {
                Label::Variable(old) => *renumbered[old].get_or_insert_with(fresh),
                Label::Unconstrained => fresh(),
                Label::Level(_) => label,
            }
        };
        let labels = labels.into_iter().enumerate().map(|(port, label)| match label {
            Label::Unconstrained
                if self.slots.get(port) == Some(&Slot::Effect)
                    || keeps_top.get(port) == Some(&true) =>
            {
                Label::Level(lattice.top())
            }
            _ => rename(label),
        });
        let labels = labels.collect();
        let constraints = constraints.into_iter().map(|(a, b)| (rename(a), rename(b))).collect();
        Labelled { labels, constraints, variables }
    }
}

pub(crate) fn label_text(label: Label, lattice: &Lattice) -> String {
    match label {
        Label::Level(level) => lattice.name(level).to_owned(),
        Label::Variable(number) => level_variable(number),
        Label::Unconstrained => lattice.name(lattice.top()).to_owned(),
    }
}

pub(crate) fn qualified(conditions: &[String], ty: &str) -> String {
    if conditions.is_empty() { ty.to_owned() } else { format!("{} => {ty}", conditions.join(", ")) }
}

/// Leaves out the levels that say nothing: the top on an arrow, and the bottom on a result that
/// only holds other values.
pub(crate) fn annotated(
    slots: &[Slot],
    labels: &[Label],
    polarities: impl Iterator<Item = Polarity>,
    lattice: &Lattice,
) -> String {
    let shown = slots.iter().zip(labels).zip(polarities).map(|((slot, &label), polarity)| {
        let is_silent = match slot {
            Slot::Effect => label == Label::Level(lattice.top()),
            Slot::Function | Slot::List | Slot::Pair | Slot::Base(BaseType::Unit) => {
                polarity == Polarity::Output && label == Label::Level(Level::BOTTOM)
            }
            _ => false,
        };
        (!is_silent).then(|| label_text(label, lattice))
    });
    let quantified = slots.iter().filter_map(|slot| match slot {
        Slot::Variable(number) => Some(*number as usize + 1),
        _ => None,
    });
    let quantified = quantified.max().unwrap_or(0);
    let name = |slot: Slot| match slot {
        Slot::Captured(number) => type_variable(quantified + number as usize),
        Slot::Variable(number) => type_variable(number as usize),
        _ => String::new(),
    };
    Printer::print(slots, &shown.collect::<Vec<_>>(), &name)
}

/// A type without its levels. `unknowns` keeps their names alike across several types.
pub(crate) fn plain(types: &mut Types, ty: Ty, unknowns: &mut Vec<Ty>) -> String {
    let mut slots = Vec::new();
    let mut pending = vec![Some(ty)];
    while let Some(next) = pending.pop().filter(|_| slots.len() < MAX_PLAIN_SLOTS) {
        let (slot, parts) = match next.map(|ty| (types.root(ty), types.shape(ty))) {
            None => (Slot::Effect, vec![]),
            Some((ty, Shape::Unknown { .. })) => (Slot::Variable(number(unknowns, ty)), vec![]),
            Some((_, Shape::Base(base))) => (Slot::Base(base), vec![]),
            Some((_, Shape::List(item))) => (Slot::List, vec![Some(item.ty)]),
            Some((_, Shape::Pair(a, b))) => (Slot::Pair, vec![Some(b.ty), Some(a.ty)]),
            Some((_, Shape::Function(arrow))) => {
                (Slot::Function, vec![Some(arrow.result.ty), None, Some(arrow.parameter.ty)])
            }
        };
        slots.push(slot);
        pending.extend(parts);
    }
    let names: Vec<Name> = (0..unknowns.len()).map(|n| type_variable(n).into()).collect();
    plain_slots(&slots, &names)
}

pub(crate) fn plain_slots(slots: &[Slot], names: &[Name]) -> String {
    let name = |slot: Slot| match slot {
        Slot::Variable(number) => names[number as usize].to_string(),
        _ => String::new(),
    };
    Printer::print(&slots[..slots.len().min(MAX_PLAIN_SLOTS)], &[], &name)
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Free,
    Parameter,
    Argument,
}

struct Printer<'a> {
    slots: &'a [Slot],
    levels: &'a [Option<String>],
    variable_name: &'a dyn Fn(Slot) -> String,
    next: usize,
    out: String,
}

impl<'a> Printer<'a> {
    fn print(
        slots: &'a [Slot],
        levels: &'a [Option<String>],
        variable_name: &'a dyn Fn(Slot) -> String,
    ) -> String {
        let mut printer = Printer { slots, levels, variable_name, next: 0, out: String::new() };
        printer.ty(Position::Free);
        printer.out
    }

    fn advance(&mut self) -> (Option<Slot>, Option<&'a str>) {
        let index = self.next;
        self.next += 1;
        (self.slots.get(index).copied(), self.levels.get(index).and_then(Option::as_deref))
    }

    fn ty(&mut self, position: Position) {
        let (Some(slot), level) = self.advance() else { return self.out.push('…') };
        let is_bracketed = match slot {
            Slot::Pair => true,
            Slot::List => level.is_some() || position == Position::Argument,
            Slot::Function => level.is_some() || position != Position::Free,
            _ => false,
        };
        self.out.extend(is_bracketed.then_some('('));
        match slot {
            Slot::Base(base) => self.out.push_str(base.name()),
            Slot::List => {
                self.out.push_str("List ");
                self.ty(Position::Argument);
            }
            Slot::Pair => {
                self.ty(Position::Free);
                self.out.push_str(", ");
                self.ty(Position::Free);
            }
            Slot::Function => {
                self.ty(Position::Parameter);
                match self.advance().1 {
                    Some(effect) => self.out.extend([" -[", effect, "]-> "]),
                    None => self.out.push_str(" -> "),
                }
                self.ty(Position::Free);
            }
            _ => self.out.push_str(&(self.variable_name)(slot)),
        }
        self.out.extend(is_bracketed.then_some(')'));
        self.out.extend(level.into_iter().flat_map(|level| ["^", level]));
    }
}

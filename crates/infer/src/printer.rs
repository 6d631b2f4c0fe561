//! Writes a type, given as slots, in the syntax of signatures.

use sfun_hir::Db;

use crate::Slot;

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Free,
    Parameter,
    Argument,
}

pub(crate) struct Printer<'a> {
    slots: &'a [Slot],
    levels: &'a [Option<String>],
    name: &'a dyn Fn(Slot) -> String,
    db: &'a dyn Db,
    next: usize,
    out: String,
}

impl<'a> Printer<'a> {
    /// `levels` are those to show, and `name` names a variable or a declared type.
    pub(crate) fn print(
        slots: &'a [Slot],
        levels: &'a [Option<String>],
        name: &'a dyn Fn(Slot) -> String,
        db: &'a dyn Db,
    ) -> String {
        let mut printer = Printer { slots, levels, name, db, next: 0, out: String::new() };
        printer.ty(Position::Free);
        printer.out
    }

    fn advance(&mut self) -> (Option<Slot>, Option<&'a str>) {
        let index = self.next;
        self.next += 1;
        (self.slots.get(index).copied(), self.levels.get(index).and_then(Option::as_deref))
    }

    fn ty(&mut self, position: Position) {
        self.with_level(position, None);
    }

    /// `otherwise` is shown if it has no level of its own.
    fn with_level(&mut self, position: Position, otherwise: Option<&'a str>) {
        let (Some(slot), level) = self.advance() else { return self.out.push('…') };
        let level = level.or(otherwise);
        if slot == Slot::Level {
            return self.out.push_str(level.unwrap_or("_"));
        }
        let is_bracketed = match slot {
            Slot::Pair => true,
            Slot::Data(data, _) if data.is_class(self.db) => false,
            Slot::List | Slot::Array | Slot::Split(..) | Slot::Data(_, 1..) => {
                level.is_some() || position == Position::Argument
            }
            Slot::Function => level.is_some() || position != Position::Free,
            _ => false,
        };
        self.out.extend(is_bracketed.then_some('('));
        match slot {
            Slot::Base(base) => self.out.push_str(base.name()),
            Slot::List | Slot::Array => {
                self.out.push_str(if slot == Slot::List { "List " } else { "Array " });
                self.ty(Position::Argument);
            }
            // The whole split is the level of its first part.
            Slot::Split(_, parts) => {
                self.out.push_str("Array ");
                self.with_level(Position::Argument, Some("(i => …)"));
                self.next = self.slots.len().min(self.next + usize::from(parts) - 1);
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
            Slot::Data(data, arguments) if data.is_class(self.db) => {
                self.out.push_str(&(self.name)(slot));
                let levels = Vec::from_iter((0..arguments).filter_map(|_| self.advance().1));
                self.out.extend((!levels.is_empty()).then(|| format!("<{}>", levels.join(", "))));
            }
            Slot::Data(_, arguments) => {
                self.out.push_str(&(self.name)(slot));
                for _ in
                    0..usize::from(arguments).min((self.slots.len() + 1).saturating_sub(self.next))
                {
                    self.out.push(' ');
                    self.ty(Position::Argument);
                }
            }
            _ => self.out.push_str(&(self.name)(slot)),
        }
        self.out.extend(is_bracketed.then_some(')'));
        self.out.extend(level.into_iter().flat_map(|level| ["^", level]));
    }
}

//! Writes a type, given as slots, in the syntax of signatures.
//!
//! The slots are in prefix order, so one recursive descent reads each once, and decides only where
//! brackets go.
//!
//! ```text
//! Function, List, Int, Effect, Bool   is   List Int -> Bool
//! ```
//!
//! The slots may stop before the type ends. A missing part is written as `…`.

use sfun_hir::Db;

use crate::head::Slot;

/// Where a type stands, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Free,
    /// To the left of an arrow.
    Parameter,
    /// After the name of a type, as in `List a`.
    Argument,
}

pub(crate) struct Printer<'a> {
    slots: &'a [Slot],
    levels: &'a [Option<String>],
    name: &'a dyn Fn(Slot) -> String,
    db: &'a dyn Db,
    /// The index of the next slot to read.
    next: usize,
    out: String,
}

impl<'a> Printer<'a> {
    /// `levels` has the text, if any, to show as the level of each slot. `name` spells a type
    /// variable or a declared type.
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

    /// Writes the next type. `otherwise` is shown as its level if `levels` has none for it.
    fn with_level(&mut self, position: Position, otherwise: Option<&'a str>) {
        let (Some(slot), level) = self.advance() else { return self.out.push('…') };
        let level = level.or(otherwise);
        if slot == Slot::Level {
            return self.atomic_level(level.unwrap_or("_"));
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
        if is_bracketed {
            self.out.push('(');
        }
        match slot {
            Slot::Base(base) => self.out.push_str(base.name()),
            Slot::List | Slot::Array => {
                self.out.push_str(if slot == Slot::List { "List " } else { "Array " });
                self.ty(Position::Argument);
            }
            // The whole split is shown as the level of its first part, so the others are skipped.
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
                if !levels.is_empty() {
                    self.out.push_str(&format!("<{}>", levels.join(", ")));
                }
            }
            Slot::Data(_, arguments) => {
                self.out.push_str(&(self.name)(slot));
                // If the slots are cut short, one `…` stands for all the missing arguments.
                let available = (self.slots.len() + 1).saturating_sub(self.next);
                for _ in 0..usize::from(arguments).min(available) {
                    self.out.push(' ');
                    self.ty(Position::Argument);
                }
            }
            _ => self.out.push_str(&(self.name)(slot)),
        }
        if is_bracketed {
            self.out.push(')');
        }
        if let Some(level) = level {
            self.out.push('^');
            self.atomic_level(level);
        }
    }

    /// Writes a level where a join needs brackets. A split comes with its own.
    fn atomic_level(&mut self, level: &str) {
        match level.contains(' ') && !level.starts_with('(') {
            true => self.out.extend(["(", level, ")"]),
            false => self.out.push_str(level),
        }
    }
}

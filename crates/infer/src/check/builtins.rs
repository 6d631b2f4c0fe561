//! The types of the built-in functions.
//!
//! ```text
//! hd :: (List a^i)^s -> a^r        i ⊑ r, and s ⊑ r, since the structure decides which item is first
//! ```
//!
//! Weijers et al. make most of these forms with a rule each. Here each rule is the type of a
//! function, so that a builtin can be passed on, as in `map fst pairs`.
//!
//! **Invariant.** Each use of a builtin gets fresh variables, as an instance of a scheme would.

use sfun_hir::{BaseType, Builtin, ExprId};
use sfun_lattice::{Level, Var};

use crate::check::Checker;
use crate::control::cells::Cell;
use crate::head::Slot;
use crate::result::reason::Rule;
use crate::solver::types::{Annotated, Arrow, Parts, Types};

impl Checker<'_> {
    pub(super) fn builtin(&mut self, at: ExprId, builtin: Builtin) -> Annotated {
        let passes = Rule::Builtin.at(at);
        match builtin {
            // [B-Nil]
            Builtin::Nil => {
                let (list, _) = self.list_of_unknowns();
                list
            }
            // [B-Cons]
            Builtin::Cons => {
                let (tail, old_item) = self.list_of_unknowns();
                let head = self.solver.annotate(old_item.ty);
                let item = self.solver.annotate(old_item.ty);
                let list = self.solver.make(Slot::List, &[item]);
                self.flow(head.level, item.level, passes);
                self.flow(old_item.level, item.level, passes);
                self.flow(tail.level, list.level, passes);
                let partial = self.pure(tail, list);
                self.pure(head, partial)
            }
            // [B-Project]
            Builtin::Fst | Builtin::Snd => {
                let first = self.solver.unknown();
                let second = self.solver.unknown();
                let pair = self.solver.make(Slot::Pair, &[first, second]);
                let part = if builtin == Builtin::Fst { first } else { second };
                let result = self.solver.annotate(part.ty);
                self.flow(part.level, result.level, passes);
                self.flow(pair.level, result.level, Rule::PairLevel.at(at));
                self.pure(pair, result)
            }
            // [B-Null]
            Builtin::Null => {
                let (list, _) = self.list_of_unknowns();
                let result = self.solver.base(BaseType::Bool);
                self.flow(list.level, result.level, passes);
                self.pure(list, result)
            }
            // [B-Hd]
            Builtin::Hd => {
                let (list, item) = self.list_of_unknowns();
                let result = self.solver.annotate(item.ty);
                self.flow(item.level, result.level, passes);
                self.flow(list.level, result.level, Rule::ListStructure.at(at));
                self.pure(list, result)
            }
            // [B-Tl]
            Builtin::Tl => {
                let (list, old_item) = self.list_of_unknowns();
                let item = self.solver.annotate(old_item.ty);
                let rest = self.solver.make(Slot::List, &[item]);
                self.flow(old_item.level, item.level, passes);
                self.flow(list.level, rest.level, passes);
                self.pure(list, rest)
            }
            // [B-Show]
            Builtin::Show => {
                let (shown, inside) = self.inspected();
                let text = self.solver.base(BaseType::String);
                self.flow(shown.level, text.level, passes);
                self.flow(inside, text.level, passes);
                self.pure(shown, text)
            }
            // [B-CodePoints]
            Builtin::CodePoints | Builtin::FromCodePoints => {
                let text = self.solver.base(BaseType::String);
                let code = self.solver.base(BaseType::Int);
                let codes = self.solver.make(Slot::List, &[code]);
                let splits = builtin == Builtin::CodePoints;
                for inside in [codes.level, code.level] {
                    let (from, to) =
                        if splits { (text.level, inside) } else { (inside, text.level) };
                    self.flow(from, to, passes);
                }
                if splits { self.pure(text, codes) } else { self.pure(codes, text) }
            }
            // [B-Array]
            Builtin::Array => {
                let expected = self.hints.expected.get(&at).and_then(|&ty| self.solver.head(ty));
                let length = self.solver.base(BaseType::Int);
                let (array, cells) = self.array_like(expected);
                let initial = self.solver.annotate(cells[0].ty);
                self.flow(length.level, array.level, passes);
                for part in &cells {
                    self.flow(initial.level, part.level, passes);
                }
                self.cells.add_holding(cells[0]);
                // The type is listed too, since merging with an equal one may give it other
                // variables for the same levels.
                self.cells.add(Cell::Type(array.ty));
                for part in &cells[1..] {
                    self.cells.add(Cell::Level(part.level));
                }
                let partial = self.pure(initial, array);
                self.pure(length, partial)
            }
            Builtin::Size => self.size(at, None),
            // [B-Print]. In Weijers et al. `print` only limits its argument. Here it is a public
            // write, so it also limits its context and all that is inside the argument.
            Builtin::Print => {
                let (parameter, inside) = self.inspected();
                let effect = self.solver.fresh_level();
                let result = self.solver.annotate(parameter.ty);
                self.flow(parameter.level, Level::BOTTOM, Rule::PrintLimit.at(at));
                self.flow(inside, Level::BOTTOM, Rule::PrintLimit.at(at));
                self.flow(effect, Level::BOTTOM, Rule::PrintEffect.at(at));
                self.solver.function(Arrow { parameter, effect, result })
            }
        }
    }

    /// [B-Size]. `argument` is the head of the argument's type, if known, so that `size` fits a
    /// split array too.
    pub(super) fn size(&mut self, at: ExprId, argument: Option<Slot>) -> Annotated {
        let (array, _) = self.array_like(argument);
        let length = self.solver.base(BaseType::Int);
        self.flow(array.level, length.level, Rule::Builtin.at(at));
        self.pure(array, length)
    }

    /// A fresh array type and its parts. If `other` is the head of a split array, the array has
    /// that split.
    fn array_like(&mut self, other: Option<Slot>) -> (Annotated, Parts) {
        let mut cells = Parts::from_elem(self.solver.unknown(), 1);
        let Some(head @ Slot::Split(..)) = other else {
            return (self.solver.make(Slot::Array, &cells), cells);
        };
        cells.resize_with(head.arity(), || self.solver.annotate(Types::LEVEL));
        (self.solver.make(head, &cells), cells)
    }

    /// A list, and its items.
    fn list_of_unknowns(&mut self) -> (Annotated, Annotated) {
        let item = self.solver.unknown();
        (self.solver.make(Slot::List, &[item]), item)
    }

    /// A value of any type without functions, and a variable that all levels inside it flow to.
    fn inspected(&mut self) -> (Annotated, Var) {
        let inside = self.solver.fresh_level();
        (self.solver.unknown_with_deep_bound(inside), inside)
    }

    /// A function that writes nothing, and so may be called in any context.
    pub(super) fn pure(&mut self, parameter: Annotated, result: Annotated) -> Annotated {
        let effect = self.solver.fresh_level();
        self.solver.function(Arrow { parameter, effect, result })
    }
}

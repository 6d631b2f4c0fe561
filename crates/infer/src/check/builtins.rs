//! The built-in functions. The paper makes most of them forms with a rule each; here each rule
//! is the type of a function, so that the function can be passed on.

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
            Builtin::Nil => self.list_of_unknowns().0,
            // [B-Cons]
            Builtin::Cons => {
                let (tail, old_item) = self.list_of_unknowns();
                let (head, item) =
                    (self.solver.annotate(old_item.ty), self.solver.annotate(old_item.ty));
                let list = self.solver.make(Slot::List, &[item]);
                self.flow(head.level, item.level, passes);
                self.flow(old_item.level, item.level, passes);
                self.flow(tail.level, list.level, passes);
                let partial = self.pure(tail, list);
                self.pure(head, partial)
            }
            // [B-Project]
            Builtin::Fst | Builtin::Snd => {
                let (first, second) = (self.solver.unknown(), self.solver.unknown());
                let pair = self.solver.make(Slot::Pair, &[first, second]);
                let part = if builtin == Builtin::Fst { first } else { second };
                let result = self.solver.annotate(part.ty);
                self.flow(part.level, result.level, passes);
                self.flow(pair.level, result.level, Rule::PairLevel.at(at));
                self.pure(pair, result)
            }
            // [B-Null]
            Builtin::Null => {
                let (list, result) = (self.list_of_unknowns().0, self.solver.base(BaseType::Bool));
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
                let (text, code) =
                    (self.solver.base(BaseType::String), self.solver.base(BaseType::Int));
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
                let (length, (array, cells)) =
                    (self.solver.base(BaseType::Int), self.array_like(expected));
                let start = self.solver.annotate(cells[0].ty);
                self.flow(length.level, array.level, passes);
                cells.iter().for_each(|it| self.flow(start.level, it.level, passes));
                self.cells.add_holding(cells[0]);
                // Unification may give the type other variables for the same levels.
                self.cells.add(Cell::Type(array.ty));
                cells[1..].iter().for_each(|set| self.cells.add(Cell::Level(set.level)));
                let partial = self.pure(start, array);
                self.pure(length, partial)
            }
            Builtin::Size => self.size(at, None),
            // [B-Print]. In the paper `print` is only a type. Here it writes, and shows all that is inside.
            Builtin::Print => {
                let (parameter, inside) = self.inspected();
                let (effect, result) =
                    (self.solver.fresh_level(), self.solver.annotate(parameter.ty));
                self.flow(parameter.level, Level::BOTTOM, Rule::PrintLimit.at(at));
                self.flow(inside, Level::BOTTOM, Rule::PrintLimit.at(at));
                self.flow(effect, Level::BOTTOM, Rule::PrintEffect.at(at));
                self.solver.function(Arrow { parameter, effect, result })
            }
        }
    }

    /// [B-Size], for an argument with this head.
    pub(super) fn size(&mut self, at: ExprId, argument: Option<Slot>) -> Annotated {
        let (array, length) = (self.array_like(argument).0, self.solver.base(BaseType::Int));
        self.flow(array.level, length.level, Rule::Builtin.at(at));
        self.pure(array, length)
    }

    /// An array and its parts. It has the split of `other`, if that has one.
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

    /// A value that holds no function, and the bound on all that is inside it.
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

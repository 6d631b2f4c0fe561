//! The built-in functions. The paper makes most of them forms with a rule each; here each rule
//! is the type of a function, so that the function can be passed on.

use sfun_hir::{BaseType, Builtin, ExprId};
use sfun_lattice::{Level, Var};

use crate::Rule;
use crate::cells::Cell;
use crate::inference::Inference;
use crate::types::{Annotated, Arrow, Parts, Shape, Types};

impl Inference<'_> {
    pub(super) fn builtin(&mut self, at: ExprId, builtin: Builtin) -> Annotated {
        let passes = Rule::Builtin.at(at);
        match builtin {
            // [t-Nil]
            Builtin::Nil => self.list_of_unknowns().0,
            // [t-Cons]
            Builtin::Cons => {
                let (tail, old_item) = self.list_of_unknowns();
                let (head, item) = (self.annotate(old_item.ty), self.annotate(old_item.ty));
                let list = self.make(Shape::List(item));
                self.flow(head.level, item.level, passes);
                self.flow(old_item.level, item.level, passes);
                self.flow(tail.level, list.level, passes);
                let partial = self.pure(tail, list);
                self.pure(head, partial)
            }
            // [t-fst] and [t-snd]
            Builtin::Fst | Builtin::Snd => {
                let (first, second) = (self.unknown(), self.unknown());
                let pair = self.make(Shape::Pair(first, second));
                let part = if builtin == Builtin::Fst { first } else { second };
                let result = self.annotate(part.ty);
                self.flow(part.level, result.level, passes);
                self.flow(pair.level, result.level, Rule::PairLevel.at(at));
                self.pure(pair, result)
            }
            // [t-null]
            Builtin::Null => {
                let (list, result) = (self.list_of_unknowns().0, self.base(BaseType::Bool));
                self.flow(list.level, result.level, passes);
                self.pure(list, result)
            }
            // [t-hd]
            Builtin::Hd => {
                let (list, item) = self.list_of_unknowns();
                let result = self.annotate(item.ty);
                self.flow(item.level, result.level, passes);
                self.flow(list.level, result.level, Rule::ListStructure.at(at));
                self.pure(list, result)
            }
            // [t-tl]
            Builtin::Tl => {
                let (list, old_item) = self.list_of_unknowns();
                let item = self.annotate(old_item.ty);
                let rest = self.make(Shape::List(item));
                self.flow(old_item.level, item.level, passes);
                self.flow(list.level, rest.level, passes);
                self.pure(list, rest)
            }
            Builtin::Show => {
                let (shown, inside) = self.inspected();
                let text = self.base(BaseType::String);
                self.flow(shown.level, text.level, passes);
                self.flow(inside, text.level, passes);
                self.pure(shown, text)
            }
            Builtin::CodePoints | Builtin::FromCodePoints => {
                let (text, code) = (self.base(BaseType::String), self.base(BaseType::Int));
                let codes = self.make(Shape::List(code));
                let splits = builtin == Builtin::CodePoints;
                for inside in [codes.level, code.level] {
                    let (from, to) =
                        if splits { (text.level, inside) } else { (inside, text.level) };
                    self.flow(from, to, passes);
                }
                if splits { self.pure(text, codes) } else { self.pure(codes, text) }
            }
            // [ARRALLOC]
            Builtin::Array => {
                let expected = self.hints.get(&at).map(|&it| self.found.types.shape(it));
                let (length, (array, cells)) =
                    (self.base(BaseType::Int), self.array_like(expected));
                let start = self.annotate(cells[0].ty);
                self.flow(length.level, array.level, passes);
                cells.iter().for_each(|it| self.flow(start.level, it.level, passes));
                self.add_cell(cells[0]);
                // Unification may give the type other variables for the same levels.
                self.cells.push(Cell::Type(array.ty));
                self.cells.extend(cells[1..].iter().map(|it| Cell::Level(it.level)));
                let partial = self.pure(start, array);
                self.pure(length, partial)
            }
            Builtin::Size => self.size(at, None),
            // In the paper `print` is only a type. Here it writes, and shows all that is inside.
            Builtin::Print => {
                let (parameter, inside) = self.inspected();
                let (effect, result) = (self.fresh_level(), self.annotate(parameter.ty));
                self.flow(parameter.level, Level::BOTTOM, Rule::PrintLimit.at(at));
                self.flow(inside, Level::BOTTOM, Rule::PrintLimit.at(at));
                self.flow(effect, Level::BOTTOM, Rule::PrintEffect.at(at));
                self.make(Shape::Function(Arrow { parameter, effect, result }))
            }
        }
    }

    /// [ARRLEN], for an argument of this shape
    pub(super) fn size(&mut self, at: ExprId, argument: Option<Shape>) -> Annotated {
        let (array, length) = (self.array_like(argument).0, self.base(BaseType::Int));
        self.flow(array.level, length.level, Rule::Builtin.at(at));
        self.pure(array, length)
    }

    /// An array and its parts. It has the split of `other`, if that has one.
    fn array_like(&mut self, other: Option<Shape>) -> (Annotated, Parts) {
        let mut cells = Parts::from_elem(self.unknown(), 1);
        let Some(Shape::Split(split, _)) = other else {
            return (self.make(Shape::Array(cells[0])), cells);
        };
        cells.resize_with(split.parts(self.db).len(), || self.annotate(Types::LEVEL));
        let shape = self.found.types.split(split, &cells);
        (self.make(shape), cells)
    }

    /// A list, and its items.
    fn list_of_unknowns(&mut self) -> (Annotated, Annotated) {
        let item = self.unknown();
        (self.make(Shape::List(item)), item)
    }

    /// A value that holds no function, and the bound on all that is inside it.
    fn inspected(&mut self) -> (Annotated, Var) {
        let inside = self.fresh_level();
        (self.make(Shape::Unknown { depth: self.depth, deep: Some(inside) }), inside)
    }

    /// A function that writes nothing, and so may be called in any context.
    pub(super) fn pure(&mut self, parameter: Annotated, result: Annotated) -> Annotated {
        let effect = self.fresh_level();
        self.make(Shape::Function(Arrow { parameter, effect, result }))
    }
}

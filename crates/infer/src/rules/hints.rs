//! Lets the type that is expected settle which record some fields belong to, which split a new
//! array has, and which class the objects in a new list, pair or variant have.
//!
//! Only a body that has such fields, splits or objects is inferred this way, so in all others blame goes strictly from
//! left to right.

use rustc_hash::FxHashMap;
use sfun_hir::{Builtin, DataId, Expr, ExprId, Suggested};

use crate::Expectation;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Shape, Ty};

/// How many parts of an expected type are searched for records.
const MAX_SEARCHED_PARTS: usize = 64;

impl Inference<'_> {
    /// As [`Self::expr`], where `expected` is what the type will have to be.
    pub(super) fn expr_expecting(&mut self, id: ExprId, expected: Ty) -> Outcome<Annotated> {
        if self.body.has_open_fields || self.found.types.has_splits || self.makes_objects {
            self.hints.insert(id, expected);
        }
        self.expr(id)
    }

    /// Lets `id` be the record that its `sibling` is or holds: another branch, item or operand.
    pub(super) fn expect_like(&mut self, id: ExprId, sibling: Ty) {
        if self.body.has_open_fields
            && !self.hints.get(&id).copied().is_some_and(|known| self.holds_record(known))
            && self.holds_record(sibling)
        {
            let skeleton = self.unknown();
            if self.expect_records(id, skeleton, sibling).is_ok() {
                self.hints.insert(id, skeleton.ty);
            }
        }
    }

    fn holds_record(&mut self, ty: Ty) -> bool {
        let mut pending = vec![ty];
        for _ in 0..MAX_SEARCHED_PARTS {
            let Some(ty) = pending.pop() else { break };
            if self.as_record_type(ty).is_some() {
                return true;
            }
            let shape = self.found.types.shape(ty);
            pending.extend(self.found.types.parts(shape).iter().map(|part| part.ty));
        }
        false
    }

    /// Lets the `callee` of the call `id` give the records that its result is expected to hold.
    pub(super) fn expect_records_of_call(
        &mut self,
        id: ExprId,
        mut callee: Annotated,
        arguments: usize,
    ) -> Outcome<()> {
        let Some(&expected) = self.hints.get(&id) else { return Ok(()) };
        for _ in 0..arguments {
            let Shape::Function(arrow) = self.found.types.shape(callee.ty) else { return Ok(()) };
            callee = arrow.result;
        }
        self.expect_records(id, callee, expected)
    }

    /// Gives what is unknown in `own` the shape of `expected`, on the way to each record in that.
    /// The levels stay apart, so that a leak is blamed as it is without hints.
    fn expect_records(&mut self, id: ExprId, own: Annotated, expected: Ty) -> Outcome<()> {
        let mut pending = Vec::from_iter(self.body.has_open_fields.then_some((own, expected)));
        for _ in 0..MAX_SEARCHED_PARTS {
            let Some((own, expected)) = pending.pop() else { break };
            let wanted = self.found.types.shape(expected);
            if matches!(self.found.types.shape(own.ty), Shape::Unknown { .. })
                && self.holds_record(expected)
                && let Some(fresh) = self.fresh_like(wanted)?
            {
                self.expect(id, own.ty, fresh.ty, Expectation::Result)?;
            }
            let made = self.found.types.shape(own.ty);
            let is_alike = match (made, wanted) {
                (Shape::Data(own, _), Shape::Data(other, _)) => own == other,
                _ => std::mem::discriminant(&made) == std::mem::discriminant(&wanted),
            };
            if is_alike {
                let wanted = self.found.types.parts(wanted).into_iter().map(|part| part.ty);
                pending.extend(self.found.types.parts(made).into_iter().zip(wanted));
            }
        }
        Ok(())
    }

    /// A type with the head of `shape`, and unknown parts. An object may be of a subclass and an
    /// array may be split, so those are left open.
    fn fresh_like(&mut self, shape: Shape) -> Outcome<Option<Annotated>> {
        let (first, second) = (self.unknown(), self.unknown());
        Ok(match shape {
            Shape::Data(data, _) if self.data(data).class.is_none() => {
                Some(self.fresh_holder(data)?.value)
            }
            Shape::List(_) => Some(self.make(Shape::List(first))),
            Shape::Pair(..) => Some(self.make(Shape::Pair(first, second))),
            Shape::Function(_) => self.as_function(first.ty).ok().map(|_| first),
            _ => None,
        })
    }

    /// Hands what is expected of `id` on to those of its parts that it says something of.
    pub(super) fn pass_hint_on(&mut self, id: ExprId) {
        let Some(&expected) = self.hints.get(&id) else { return };
        let shape = self.found.types.shape(expected);
        let hints: Vec<(ExprId, Ty)> = match (&self.body.exprs[id], shape) {
            (&Expr::Block { result, .. } | &Expr::Relabel { operand: result, .. }, _) => {
                vec![(result, expected)]
            }
            (&Expr::If { then, otherwise: Some(otherwise), .. }, _) => {
                vec![(then, expected), (otherwise, expected)]
            }
            (Expr::Match { arms, .. }, _) => arms.iter().map(|arm| (arm.body, expected)).collect(),
            (Expr::List(items), Shape::List(item)) => {
                items.iter().map(|&it| (it, item.ty)).collect()
            }
            (&Expr::Apply { function, .. }, Shape::Split(..))
                if let Some((Builtin::Array, [_, _])) = self.body.builtin_call(id) =>
            {
                vec![(function, expected)]
            }
            (&Expr::Pair(a, b), Shape::Pair(first, second)) => vec![(a, first.ty), (b, second.ty)],
            _ => Vec::new(),
        };
        self.hints.extend(hints);
    }

    fn class_in(&mut self, ty: Ty) -> Option<DataId> {
        self.class_of(ty).map(|it| it.0.id)
    }

    /// `value`, which is that of `id`, as the class that is expected if it extends that.
    pub(super) fn as_expected_class(&mut self, id: ExprId, value: Annotated) -> Annotated {
        let class = self.hints.get(&id).copied().and_then(|it| self.class_in(it));
        class.and_then(|it| self.upcast(value.ty, it)).map_or(value, |ty| Annotated { ty, ..value })
    }

    /// Lets the `constructor` of the call `id` take the classes that its result is expected to hold.
    pub(super) fn expect_classes(&mut self, id: ExprId, mut constructor: Ty) -> Outcome<()> {
        let Some(expected) = self.hints.get(&id).map(|&it| self.found.types.shape(it)) else {
            return Ok(());
        };
        while let Shape::Function(arrow) = self.found.types.shape(constructor) {
            constructor = arrow.result.ty;
        }
        let made = self.found.types.shape(constructor);
        for (own, hint) in
            self.found.types.parts(made).into_iter().zip(self.found.types.parts(expected))
        {
            if let (Shape::Unknown { .. }, Some(class)) =
                (self.found.types.shape(own.ty), self.class_in(hint.ty))
            {
                self.as_data(id.into(), own, class, Expectation::Result)?;
            }
        }
        Ok(())
    }

    fn as_record_type(&mut self, ty: Ty) -> Option<DataId> {
        let Shape::Data(data, _) = self.found.types.shape(ty) else { return None };
        self.data(data).is_record().then_some(data)
    }

    /// The record that the literal `id` is expected to be, or else the one that its fields suggest.
    pub(super) fn expected_record(&mut self, id: ExprId, suggested: Suggested) -> Suggested {
        let expected = self.hints.get(&id).copied().and_then(|ty| self.as_record_type(ty));
        expected.map_or(suggested, Suggested::Record)
    }

    /// A type for the function `id`, whose parameters are the records or objects that they are expected to be.
    pub(super) fn expected_function(
        &mut self,
        id: ExprId,
        parameters: usize,
    ) -> Outcome<Annotated> {
        let function = self.unknown();
        let mut result = function;
        let (mut own, mut expected) = (function.ty, self.hints.get(&id).copied());
        for _ in 0..parameters {
            let Some(Shape::Function(hint)) = expected.map(|ty| self.found.types.shape(ty)) else {
                break;
            };
            let Ok(arrow) = self.as_function(own) else { break };
            if let Shape::Data(record, _) = self.found.types.shape(hint.parameter.ty)
                && self.data(record).constructors.is_empty()
            {
                self.as_data(id.into(), arrow.parameter, record, Expectation::Pattern)?;
            }
            (own, result, expected) = (arrow.result.ty, arrow.result, Some(hint.result.ty));
        }
        if let Some(expected) = expected.filter(|_| own != function.ty) {
            self.expect_records(id, result, expected)?;
        }
        Ok(function)
    }

    /// Infers the arguments that follow a `fn` first, as in `map (fn u => u.id) users`. For each,
    /// the result has its value, unless that does not fit.
    pub(super) fn arguments_after_functions(
        &mut self,
        function: ExprId,
        mut callee: Ty,
        arguments: &[ExprId],
    ) -> Outcome<FxHashMap<ExprId, Option<Annotated>>> {
        let (mut early, mut follows_function) = (FxHashMap::default(), false);
        for &argument in arguments.iter().take_while(|_| self.body.has_open_fields) {
            let Shape::Function(arrow) = self.found.types.shape(callee) else { break };
            let is_function = matches!(self.body.exprs[argument], Expr::Lambda { .. });
            if follows_function && !is_function {
                let given = self.expr_expecting(argument, arrow.parameter.ty)?;
                let fits = self.expect(
                    argument,
                    given.ty,
                    arrow.parameter.ty,
                    Expectation::Argument { function },
                )?;
                early.insert(argument, fits.then_some(given));
            }
            (callee, follows_function) = (arrow.result.ty, follows_function || is_function);
        }
        Ok(early)
    }
}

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

impl Inference<'_> {
    /// As [`Self::expr`], where `expected` is what the type will have to be.
    pub(super) fn expr_expecting(&mut self, id: ExprId, expected: Ty) -> Outcome<Annotated> {
        if self.body.has_open_fields || self.found.types.has_splits || self.makes_objects {
            self.hints.insert(id, expected);
        }
        self.expr(id)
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
            (own, expected) = (arrow.result.ty, Some(hint.result.ty));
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

//! Passes expected types down the tree, for the three choices that the solver cannot make
//! afterwards: which record some fields belong to, which split a new array has, and which class the
//! objects in a new list, pair or variant have.
//!
//! ```text
//! type User = { id :: Int, name :: String }
//! type Order = { id :: Int, total :: Int }
//! ids (users :: List User) = map (fn u => u.id) users    -- `users` says which `id` is meant
//! ```
//!
//! **Invariant.** A hint settles plain types only, and the levels stay apart. A body without
//! ambiguous fields, splits or objects gets no hints, so its type errors are blamed strictly from
//! left to right.

use rustc_hash::FxHashMap;
use sfun_hir::{Body, Builtin, DataId, Expr, ExprId, Suggested};

use crate::Outcome;
use crate::check::Checker;
use crate::head::Slot;
use crate::result::errors::Expectation;
use crate::solver::types::{Annotated, Parts, Ty, Types};

/// How many parts of an expected type are searched for records.
const MAX_SEARCHED_PARTS: usize = 64;

/// What the surrounding expressions say about an expression before it is inferred.
pub(super) struct Hints {
    /// The type that some expressions are expected to have.
    pub(super) expected: FxHashMap<ExprId, Ty>,
    /// The value of the latest `let` that states no type.
    pub(super) generalised_next: Option<ExprId>,
    /// The function of the call that is being inferred, and how many arguments it is given.
    pub(super) applied: Option<(ExprId, usize)>,
    /// Whether the body has a `new`, or declares a class.
    makes_objects: bool,
}

impl Hints {
    pub(super) fn new(body: &Body) -> Hints {
        let makes_objects =
            !body.data.is_empty() || body.exprs.values().any(|expr| matches!(expr, Expr::New(_)));
        Hints {
            expected: FxHashMap::default(),
            generalised_next: None,
            applied: None,
            makes_objects,
        }
    }

    /// How many arguments `function` is applied to, or 0 if it is not the function of the current
    /// call.
    pub(super) fn take_argument_count(&mut self, function: ExprId) -> usize {
        self.applied
            .take()
            .filter(|&(applied, _)| applied == function)
            .map_or(0, |(_, count)| count)
    }
}

impl Checker<'_> {
    /// As [`Self::expr`], where `expected` is what the type will have to be.
    pub(super) fn expr_expecting(&mut self, id: ExprId, expected: Ty) -> Outcome<Annotated> {
        if self.env.body.has_open_fields || self.solver.has_splits() || self.hints.makes_objects {
            self.hints.expected.insert(id, expected);
        }
        self.expr(id)
    }

    /// Hints that `id` is or holds the same records as its `sibling`, which is another branch, item
    /// or operand. In `[user, { id = 1, name = "" }]`, the first item settles the record of the
    /// second.
    pub(super) fn expect_like(&mut self, id: ExprId, sibling: Ty) {
        if self.env.body.has_open_fields
            && !self.hints.expected.get(&id).copied().is_some_and(|known| self.holds_record(known))
            && self.holds_record(sibling)
        {
            let skeleton = self.solver.unknown();
            if self.expect_records(id, skeleton, sibling).is_ok() {
                self.hints.expected.insert(id, skeleton.ty);
            }
        }
    }

    /// The parts of `ty`, without the effect of a function.
    fn inner_types(&mut self, ty: Ty) -> Parts {
        self.solver.parts(ty).into_iter().filter(|part| part.ty != Types::EFFECT).collect()
    }

    /// Whether a record type is among the first [`MAX_SEARCHED_PARTS`] parts of `ty`.
    fn holds_record(&mut self, ty: Ty) -> bool {
        let mut pending = vec![ty];
        for _ in 0..MAX_SEARCHED_PARTS {
            let Some(ty) = pending.pop() else { break };
            if self.as_record_type(ty).is_some() {
                return true;
            }
            pending.extend(self.inner_types(ty).iter().map(|part| part.ty));
        }
        false
    }

    /// Hands the records that the call `id` is expected to hold on to the result type of its
    /// `callee`, before the arguments are inferred.
    pub(super) fn expect_records_of_call(
        &mut self,
        id: ExprId,
        mut callee: Annotated,
        arguments: usize,
    ) -> Outcome<()> {
        let Some(&expected) = self.hints.expected.get(&id) else { return Ok(()) };
        for _ in 0..arguments {
            let Some(arrow) = self.solver.arrow(callee.ty) else { return Ok(()) };
            callee = arrow.result;
        }
        self.expect_records(id, callee, expected)
    }

    /// Gives the unknown parts of `actual` the shape of `expected`, on the way to each record in
    /// `expected`. The new parts have fresh levels, so that a leak is blamed as it would be without
    /// hints.
    fn expect_records(&mut self, id: ExprId, actual: Annotated, expected: Ty) -> Outcome<()> {
        if !self.env.body.has_open_fields {
            return Ok(());
        }
        let mut pending = vec![(actual, expected)];
        for _ in 0..MAX_SEARCHED_PARTS {
            let Some((actual, expected)) = pending.pop() else { break };
            let expected_head = self.solver.head(expected);
            if self.solver.head(actual.ty).is_none()
                && self.holds_record(expected)
                && let Some(fresh) = self.fresh_like(expected_head)?
            {
                self.expect_shape(id, actual.ty, fresh.ty, Expectation::Result)?;
            }
            let actual_head = self.solver.head(actual.ty);
            if actual_head == expected_head
                || matches!(
                    (actual_head, expected_head),
                    (Some(Slot::Split(..)), Some(Slot::Split(..)))
                )
            {
                let expected_parts = self.inner_types(expected).into_iter().map(|part| part.ty);
                pending.extend(self.inner_types(actual.ty).into_iter().zip(expected_parts));
            }
        }
        Ok(())
    }

    /// A type with this `head`, and unknown parts. An object may be of a subclass and an array may
    /// be split, so those are left open.
    fn fresh_like(&mut self, head: Option<Slot>) -> Outcome<Option<Annotated>> {
        Ok(match head {
            Some(Slot::Data(data, _)) if self.env.data(data).class.is_some() => None,
            Some(Slot::Data(data, _)) => Some(self.fresh_holder(data)?.value),
            Some(Slot::Function) => {
                let function = self.solver.unknown();
                self.solver.as_function(function.ty).ok().map(|_| function)
            }
            Some(head) if !head.is_array() => {
                let parts = self.solver.unknown_parts(head);
                Some(self.solver.make(head, &parts))
            }
            Some(_) | None => None,
        })
    }

    /// Hands the type that is expected of `id` on to the subexpressions whose types it determines.
    pub(super) fn pass_hint_on(&mut self, id: ExprId) {
        let Some(&expected) = self.hints.expected.get(&id) else { return };
        let (head, parts) = (self.solver.head(expected), self.solver.parts(expected));
        let hints: Vec<(ExprId, Ty)> = match (&self.env.body.exprs[id], head) {
            (&Expr::Block { result, .. } | &Expr::Relabel { operand: result, .. }, _) => {
                vec![(result, expected)]
            }
            (&Expr::If { then, otherwise: Some(otherwise), .. }, _) => {
                vec![(then, expected), (otherwise, expected)]
            }
            (Expr::Match { arms, .. }, _) => arms.iter().map(|arm| (arm.body, expected)).collect(),
            (Expr::List(items), Some(Slot::List)) => {
                items.iter().map(|&item| (item, parts[0].ty)).collect()
            }
            // In `array 10 0`, the builtin `array` takes its split from this hint.
            (&Expr::Apply { function, .. }, Some(Slot::Split(..)))
                if let Some((Builtin::Array, [_, _])) = self.env.body.builtin_call(id) =>
            {
                vec![(function, expected)]
            }
            (&Expr::Pair(first, second), Some(Slot::Pair)) => {
                vec![(first, parts[0].ty), (second, parts[1].ty)]
            }
            _ => Vec::new(),
        };
        self.hints.expected.extend(hints);
    }

    /// Upcasts `value`, the value of `id`, to the class that is expected there, if it extends that
    /// class.
    pub(super) fn as_expected_class(&mut self, id: ExprId, value: Annotated) -> Annotated {
        let class = self.hints.expected.get(&id).copied().and_then(|ty| self.class_id(ty));
        class
            .and_then(|class| self.upcast(value.ty, class))
            .map_or(value, |ty| Annotated { ty, ..value })
    }

    /// Gives the type arguments of a `constructor` the classes that the call `id` is expected to
    /// hold. So `Some (new Sub)` can be an `Option Parent`.
    pub(super) fn expect_classes(&mut self, id: ExprId, mut constructor: Ty) -> Outcome<()> {
        let Some(&expected) = self.hints.expected.get(&id) else {
            return Ok(());
        };
        while let Some(arrow) = self.solver.arrow(constructor) {
            constructor = arrow.result.ty;
        }
        for (argument, hint) in
            self.solver.parts(constructor).into_iter().zip(self.inner_types(expected))
        {
            if let (None, Some(class)) = (self.solver.head(argument.ty), self.class_id(hint.ty)) {
                self.as_data(id.into(), argument, class, Expectation::Result)?;
            }
        }
        Ok(())
    }

    fn as_record_type(&mut self, ty: Ty) -> Option<DataId> {
        let Some(Slot::Data(data, _)) = self.solver.head(ty) else { return None };
        self.env.data(data).is_record().then_some(data)
    }

    /// The record that the literal `id` is expected to be, or else the one that its fields suggest.
    pub(super) fn expected_record(&mut self, id: ExprId, suggested: Suggested) -> Suggested {
        let expected = self.hints.expected.get(&id).copied().and_then(|ty| self.as_record_type(ty));
        expected.map_or(suggested, Suggested::Record)
    }

    /// A type for the function `id`, whose parameters are the records or objects that they are
    /// expected to be.
    pub(super) fn expected_function(
        &mut self,
        id: ExprId,
        parameters: usize,
    ) -> Outcome<Annotated> {
        let function = self.solver.unknown();
        let mut result = function;
        let mut remaining = function.ty;
        let mut expected = self.hints.expected.get(&id).copied();
        for _ in 0..parameters {
            let Some(hint) = expected.and_then(|ty| self.solver.arrow(ty)) else {
                break;
            };
            let Ok(arrow) = self.solver.as_function(remaining) else { break };
            if let Some(Slot::Data(record, _)) = self.solver.head(hint.parameter.ty)
                // Records and classes have no constructors.
                && self.env.data(record).constructors.is_empty()
            {
                self.as_data(id.into(), arrow.parameter, record, Expectation::Pattern)?;
            }
            remaining = arrow.result.ty;
            result = arrow.result;
            expected = Some(hint.result.ty);
        }
        if let Some(expected) = expected.filter(|_| remaining != function.ty) {
            self.expect_records(id, result, expected)?;
        }
        Ok(function)
    }

    /// Infers the arguments that follow a `fn` before that `fn`. In `map (fn u => u.id) users`, the
    /// type of `users` then says which record `u` is. Returns the value of each such argument, or
    /// `None` for one whose type does not fit.
    pub(super) fn arguments_after_functions(
        &mut self,
        function: ExprId,
        mut callee: Ty,
        arguments: &[ExprId],
    ) -> Outcome<FxHashMap<ExprId, Option<Annotated>>> {
        let mut early = FxHashMap::default();
        if !self.env.body.has_open_fields {
            return Ok(early);
        }
        let mut follows_function = false;
        for &argument in arguments {
            let Some(arrow) = self.solver.arrow(callee) else { break };
            let is_function = matches!(self.env.body.exprs[argument], Expr::Lambda { .. });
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
            callee = arrow.result.ty;
            follows_function |= is_function;
        }
        Ok(early)
    }
}

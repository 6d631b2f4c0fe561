//! Asks the solver to relate two types, and turns its refusals into errors.
//!
//! One mistake should give one error. So a rule that finds a mismatch adds no level constraints for
//! it, and hands on a *recovered* value, which fits anywhere:
//!
//! ```text
//! print (1 pin + 2)      -- only "1 is not a function": no mismatch at `+`, and no leak at `print`
//! ```

use rustc_hash::FxHashSet;
use sfun_hir::{BaseType, Expr, ExprId, LocalId, Site};
use sfun_lattice::{Exhausted, Var};

use crate::Outcome;
use crate::check::Checker;
use crate::head::Slot;
use crate::result::errors::{Expectation, TypeError};
use crate::result::typed::LocalType;
use crate::scheme::display::plain_types;
use crate::solver::relation::Relation;
use crate::solver::subtyping::Clash;
use crate::solver::types::{Annotated, Ty, Types};

/// What keeps one mistake from being reported many times.
#[derive(Default)]
pub(super) struct Recovery {
    /// Levels about which an error leaves nothing known.
    pub(super) unreliable: Vec<Var>,
    /// The parameters whose wrong type has been reported.
    misused: FxHashSet<LocalId>,
}

impl Checker<'_> {
    /// Makes `actual`, the type of `at`, a subtype of `expected`. Returns whether it could.
    pub(super) fn expect(
        &mut self,
        at: impl Into<Site>,
        actual: Ty,
        expected: Ty,
        why: Expectation,
    ) -> Outcome<bool> {
        self.expect_related(at.into(), actual, self.if_run(Relation::Subtype), expected, why)
    }

    /// Gives `actual` the shape of `fresh`, a type that was made only to take the value `at` apart.
    pub(super) fn expect_shape(
        &mut self,
        at: impl Into<Site>,
        actual: Ty,
        fresh: Ty,
        why: Expectation,
    ) -> Outcome<bool> {
        self.expect_related(at.into(), actual, Relation::Equal, fresh, why)
    }

    /// `relation`, unless the current code is ruled out. Then no value passes between the two
    /// types.
    pub(super) fn if_run(&self, relation: Relation) -> Relation {
        if self.pc.is_ruled_out() { Relation::SameShape } else { relation }
    }

    /// A new type that `ty`, the type of `at`, has this `relation` to.
    pub(super) fn related_type(&mut self, at: ExprId, ty: Ty, relation: Relation) -> Outcome<Ty> {
        if self.solver.head(ty).is_some_and(|head| head.arity() == 0) {
            return Ok(ty);
        }
        let related = self.solver.unknown_type();
        self.expect_related(at.into(), ty, relation, related, Expectation::Result)?;
        Ok(related)
    }

    /// At a pattern, `actual` is the type of the value that it is to match.
    pub(super) fn expect_related(
        &mut self,
        at: Site,
        actual: Ty,
        relation: Relation,
        expected: Ty,
        why: Expectation,
    ) -> Outcome<bool> {
        // An object may stand where one of its superclasses is expected.
        let actual = match self.solver.head(expected) {
            Some(Slot::Data(class, _)) if self.env.data(class).class.is_some() => {
                self.upcast(actual, class).unwrap_or(actual)
            }
            _ => actual,
        };
        let error = match self.solver.relate(actual, relation, expected, at) {
            Ok(()) => return Ok(true),
            Err(Clash::Exhausted) => return Err(Exhausted),
            Err(Clash::Infinite) => TypeError::Infinite { at },
            Err(Clash::HoldsFunction) => TypeError::HoldsFunction { at },
            Err(Clash::Mismatch) => {
                let [expected, found] =
                    plain_types(&mut self.solver, self.env.db, [expected, actual]);
                TypeError::Mismatch { at, expected, found, why }
            }
        };
        self.report_at(at, error);
        Ok(false)
    }

    /// As [`Self::expect_related`], for one of several parts that must all have one shape. Only the
    /// first that does not is reported: `"a" + "b"` is one mistake.
    pub(super) fn expect_among(
        &mut self,
        has_failed: &mut bool,
        (at, actual): (ExprId, Ty),
        relation: Relation,
        expected: Ty,
        why: Expectation,
    ) -> Outcome<bool> {
        let reported = self.findings.errors.len();
        let fits = self.expect_related(at.into(), actual, self.if_run(relation), expected, why)?;
        if !fits && std::mem::replace(has_failed, true) {
            self.findings.errors.truncate(reported);
        }
        Ok(fits)
    }

    /// Infers `id`, which must be a `base`, and returns its level. If it is not, nothing flows out
    /// of it.
    pub(super) fn expect_base(
        &mut self,
        id: ExprId,
        base: BaseType,
        why: Expectation,
    ) -> Outcome<Var> {
        let value = self.expr(id)?;
        let fits = self.expect(id, value.ty, Types::base(base), why)?;
        Ok(if fits { value.level } else { self.recovered().level })
    }

    /// `Deep ty <= bound`, where `ty` is the type of `at`. Returns whether it holds no function.
    pub(super) fn look_inside(&mut self, at: ExprId, ty: Ty, bound: Var) -> Outcome<bool> {
        // Where the code never runs, the type must still hold no function, but nothing is limited.
        let bound = if self.pc.is_ruled_out() { self.solver.fresh_level() } else { bound };
        match self.solver.constrain_inside(ty, bound, at.into()) {
            Ok(()) => Ok(true),
            Err(Clash::Exhausted) => Err(Exhausted),
            Err(Clash::HoldsFunction | Clash::Mismatch | Clash::Infinite) => {
                self.report_at(at, TypeError::HoldsFunction { at: at.into() });
                Ok(false)
            }
        }
    }

    /// A parameter whose type is wrong is one mistake, however often it is used.
    pub(super) fn report_at(&mut self, at: impl Into<Site>, error: TypeError) {
        let is_repeat = match at.into() {
            Site::Expr(at) if let Expr::Local(local) = self.env.body.exprs[at] => {
                let is_parameter =
                    matches!(self.typed.locals.get(local), Some(LocalType::Monomorphic(_)));
                is_parameter && !self.recovery.misused.insert(local)
            }
            _ => false,
        };
        if !is_repeat {
            self.findings.errors.push(error);
        }
    }

    /// The value of an expression that has an error: it fits anywhere and holds no secret.
    pub(super) fn recovered(&mut self) -> Annotated {
        let value = self.solver.unknown();
        self.recovery.unreliable.push(value.level);
        value
    }
}

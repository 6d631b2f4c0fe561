//! Asks the `proof` crate about a body's integers: which cells of a split array an index can reach,
//! and whether the assertions and loop invariants hold.
//!
//! ```text
//! let log :: Array Int^(i => if i % 2 == 0 then High else Low) = array 10 0 in
//! log.[4] := pin;           -- 4 is even, so the write reaches only the High part
//! print log.[3]             -- and this read only the Low part
//! ```
//!
//! A body that has no split and no claim asks nothing, and pays nothing.
//!
//! **Invariant.** If the budget runs out, `given_up` says where. The answers are placeholders from
//! then on, so the caller must reject the item.

use rustc_hash::FxHashMap;
use sfun_hir::{Body, Builtin, Expr, ExprId, Literal, Site, Statement, TypeId, TypeShape};
use sfun_lattice::Budget;
use sfun_presburger::IntSet;
use sfun_proof::{Knowledge, Unproved, budget_for};

use crate::Outcome;
use crate::declared::split::SplitId;
use crate::environment::Environment;
use crate::head::Slot;

/// The prover's state for one item. No answer depends on a type, so an item that is inferred
/// several times, as a group of classes is, keeps one `Proofs` throughout.
pub(crate) struct Proofs {
    budget: Budget,
    /// What holds of the integers at each point of the body. The first question computes it.
    knowledge: Option<Outcome<Knowledge>>,
    /// The indices that each array access can have, for the accesses asked about so far.
    reach: FxHashMap<ExprId, IntSet>,
    /// The split that every `(i => _)` of the item stands for, once it has been inferred.
    inferred: Option<SplitId>,
    /// Where the budget ran out.
    given_up: Option<Site>,
}

impl Proofs {
    pub(crate) fn new(body: &Body) -> Proofs {
        Proofs {
            budget: budget_for(body),
            knowledge: None,
            reach: FxHashMap::default(),
            inferred: None,
            given_up: None,
        }
    }

    /// Answers `question`, or records that the budget ran out `at` this site and returns `None`.
    fn ask<T>(
        &mut self,
        env: Environment<'_>,
        at: Site,
        question: impl FnOnce(&Knowledge, &mut Budget) -> Outcome<T>,
    ) -> Option<T> {
        let Proofs { budget, knowledge, given_up, .. } = self;
        let locations = || env.globals.iter().map(|global| global.may_change()).collect();
        let knowledge =
            knowledge.get_or_insert_with(|| Knowledge::of(env.body, locations(), budget));
        let answer = knowledge.as_ref().ok().and_then(|facts| question(facts, budget).ok());
        if answer.is_none() {
            given_up.get_or_insert(at);
        }
        answer
    }

    /// The values that the index of the array access `access` can have.
    fn reach(&mut self, env: Environment<'_>, access: ExprId) -> IntSet {
        if !self.reach.contains_key(&access) {
            let reach =
                self.ask(env, access.into(), |knowledge, budget| knowledge.reach(access, budget));
            self.reach.insert(access, reach.unwrap_or_else(IntSet::nothing));
        }
        self.reach[&access].clone()
    }

    /// The numbers of the parts of `split` that the array access `access` can reach.
    pub(crate) fn parts_reached(
        &mut self,
        env: Environment<'_>,
        access: ExprId,
        split: SplitId,
    ) -> Vec<usize> {
        let reach = self.reach(env, access);
        let parts = split.parts(env.db);
        let meeting = |_: &Knowledge, budget: &mut Budget| {
            parts.iter().map(|part| part.meets(&reach, budget)).collect()
        };
        let meets: Vec<bool> = self.ask(env, access.into(), meeting).unwrap_or_default();
        (0..meets.len()).filter(|&part| meets[part]).collect()
    }

    /// The split of the array type `ty`: the one that its conditions spell out, or the inferred one
    /// for `(i => _)`.
    pub(crate) fn written_split(&mut self, env: Environment<'_>, ty: TypeId) -> SplitId {
        let shape = &env.body.types[ty].shape;
        let split = match self.inferred {
            _ if !env.body.is_inferred_split(shape) => {
                SplitId::written(env.db, env.body, shape, &mut self.budget)
            }
            Some(split) => Ok(split),
            None => self.infer_split(env).inspect(|&split| self.inferred = Some(split)),
        };
        if split.is_err() {
            self.given_up.get_or_insert(ty.into());
        }
        split.unwrap_or_else(|_| SplitId::without_cells(env.db, shape.parts().len()))
    }

    /// Chooses the split for `(i => _)`. Two cells are in different parts if some write reaches
    /// only one of them, or if another split that the item can meet separates them. The solver then
    /// finds the least level of each part.
    fn infer_split(&mut self, env: Environment<'_>) -> Outcome<SplitId> {
        let Environment { body, db, .. } = env;
        let mut sets = Vec::new();
        for expr in body.exprs.values() {
            if let Expr::Assign { target, .. } = *expr
                && let Expr::Index { array, .. } = body.exprs[target]
                && !matches!(body.exprs[array], Expr::Global(_))
            {
                sets.push(self.reach(env, target));
            }
        }
        let shapes = body.types.values().map(|ty| &ty.shape);
        for shape in shapes.filter(|shape| matches!(shape, TypeShape::Split { .. })) {
            sets.extend_from_slice(SplitId::written(db, body, shape, &mut self.budget)?.parts(db));
        }
        let used_schemes = env.globals.iter().filter_map(|global| global.scheme());
        for slot in used_schemes.flat_map(|scheme| &scheme.slots) {
            if let Slot::Split(split, _) = slot {
                sets.extend_from_slice(split.parts(db));
            }
        }
        SplitId::separating(
            db,
            &sets,
            0..longest_inferred(body).unwrap_or(i64::MAX).into(),
            &mut self.budget,
        )
    }

    /// The assertions and invariants that may not hold, in a body whose plain types fit.
    pub(crate) fn unproved_claims(&mut self, env: Environment<'_>) -> Vec<Unproved> {
        if !env.body.has_claims || !env.body.problems.is_empty() {
            return Vec::new();
        }
        let answer = self.ask(env, env.body.first_name().into(), |knowledge, budget| {
            Ok(knowledge.unproved(budget))
        });
        match answer {
            Some(Ok(unproved)) => unproved,
            // The budget ran out at this claim.
            Some(Err(claim)) => {
                self.given_up.get_or_insert(claim.into());
                Vec::new()
            }
            None => Vec::new(),
        }
    }

    /// Where the budget ran out. Answers since then mean nothing, so the item must be rejected.
    pub(crate) fn given_up(&self) -> Option<Site> {
        self.given_up
    }

    pub(crate) fn inferred_split(&self) -> Option<SplitId> {
        self.inferred
    }

    pub(crate) fn steps_spent(&self, body: &Body) -> usize {
        budget_for(body).left() - self.budget.left()
    }
}

/// The greatest length among the `let`s whose type has `(i => _)`, or `None` if there is no such
/// `let`. A length counts as `i64::MAX` unless it is a literal, as in `array 10 0`.
fn longest_inferred(body: &Body) -> Option<i64> {
    let blocks = body.exprs.values().filter_map(|expr| {
        if let Expr::Block { statements, .. } = expr { Some(statements) } else { None }
    });
    let lengths = blocks.flatten().filter_map(|statement| match *statement {
        Statement::Let { ty: Some(ty), value, .. }
            if body.is_inferred_split(&body.types[ty].shape) =>
        {
            Some(match body.builtin_call(value) {
                Some((Builtin::Array, &[length, _]))
                    if let Expr::Literal(Literal::Int(length)) = body.exprs[length] =>
                {
                    length
                }
                _ => i64::MAX,
            })
        }
        _ => None,
    });
    lengths.max()
}

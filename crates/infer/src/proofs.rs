//! Asks what is known of a body's integers: which cells an index can reach, and whether its claims
//! hold. A body that has no split and no claim asks nothing.

use rustc_hash::FxHashMap;
use sfun_hir::{Body, Builtin, Expr, ExprId, Literal, Site, Statement, TypeId, TypeShape};
use sfun_lattice::Budget;
use sfun_presburger::IntSet;
use sfun_proof::{Knowledge, Unproved, budget_for};

use crate::Outcome;
use crate::declared::split::SplitId;
use crate::environment::Environment;
use crate::head::Slot;

/// It depends on no type, so the rounds of an item share it.
pub(crate) struct Proofs {
    budget: Budget,
    knowledge: Option<Outcome<Knowledge>>,
    reach: FxHashMap<ExprId, IntSet>,
    /// The one that each `(i => _)` of the item has.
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

    /// `None` once the budget has run out.
    fn ask<T>(
        &mut self,
        env: Environment<'_>,
        at: Site,
        question: impl FnOnce(&Knowledge, &mut Budget) -> Outcome<T>,
    ) -> Option<T> {
        let Proofs { budget, knowledge, given_up, .. } = self;
        let locations = || env.globals.iter().map(|it| it.may_change()).collect();
        let knowledge =
            knowledge.get_or_insert_with(|| Knowledge::of(env.body, locations(), budget));
        let answer = knowledge.as_ref().ok().and_then(|it| question(it, budget).ok());
        *given_up = given_up.or(answer.is_none().then_some(at));
        answer
    }

    fn reach(&mut self, env: Environment<'_>, access: ExprId) -> IntSet {
        if !self.reach.contains_key(&access) {
            let reach = self.ask(env, access.into(), |it, budget| it.reach(access, budget));
            self.reach.insert(access, reach.unwrap_or_else(IntSet::nothing));
        }
        self.reach[&access].clone()
    }

    /// The parts of `split` that `access` can reach.
    pub(crate) fn parts_reached(
        &mut self,
        env: Environment<'_>,
        access: ExprId,
        split: SplitId,
    ) -> Vec<usize> {
        let (reach, parts) = (self.reach(env, access), split.parts(env.db));
        let meeting = |_: &Knowledge, budget: &mut Budget| {
            parts.iter().map(|it| it.meets(&reach, budget)).collect()
        };
        let meets: Vec<bool> = self.ask(env, access.into(), meeting).unwrap_or_default();
        (0..meets.len()).filter(|&it| meets[it]).collect()
    }

    /// That of a written type.
    pub(crate) fn written_split(&mut self, env: Environment<'_>, ty: TypeId) -> SplitId {
        let shape = &env.body.types[ty].shape;
        let split = match self.inferred {
            _ if !env.body.is_inferred_split(shape) => {
                SplitId::written(env.db, env.body, shape, &mut self.budget)
            }
            Some(known) => Ok(known),
            None => self.infer_split(env).inspect(|&it| self.inferred = Some(it)),
        };
        self.given_up = self.given_up.or(split.is_err().then_some(ty.into()));
        split.unwrap_or_else(|_| SplitId::without_cells(env.db, shape.parts().len()))
    }

    /// It tells apart all cells that some write does, or some other split that the item can meet.
    /// The solver then finds the least level of each part.
    fn infer_split(&mut self, env: Environment<'_>) -> Outcome<SplitId> {
        let (body, db, mut sets) = (env.body, env.db, Vec::new());
        for expr in body.exprs.values() {
            if let Expr::Assign { target, .. } = *expr
                && let Expr::Index { array, .. } = body.exprs[target]
                && !matches!(body.exprs[array], Expr::Global(_))
            {
                sets.push(self.reach(env, target));
            }
        }
        for shape in body
            .types
            .values()
            .map(|it| &it.shape)
            .filter(|it| matches!(it, TypeShape::Split { .. }))
        {
            sets.extend_from_slice(SplitId::written(db, body, shape, &mut self.budget)?.parts(db));
        }
        let used = env.globals.iter().filter_map(|it| it.scheme()).flat_map(|it| &it.slots);
        sets.extend(
            used.flat_map(|it| if let Slot::Split(split, _) = it { split.parts(db) } else { &[] })
                .cloned(),
        );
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
        answer
            .transpose()
            .unwrap_or_else(|claim| {
                self.given_up.get_or_insert(claim.into());
                None
            })
            .unwrap_or_default()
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

/// The greatest length of a local with `(i => _)`, if each is written as a number.
fn longest_inferred(body: &Body) -> Option<i64> {
    let blocks = body.exprs.values().filter_map(|it| {
        if let Expr::Block { statements, .. } = it { Some(statements) } else { None }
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

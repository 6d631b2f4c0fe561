//! Asks what is known of a body's integers: which cells an index can reach, and whether its claims
//! hold. A body that has no split and no claim asks nothing.

use rustc_hash::FxHashMap;
use sfun_hir::{Body, Builtin, Expr, ExprId, Literal, Site, Statement, TypeId, TypeShape};
use sfun_lattice::Budget;
use sfun_presburger::IntSet;
use sfun_proof::{Knowledge, budget_for};

use crate::inference::{Inference, Outcome};
use crate::{Slot, SplitId, TypeError};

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
}

impl Inference<'_> {
    /// `None` once the budget has run out.
    fn ask<T>(
        &mut self,
        at: Site,
        question: impl FnOnce(&Knowledge, &mut Budget) -> Outcome<T>,
    ) -> Option<T> {
        let Proofs { budget, knowledge, given_up, .. } = &mut self.proofs;
        let locations = || self.globals.iter().map(|it| it.may_change()).collect();
        let knowledge =
            knowledge.get_or_insert_with(|| Knowledge::of(self.body, locations(), budget));
        let answer = knowledge.as_ref().ok().and_then(|it| question(it, budget).ok());
        *given_up = given_up.or(answer.is_none().then_some(at));
        answer
    }

    fn reach(&mut self, access: ExprId) -> IntSet {
        if !self.proofs.reach.contains_key(&access) {
            let reach = self.ask(access.into(), |it, budget| it.reach(access, budget));
            self.proofs.reach.insert(access, reach.unwrap_or_else(IntSet::nothing));
        }
        self.proofs.reach[&access].clone()
    }

    /// The parts of `split` that `access` can reach.
    pub(crate) fn parts_reached(&mut self, access: ExprId, split: SplitId) -> Vec<usize> {
        let (reach, parts) = (self.reach(access), split.parts(self.db));
        let meeting = |_: &Knowledge, budget: &mut Budget| {
            parts.iter().map(|it| it.meets(&reach, budget)).collect()
        };
        let meets: Vec<bool> = self.ask(access.into(), meeting).unwrap_or_default();
        (0..meets.len()).filter(|&it| meets[it]).collect()
    }

    /// That of a written type.
    pub(crate) fn written_split(&mut self, ty: TypeId) -> SplitId {
        let shape = &self.body.types[ty].shape;
        let split = match self.proofs.inferred {
            _ if !self.body.is_inferred_split(shape) => {
                SplitId::written(self.db, self.body, shape, &mut self.proofs.budget)
            }
            Some(known) => Ok(known),
            None => self.infer_split().inspect(|&it| self.proofs.inferred = Some(it)),
        };
        self.proofs.given_up = self.proofs.given_up.or(split.is_err().then_some(ty.into()));
        split.unwrap_or_else(|_| SplitId::without_cells(self.db, shape.parts().len()))
    }

    /// It tells apart all cells that some write does, or some other split that the item can meet.
    /// The solver then finds the least level of each part.
    fn infer_split(&mut self) -> Outcome<SplitId> {
        let (body, db, mut sets) = (self.body, self.db, Vec::new());
        for expr in body.exprs.values() {
            if let Expr::Assign { target, .. } = *expr
                && let Expr::Index { array, .. } = body.exprs[target]
                && !matches!(body.exprs[array], Expr::Global(_))
            {
                sets.push(self.reach(target));
            }
        }
        for shape in body
            .types
            .values()
            .map(|it| &it.shape)
            .filter(|it| matches!(it, TypeShape::Split { .. }))
        {
            sets.extend_from_slice(
                SplitId::written(db, body, shape, &mut self.proofs.budget)?.parts(db),
            );
        }
        let used = self.globals.iter().filter_map(|it| it.scheme()).flat_map(|it| &it.slots);
        sets.extend(
            used.flat_map(|it| if let Slot::Split(split, _) = it { split.parts(db) } else { &[] })
                .cloned(),
        );
        SplitId::separating(
            db,
            &sets,
            0..longest_inferred(body).unwrap_or(i64::MAX).into(),
            &mut self.proofs.budget,
        )
    }

    /// For a body whose plain types fit.
    pub(crate) fn prove_claims(&mut self) {
        if self.body.has_claims && self.body.problems.is_empty() {
            match self.ask(self.body.first_name().into(), |it, budget| Ok(it.unproved(budget))) {
                Some(Ok(unproved)) => self.found.unproved = unproved,
                Some(Err(claim)) => {
                    self.proofs.given_up = self.proofs.given_up.or(Some(claim.into()))
                }
                None => {}
            }
        }
    }

    pub(crate) fn finish_proofs(&mut self) {
        let spent = budget_for(self.body).left() - self.proofs.budget.left();
        self.found.excess_steps +=
            spent.saturating_sub(sfun_proof::BUDGET_PER_EXPRESSION * self.body.exprs.len());
        self.found.proof_steps = spent;
        self.found.inferred_split = self.proofs.inferred;
        self.found.errors.extend(self.proofs.given_up.map(|at| TypeError::TooHardToProve { at }));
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

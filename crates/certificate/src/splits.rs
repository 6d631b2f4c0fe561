//! Split arrays and claims. What is known of the integers follows from the program in one pass, so
//! a certificate only says how the cells of each array are divided.
//!
//! ```text
//! ledger :: Array Int^(i => if i < 4 then Low else High)
//! main = print ledger.[2]
//! ```
//!
//! The split has two parts, each with its set of cells and its level. The index can reach only the
//! first part, so the read is `Low`.
//!
//! The parts of a split must cover all integers. Otherwise an index could reach no part, and a
//! write through it would meet no limit.

use std::rc::Rc;

use sfun_dataflow::locations;
use sfun_hir::{BaseType, ExprId, TypeShape};
use sfun_levels::{Budget, Variance};
use sfun_presburger::IntSet;
use sfun_proof::{Knowledge, cells_of_split};

use crate::checker::{Checker, Fault, Outcome, World};
use crate::notation::UNREADABLE;
use crate::terms::Term;
use crate::types::{Annotated, Head, MISMATCH, Shape, Ty};

impl World<'_> {
    fn split(&mut self, parts: Vec<IntSet>) -> Outcome<Head> {
        let rest = parts
            .iter()
            .try_fold(IntSet::everything(), |rest, part| rest.without(part, &mut self.budget))?;
        match rest.is_empty() {
            true => Ok(Head::Split(self.splits.number(parts.into()))),
            false => Err(Fault("one of its splits leaves out some cells")),
        }
    }

    /// Each part of a split array, as the type of its cells, with those cells.
    fn cells(&self, array: Ty) -> Outcome<(Vec<Annotated>, Rc<[IntSet]>)> {
        let Shape { head: Head::Split(split), parts } = self.shape(array) else {
            return Err(MISMATCH);
        };
        Ok((
            parts.iter().map(|part| parts[0].ty.at(part.level)).collect(),
            self.splits.get(*split).clone(),
        ))
    }

    /// Requires that each cell has the same level in both arrays, however their splits divide them.
    pub(crate) fn relate_splits(&mut self, found: Ty, expected: Ty) -> Outcome {
        let (found, expected) = (self.cells(found)?, self.cells(expected)?);
        for (&own, cells) in found.0.iter().zip(&*found.1) {
            for (&other, others) in expected.0.iter().zip(&*expected.1) {
                if cells.meets(others, &mut self.budget)? {
                    self.deeper(|world| world.relate(own, other, Variance::BOTH))?;
                }
            }
        }
        Ok(())
    }
}

impl Checker<'_, '_> {
    /// The split at `index` in the certificate's table.
    pub(crate) fn read_split(&mut self, index: Option<usize>) -> Outcome<Head> {
        let parts = index.and_then(|index| self.claims.splits.get(index)).ok_or(UNREADABLE)?;
        self.world.budget.spend(parts.iter().map(|text| 1 + text.len() / 16).sum())?;
        self.world.split(
            parts
                .iter()
                .map(|text| IntSet::decoded(text))
                .collect::<Option<_>>()
                .ok_or(UNREADABLE)?,
        )
    }

    pub(crate) fn written_split(&mut self, shape: &TypeShape) -> Outcome<Head> {
        match (shape, self.claims.inferred_split) {
            (_, index @ Some(_))
                if self.body.is_inferred_split(shape) && !self.body.bindings.is_empty() =>
            {
                self.read_split(index)
            }
            (TypeShape::Split { index, choices, .. }, _) => {
                let parts = cells_of_split(self.body, *index, choices, &mut self.world.budget)?;
                self.world.split(parts)
            }
            _ => Err(MISMATCH),
        }
    }

    /// Whether the `claimed` split has the parts of the `written` one.
    pub(crate) fn is_same_split(&mut self, claimed: Head, written: Head) -> Outcome<bool> {
        let (Head::Split(claimed), Head::Split(written)) = (claimed, written) else {
            return Ok(false);
        };
        let [claimed, written] =
            [claimed, written].map(|split| self.world.splits.get(split).clone());
        let mut is_same = claimed.len() == written.len();
        for (a, b) in claimed.iter().zip(&*written).flat_map(|(a, b)| [(a, b), (b, a)]) {
            is_same &= a.without(b, &mut self.world.budget)?.is_empty();
        }
        Ok(is_same)
    }

    fn knowledge(&mut self) -> Outcome<(&Knowledge, &mut Budget)> {
        let budget = &mut self.world.budget;
        let known = self.knowledge.take().map_or_else(
            || Knowledge::of(self.body, locations(self.world.db, self.item), budget),
            Ok,
        )?;
        Ok((self.knowledge.insert(known), budget))
    }

    /// The cells of the split `array` that `access` can reach, a part at a time.
    pub(crate) fn cells_reached(&mut self, access: ExprId, array: Ty) -> Outcome<Vec<Annotated>> {
        let ((parts, cells), (knowledge, budget)) = (self.world.cells(array)?, self.knowledge()?);
        let (reach, mut reached) = (knowledge.reach(access, budget)?, Vec::new());
        for (part, cells) in parts.into_iter().zip(&*cells) {
            reached.extend(cells.meets(&reach, budget)?.then_some(part));
        }
        Ok(reached)
    }

    /// [ARRALLOC]. A read outside the array gives `start`, so that must suit every part.
    pub(crate) fn new_split_array(
        &mut self,
        array: Annotated,
        length: ExprId,
        start: ExprId,
    ) -> Outcome<Annotated> {
        let int = self.world.base(BaseType::Int).ty;
        self.check(length, int.at(array.level))?;
        let (start, parts) = (self.expr(start)?, self.world.cells(array.ty)?.0);
        parts.iter().try_for_each(|&part| self.world.subtype(start, part))?;
        self.cells.push(array.ty.at(Term::BOTTOM));
        self.frame().allocating_steps += 1;
        Ok(array)
    }

    pub(crate) fn prove_claims(&mut self) -> Outcome {
        if !self.body.has_claims {
            return Ok(());
        }
        let (knowledge, budget) = self.knowledge()?;
        let (claim, reason) = match knowledge.unproved(budget) {
            Ok(unproved) if unproved.is_empty() => return Ok(()),
            Ok(unproved) => (unproved[0].claim, Fault("this claim cannot be proved")),
            Err(claim) => (claim, sfun_levels::Exhausted.into()),
        };
        self.at = claim.into();
        Err(reason)
    }
}

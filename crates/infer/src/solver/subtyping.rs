//! Structural subtyping: relates two types of one shape, level by level.
//!
//! ```text
//! f c ys = print (hd ys); if c then [pin] else ys
//! ```
//!
//! The `if` gets a list type of its own, and each branch is a subtype of that. So the items of
//! `[pin]` and of `ys` flow to the items of the result, and nothing reaches the `print`. A part
//! that takes, such as a parameter, flows the other way. The levels of an invariant part, such as
//! the cells of an array, are *tied* by a constraint each way, so that a leak which crosses the tie
//! can say where it was made.
//!
//! Shapes are unified as in Hindley–Milner, in the same pass. `unknowns.rs` has what happens where
//! a shape is not known yet. The outer levels of the two types are left to the typing rule.
//!
//! **Invariant.** Two known types are merged in the union-find table only if they must be equal and
//! have the very same parts. So a merge never takes an unknown out of a type.

use sfun_hir::Site;
use sfun_lattice::{Exhausted, Polarity, Var, Variance};

use super::relation::{Meeting, Relation};
use super::types::{Parts, Shape, Ty};
use super::{InnerLevels, Solver};
use crate::Outcome;
use crate::declared::split::SplitId;
use crate::head::{MAX_TYPE_SIZE, Slot};
use crate::result::reason::{Passage, Reason, Rule};

/// Why two types cannot have one shape.
pub(crate) enum Clash {
    Mismatch,
    /// One would have to contain itself.
    Infinite,
    /// One holds a function, and something looks inside the other.
    HoldsFunction,
    Exhausted,
}

impl From<Exhausted> for Clash {
    fn from(_: Exhausted) -> Clash {
        Clash::Exhausted
    }
}

impl Solver<'_> {
    /// [T-Sub], inside a type: relates `actual`, the type of what stands `at` a site, to
    /// `expected`. After a clash, some of their parts may have been related.
    pub(crate) fn relate(
        &mut self,
        actual: Ty,
        relation: Relation,
        expected: Ty,
        at: Site,
    ) -> Result<(), Clash> {
        let relation = match self.inner_levels {
            InnerLevels::Subtyped => relation,
            InnerLevels::Unified => Relation::Equal,
        };
        let reason = Rule::Unified(Passage::Out).at(at);
        self.relate_within(actual, expected, Meeting::new(relation, reason))
    }

    /// Relates two types whose shapes cannot clash, as one is a new unknown or has been made like
    /// the other. Each constraint between their levels gets this `reason`.
    pub(crate) fn relate_alike(
        &mut self,
        actual: Ty,
        relation: Relation,
        expected: Ty,
        reason: Reason,
    ) -> Outcome<()> {
        match self.relate_within(actual, expected, Meeting::new(relation, reason)) {
            Ok(()) => Ok(()),
            Err(Clash::Exhausted) => Err(Exhausted),
            // Only an error that has been reported can leave two such types with different shapes.
            Err(Clash::Mismatch | Clash::Infinite | Clash::HoldsFunction) => Ok(()),
        }
    }

    pub(super) fn relate_within(
        &mut self,
        actual: Ty,
        expected: Ty,
        meeting: Meeting,
    ) -> Result<(), Clash> {
        let (actual, actual_shape) = self.types.root_and_shape(actual);
        let (expected, expected_shape) = self.types.root_and_shape(expected);
        if actual == expected {
            return Ok(());
        }
        if meeting.nesting as usize > MAX_TYPE_SIZE {
            return Err(Clash::Exhausted);
        }
        if actual_shape.head().is_none() || expected_shape.head().is_none() {
            return self
                .relate_unknown([(actual, actual_shape), (expected, expected_shape)], meeting);
        }
        self.relate_parts(actual_shape, expected_shape, meeting)?;
        // Merging keeps this linear where types share parts. Merging before the parts are related
        // would hide a cycle.
        let are_equal =
            meeting.relation == Relation::Equal || self.is_rigid(actual_shape, meeting.relation);
        if are_equal && self.have_same_parts(actual_shape, expected_shape) {
            self.types.merge(actual, expected);
        }
        Ok(())
    }

    /// Whether merging two equal types would lose nothing. It would if their splits are written
    /// differently, or if they hold unknowns that are only linked: under the signature
    /// `a <= b => Array a -> Array b`, the check needs to see that `a` and `b` are two variables.
    fn have_same_parts(&mut self, actual: Shape, expected: Shape) -> bool {
        let parts = [actual, expected].map(|shape| Parts::from_slice(self.types.parts(shape)));
        let mut pairs = parts[0].iter().zip(&parts[1]);
        actual.head() == expected.head()
            && pairs.all(|(left, right)| self.types.root(left.ty) == self.types.root(right.ty))
    }

    /// For two known shapes.
    pub(super) fn relate_parts(
        &mut self,
        actual: Shape,
        expected: Shape,
        meeting: Meeting,
    ) -> Result<(), Clash> {
        let actual_parts = Parts::from_slice(self.types.parts(actual));
        let expected_parts = Parts::from_slice(self.types.parts(expected));
        match (actual.head(), expected.head()) {
            // `(i => if i < 2 then Low else Low)` and `(i => Low)` are equal: it is the levels of
            // the cells that must agree, and not how they are written.
            (Some(Slot::Split(split, _)), Some(Slot::Split(other, _))) => {
                let inside = meeting.inside(Variance::BOTH);
                self.relate_within(actual_parts[0].ty, expected_parts[0].ty, inside)?;
                for (left, right) in self.overlaps(split, other)? {
                    self.relate_levels(
                        actual_parts[left].level,
                        expected_parts[right].level,
                        inside,
                    )?;
                }
            }
            (Some(head), Some(other)) if head == other => {
                let variances = head.variances_of_parts(|data| &self.data(data).variances);
                for ((actual, expected), variance) in
                    actual_parts.iter().zip(&expected_parts).zip(variances)
                {
                    let inside = meeting.inside(variance);
                    self.relate_within(actual.ty, expected.ty, inside)?;
                    self.relate_levels(actual.level, expected.level, inside)?;
                }
            }
            _ => return Err(Clash::Mismatch),
        }
        Ok(())
    }

    /// The pairs of a set of `split` and a set of `other` that have a cell in common.
    fn overlaps(&mut self, split: SplitId, other: SplitId) -> Outcome<Vec<(usize, usize)>> {
        let mut pairs = Vec::new();
        for (left, cells) in split.parts(self.db).iter().enumerate() {
            if split == other {
                pairs.push((left, left));
                continue;
            }
            for (right, other_cells) in other.parts(self.db).iter().enumerate() {
                if cells.meets(other_cells, &mut self.budget)? {
                    pairs.push((left, right));
                }
            }
        }
        Ok(pairs)
    }

    pub(super) fn relate_levels(
        &mut self,
        actual: Var,
        expected: Var,
        meeting: Meeting,
    ) -> Outcome<()> {
        self.budget.spend(8)?;
        match meeting.relation {
            _ if actual == expected => {}
            Relation::Subtype => self.constrain(actual, expected, meeting.reason(Passage::Out)),
            Relation::Supertype => self.constrain(expected, actual, meeting.reason(Passage::In)),
            Relation::Equal => self.tie(actual, expected, meeting),
            Relation::Alike | Relation::SameShape => {}
        }
        Ok(())
    }

    /// Makes two levels equal. Whoever can see one can then see both.
    fn tie(&mut self, actual: Var, expected: Var, meeting: Meeting) {
        let depth = self.graph.depth(actual).min(self.graph.depth(expected));
        self.graph.expose(actual, depth);
        self.graph.expose(expected, depth);
        let (from, to, passage) = match meeting.polarity {
            Polarity::Output => (actual, expected, Passage::Out),
            Polarity::Input => (expected, actual, Passage::In),
        };
        self.constrain(from, to, meeting.reason(passage));
        self.constrain(to, from, meeting.reason(Passage::Backward));
    }
}

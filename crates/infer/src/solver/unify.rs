//! Unification (Weijers et al., Fig. 11).
//!
//! Two types are equal if they have one head, equal parts, and equal levels on those parts. The levels
//! are not merged, as the types are, but *tied* by a constraint each way. That has the same solutions,
//! and a leak that crosses the tie can say where it was made:
//!
//! ```text
//! f c ys = print (hd ys); if c then [pin] else ys
//! ```
//!
//! The `if` ties the items of `[pin]` to those of `ys`, so `pin` reaches the `print`.
//!
//! The outer levels of the two types are not touched. The typing rule relates those, by subtyping.

use sfun_hir::{BaseType, Site};
use sfun_lattice::{Exhausted, Polarity, Var, Variance};

use super::Solver;
use super::types::{Arrow, Parts, Shape, Ty, Types};
use crate::Outcome;
use crate::declared::split::SplitId;
use crate::head::{MAX_TYPE_SIZE, Slot};
use crate::result::reason::{Passage, Rule};

/// Why two types cannot be made equal.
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

/// Where two types meet, and how far inside them unification has come.
#[derive(Clone, Copy)]
struct Meeting {
    at: Site,
    /// Whether data moves out of the actual type here, or into it. Only traces care.
    polarity: Polarity,
    nesting: usize,
}

impl Solver<'_> {
    /// Makes `actual`, the type of what stands `at` a site, equal to `expected`. After a clash, some of
    /// their parts may have been unified.
    pub(crate) fn unify(&mut self, actual: Ty, expected: Ty, at: Site) -> Result<(), Clash> {
        self.unify_within(actual, expected, Meeting { at, polarity: Polarity::Output, nesting: 0 })
    }

    /// The arrow that `ty` is, or can still become.
    pub(crate) fn as_function(&mut self, ty: Ty) -> Result<Arrow, Clash> {
        match self.types.shape(ty) {
            Shape::Known { .. } => self.types.arrow(ty).ok_or(Clash::Mismatch),
            Shape::Unknown { deep: Some(_), .. } => Err(Clash::HoldsFunction),
            Shape::Unknown { depth, deep: None } => {
                let [parameter, result] = [(); 2].map(|()| self.unknown_at(depth));
                let arrow = Arrow { parameter, effect: self.graph.fresh(depth), result };
                let shape = self.types.known(Slot::Function, &arrow.parts());
                self.types.set(ty, shape);
                Ok(arrow)
            }
        }
    }

    /// Whether `ty` is `base`, or could become that and now has.
    pub(crate) fn as_base(&mut self, ty: Ty, base: BaseType) -> bool {
        let head = self.head(ty);
        if head.is_none() {
            self.types.merge(ty, Types::base(base));
        }
        head.is_none_or(|head| head == Slot::Base(base))
    }

    fn unify_within(&mut self, actual: Ty, expected: Ty, meeting: Meeting) -> Result<(), Clash> {
        let (actual, actual_shape) = self.types.root_and_shape(actual);
        let (expected, expected_shape) = self.types.root_and_shape(expected);
        if actual == expected {
            return Ok(());
        }
        if meeting.nesting > MAX_TYPE_SIZE {
            return Err(Clash::Exhausted);
        }
        let heads = match (actual_shape, expected_shape) {
            (_, Shape::Unknown { depth, deep }) => {
                return self.solve(expected, depth, deep, actual, meeting.at);
            }
            (Shape::Unknown { depth, deep }, _) => {
                return self.solve(actual, depth, deep, expected, meeting.at);
            }
            (Shape::Known { head, .. }, Shape::Known { head: other, .. }) => (head, other),
        };
        let actual_parts = Parts::from_slice(self.types.parts(actual_shape));
        let expected_parts = Parts::from_slice(self.types.parts(expected_shape));
        let inside = Meeting { nesting: meeting.nesting + 1, ..meeting };
        let unmerged_before = self.unmerged_splits;
        match heads {
            // `(i => if i < 2 then Low else Low)` and `(i => Low)` are equal: it is the levels of the
            // cells that must agree, and not how they are written.
            (Slot::Split(split, _), Slot::Split(other, _)) => {
                self.unify_within(actual_parts[0].ty, expected_parts[0].ty, inside)?;
                for (left, right) in self.overlaps(split, other)? {
                    self.tie(actual_parts[left].level, expected_parts[right].level, inside)?;
                }
                self.unmerged_splits += usize::from(split != other);
            }
            (head, other) if head == other => {
                let variances = head.variances_of_parts(|data| &self.data(data).variances);
                for ((actual, expected), variance) in
                    actual_parts.iter().zip(&expected_parts).zip(variances)
                {
                    let polarity = if variance == Variance::TAKES {
                        inside.polarity.flip()
                    } else {
                        inside.polarity
                    };
                    let meeting = Meeting { polarity, ..inside };
                    self.unify_within(actual.ty, expected.ty, meeting)?;
                    self.tie(actual.level, expected.level, meeting)?;
                }
            }
            _ => return Err(Clash::Mismatch),
        }
        // Merging keeps this linear where types share parts. Merging before the parts are unified would
        // hide a cycle. Types with differently written splits stay apart, since their parts do not line up.
        if self.unmerged_splits == unmerged_before {
            self.types.merge(actual, expected);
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

    /// Makes two levels equal. Whoever can see one can then see both.
    fn tie(&mut self, actual: Var, expected: Var, meeting: Meeting) -> Outcome<()> {
        self.budget.spend(8)?;
        let depth = self.graph.depth(actual).min(self.graph.depth(expected));
        self.graph.expose(actual, depth);
        self.graph.expose(expected, depth);
        let (from, to, passage) = match meeting.polarity {
            Polarity::Output => (actual, expected, Passage::Out),
            Polarity::Input => (expected, actual, Passage::In),
        };
        self.constrain(from, to, Rule::Unified(passage).at(meeting.at));
        self.constrain(to, from, Rule::Unified(Passage::Backward).at(meeting.at));
        Ok(())
    }

    /// Lets the root `unknown`, which has this `depth` and this `deep` bound, stand for `solution`.
    fn solve(
        &mut self,
        unknown: Ty,
        depth: u32,
        deep: Option<Var>,
        solution: Ty,
        at: Site,
    ) -> Result<(), Clash> {
        // One walk is both the occurs check, and what keeps the invariant on depths.
        self.walk(solution, |solver, ty, shape| {
            if let Shape::Unknown { .. } = shape {
                solver.types.expose(ty, depth);
            }
            solver.types.levels_in(shape).for_each(|level| solver.graph.expose(level, depth));
            if ty == unknown { Err(Clash::Infinite) } else { Ok(()) }
        })?;
        if let Some(bound) = deep {
            // In `print xs; if enabled p then length xs`, only the branch that never runs shows
            // that `xs` is a list. The bound from `print` must reach its items all the same.
            self.constrain_inside(solution, bound, at)?;
        }
        self.types.merge(unknown, solution);
        Ok(())
    }
}

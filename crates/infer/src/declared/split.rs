//! How a split array divides its cells into parts. Each part has a level, like any other place in a
//! type.
//!
//! ```text
//! Array Int^(i => if i < 4 then Low else High)   -- two parts: the indices below 4, and the rest
//! ```
//!
//! The parts are disjoint sets that cover the integers. A partition is interned without its levels,
//! so that a slot can hold it as a small id.

use std::ops::Range;

use salsa::plumbing::{AsId, FromId};
use sfun_hir::{Body, Db, TypeShape};
use sfun_lattice::Budget;
use sfun_presburger::IntSet;

use crate::Outcome;

/// The most parts that an inferred split may have. Each part takes two slots in a scheme.
const MAX_PARTS: usize = 1_000;

/// Schemes hold partitions by their ids, so salsa must never collect one.
#[salsa::interned(revisions = usize::MAX)]
struct Partition<'db> {
    /// Each integer is in exactly one part. Some parts may be empty.
    #[returns(deref)]
    parts: Vec<IntSet>,
    /// For an inferred split, the indices that may exist. A hover ignores the others.
    #[returns(clone)]
    cells: Option<Range<i128>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SplitId(salsa::Id);

impl SplitId {
    /// The partition that a written split states. `(i => _)` has a single part here.
    pub(crate) fn written(
        db: &dyn Db,
        body: &Body,
        shape: &TypeShape,
        budget: &mut Budget,
    ) -> Outcome<SplitId> {
        let TypeShape::Split { index, choices, .. } = shape else {
            unreachable!("only a split has cells")
        };
        Ok(SplitId(
            Partition::new(db, sfun_proof::cells_of_split(body, *index, choices, budget)?, None)
                .as_id(),
        ))
    }

    /// A placeholder with empty parts, for a split that has been reported as too hard to compute.
    pub(crate) fn without_cells(db: &dyn Db, parts: usize) -> SplitId {
        SplitId(Partition::new(db, vec![IntSet::nothing(); parts], None).as_id())
    }

    /// The coarsest partition in which each part is wholly inside or outside each of the `sets`.
    pub(crate) fn separating(
        db: &dyn Db,
        sets: &[IntSet],
        cells: Range<i128>,
        budget: &mut Budget,
    ) -> Outcome<SplitId> {
        let mut parts = vec![IntSet::everything()];
        for set in sets {
            for part in std::mem::take(&mut parts) {
                if !part.meets(set, budget)? {
                    parts.push(part);
                    continue;
                }
                parts.extend(
                    [part.intersection(set, budget)?, part.without(set, budget)?]
                        .into_iter()
                        .filter(|piece| !piece.is_empty()),
                );
            }
            // Too many parts count as running out of budget.
            budget.spend(if parts.len() > MAX_PARTS { usize::MAX } else { 0 })?;
        }
        Ok(SplitId(Partition::new(db, parts, Some(cells)).as_id()))
    }

    pub fn parts(self, db: &dyn Db) -> &[IntSet] {
        Partition::from_id(self.0).parts(db)
    }

    /// The split as `(i => if i < 4 then Low else High)`, given a level for each part. Without
    /// `is_exact`, the conditions may be simplified in ways that are wrong for cells that do not
    /// exist.
    pub(crate) fn display(
        self,
        db: &dyn Db,
        levels: &[&str],
        bottom: &str,
        is_exact: bool,
    ) -> String {
        let cells = Partition::from_id(self.0).cells(db).filter(|_| !is_exact);
        // Parts that have the same level are shown as one.
        let mut groups: Vec<(&str, IntSet)> = Vec::new();
        let mut budget = Budget::new(usize::MAX);
        for (&level, part) in levels.iter().zip(self.parts(db)) {
            let known = groups.iter_mut().find(|(known, _)| *known == level);
            match known.and_then(|group| Some((group.1.union(part, &mut budget).ok()?, group))) {
                Some((both, group)) => group.1 = both,
                None => groups.push((level, part.clone())),
            }
        }
        let simple = groups.into_iter().map(|(level, set)| {
            (level, cells.clone().map_or(set.clone(), |cells| set.simplified_within(cells)))
        });
        let mut cases = Vec::from_iter(
            simple.filter(|(_, set)| !set.is_empty()).map(|(level, set)| (level, set.condition())),
        );
        // The last case needs no condition. A written split keeps the author's order. An inferred
        // one ends with the bottom level, or else with the longest condition.
        let is_inferred = Partition::from_id(self.0).cells(db).is_some();
        cases.sort_by_key(|(level, condition)| {
            is_inferred.then_some((*level == bottom, condition.len()))
        });
        let otherwise = cases.pop().map_or(bottom, |(level, _)| level);
        let cases = String::from_iter(
            cases.iter().map(|(level, condition)| format!("if {condition} then {level} else ")),
        );
        format!("(i => {cases}{otherwise})")
    }
}

//! How a split array divides its cells. Each part has a level like any other place in a type.

use std::ops::Range;

use salsa::plumbing::{AsId, FromId};
use sfun_hir::{Body, Db, TypeShape};
use sfun_lattice::Budget;
use sfun_presburger::IntSet;

use crate::inference::Outcome;

/// Each has two slots in a scheme.
const MAX_PARTS: usize = 1_000;

/// Schemes hold these by their numbers, so none is ever collected.
#[salsa::interned(revisions = usize::MAX)]
struct Partition<'db> {
    /// Each integer is in one. Some may be empty.
    #[returns(deref)]
    parts: Vec<IntSet>,
    /// For one that is inferred, the cells that exist as far as is known. Hover ignores the others.
    #[returns(clone)]
    cells: Option<Range<i128>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SplitId(salsa::Id);

impl SplitId {
    /// `(i => _)` has one part here.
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

    /// Stands in for one that is too hard, which is an error.
    pub(crate) fn without_cells(db: &dyn Db, parts: usize) -> SplitId {
        SplitId(Partition::new(db, vec![IntSet::nothing(); parts], None).as_id())
    }

    /// The coarsest in which each part is inside or outside each of the `sets`.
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
                        .filter(|it| !it.is_empty()),
                );
            }
            budget.spend(if parts.len() > MAX_PARTS { usize::MAX } else { 0 })?;
        }
        Ok(SplitId(Partition::new(db, parts, Some(cells)).as_id()))
    }

    pub fn parts(self, db: &dyn Db) -> &[IntSet] {
        Partition::from_id(self.0).parts(db)
    }

    /// As `(i => if i < 4 then Low else High)`, with a level for each part. Unless it `is_exact`,
    /// that may be wrong for cells that do not exist.
    pub(crate) fn display(
        self,
        db: &dyn Db,
        levels: &[&str],
        bottom: &str,
        is_exact: bool,
    ) -> String {
        let cells = Partition::from_id(self.0).cells(db).filter(|_| !is_exact);
        let (mut groups, mut budget): (Vec<(&str, IntSet)>, _) =
            (Vec::new(), Budget::new(usize::MAX));
        for (&level, part) in levels.iter().zip(self.parts(db)) {
            let known = groups.iter_mut().find(|it| it.0 == level);
            match known.and_then(|group| Some((group.1.union(part, &mut budget).ok()?, group))) {
                Some((both, group)) => group.1 = both,
                None => groups.push((level, part.clone())),
            }
        }
        let simple = groups.into_iter().map(|(level, set)| {
            (level, cells.clone().map_or(set.clone(), |it| set.simplified_within(it)))
        });
        let mut cases = Vec::from_iter(
            simple.filter(|it| !it.1.is_empty()).map(|(level, set)| (level, set.condition())),
        );
        // The last needs no condition. If the author has not chosen it, it is the public one.
        let is_inferred = Partition::from_id(self.0).cells(db).is_some();
        cases.sort_by_key(|(level, condition)| {
            is_inferred.then_some((*level == bottom, condition.len()))
        });
        let otherwise = cases.pop().map_or(bottom, |it| it.0);
        let cases = String::from_iter(
            cases.iter().map(|(level, condition)| format!("if {condition} then {level} else ")),
        );
        format!("(i => {cases}{otherwise})")
    }
}

//! Resolves the joins in a signature's type, and checks where they stand.
//!
//! ```text
//! both :: Int^l -> Int^m -> (Int^l, Int^(l + m))       l ⊑ second part,  m ⊑ second part
//! ```
//!
//! Where a signature only gives, a use may raise the level. So "exactly `l + m`" says no more there
//! than "at least `l`, and at least `m`", which is two edges of the graph. Where it takes, a join
//! would be an upper bound, and no set of edges says "at most `l + m`".
//!
//! **Invariant.** In a signature that is stated, each join is at a slot that gives and does not
//! take, and that no `var` holds.

use rustc_hash::FxHashSet;
use sfun_hir::{Binding, JoinPlace, LevelId, LevelRef, Site};
use sfun_lattice::{Level, Variance};

use super::{ResolvedSignature, Signatures, Stated};
use crate::head::Slot;
use crate::result::errors::TypeError;

impl Stated {
    /// The members of a join with their sites. Any other level, written at `site`, is its own only
    /// member.
    pub(super) fn members<'a>(&'a self, site: &'a Site) -> Vec<(&'a Stated, &'a Site)> {
        match self {
            Stated::Join(members) => members.iter().map(|(member, site)| (member, site)).collect(),
            other => vec![(other, site)],
        }
    }
}

impl Signatures<'_, '_> {
    /// A join of named levels is a named level, and so also limits the levels that are left out.
    pub(super) fn stated_join(&mut self, members: &[LevelId]) -> Stated {
        let members = Vec::from_iter(members.iter().map(|&at| (self.stated(at), Site::from(at))));
        let named = members.iter().try_fold(Level::BOTTOM, |joined, (member, _)| match member {
            Stated::Level(level) => Some(self.env.lattice.join(joined, *level)),
            _ => None,
        });
        named.map_or(Stated::Join(members), Stated::Level)
    }

    /// Reports each join that breaks the invariant or has a misspelt member, and returns whether
    /// there is one.
    pub(super) fn report_misplaced_joins(
        &mut self,
        written: &ResolvedSignature,
        binding: &Binding,
    ) -> bool {
        let joins = written.levels.iter().enumerate().filter_map(|(slot, &(_, site))| match site {
            Site::Level(at) if matches!(self.env.body.levels[at], LevelRef::Join(_)) => {
                Some((slot, at))
            }
            _ => None,
        });
        let joins = Vec::from_iter(joins);
        if joins.is_empty() {
            return false;
        }
        let variances = self.solver.variances(&written.slots);
        let errors_before = self.findings.errors.len();
        for (slot, at) in joins {
            let place = match variances[slot] {
                _ if binding.is_location => JoinPlace::Location,
                Variance::GIVES => continue,
                Variance::BOTH => JoinPlace::Invariant,
                _ if written.slots[slot] == Slot::Effect => JoinPlace::Effect,
                _ => JoinPlace::Parameter,
            };
            self.findings.errors.push(TypeError::MisplacedJoin { at, place });
        }
        if self.findings.errors.len() == errors_before {
            self.report_variable_only_in_joins(written);
        }
        self.findings.errors.len() > errors_before
    }

    /// No use can make such a variable anything but the bottom, so it is a misspelling that hides a
    /// flow.
    fn report_variable_only_in_joins(&mut self, written: &ResolvedSignature) {
        let in_type = || written.levels.iter().filter_map(|(stated, _)| stated.as_ref());
        let upper_sides = written.constraints.iter().map(|(_, upper, _)| upper);
        let known = in_type().chain(upper_sides).filter_map(|stated| match stated {
            Stated::Variable(name) => Some(name),
            _ => None,
        });
        let known = FxHashSet::from_iter(known);
        let mut members = in_type().flat_map(|stated| match stated {
            Stated::Join(members) => &members[..],
            _ => &[],
        });
        self.findings.errors.extend(members.find_map(|member| match member {
            (Stated::Variable(name), Site::Level(at)) if !known.contains(name) => {
                Some(TypeError::VariableOnlyInJoins { at: *at })
            }
            _ => None,
        }));
    }
}

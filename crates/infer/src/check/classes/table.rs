//! The method table: what is known so far of the methods of a group of classes. `group` fills it
//! in, and the rules for a method read it.
//!
//! **Invariant.** The lists for bindings are indexed as `Body::bindings`, and those for classes by
//! `DataId::index`. The two lists of ranges are empty until the schemes have settled once.

use sfun_hir::{DataId, Db, Permission};
use sfun_lattice::{Lattice, Level};

use super::comparison::{Comparison, Ports, gives_state, narrowed};
use crate::scheme::form::Scheme;

#[derive(Default)]
pub(crate) struct Table {
    /// For each binding, its scheme so far, or `None` if its signature or its class has an error.
    pub(super) schemes: Vec<Option<Scheme>>,
    /// For each binding and each slot, whether the signature leaves that level to be inferred.
    pub(super) left_out: Vec<Vec<bool>>,
    /// For each binding, the methods of the group that replace it, each with its class.
    pub(super) overrides: Vec<Vec<(DataId, usize)>>,
    /// For each binding that is an override, how many parameters it has.
    pub(super) arities: Vec<usize>,
    /// For each class, the least and the greatest level that a new object may have for each
    /// parameter.
    pub(super) ranges: Vec<Vec<[Level; 2]>>,
    /// For each class, the ranges that `new` alone allows, before the overrides narrow them.
    pub(super) ranges_of_new: Vec<Vec<[Level; 2]>>,
}

impl Table {
    /// Pairs each case of the override `binding` with what the `replaced` scheme allows for the
    /// same permissions. Returns `None` if their plain types differ.
    ///
    /// `is_open` marks the slots of `replaced` that adapt to its overrides. `known` has a range for
    /// each level parameter of the override's class, or is empty.
    pub(super) fn compare<'a>(
        &'a self,
        db: &dyn Db,
        lattice: &'a Lattice,
        binding: usize,
        (replaced, is_open): (&Scheme, &'a [bool]),
        known: &[[Level; 2]],
    ) -> Option<Vec<Comparison<'a>>> {
        let Some(overriding) = &self.schemes[binding] else { return Some(Vec::new()) };
        let ports = Ports::between(db, overriding, replaced)?;
        let gives_state = gives_state(db, overriding, self.arities[binding]);
        let cases = overriding.cases.iter().map(|case| (&case.needs[..], &case.summary));
        let comparison = |(needs, summary): (&'a [Permission], _)| {
            let allowed = narrowed(
                replaced.for_caller(lattice, |permission| needs.contains(&permission)),
                overriding,
                &ports,
                known,
                lattice,
            );
            Comparison {
                overriding,
                summary,
                allowed,
                ports: ports.clone(),
                is_open,
                gives_state,
                lattice,
            }
        };
        // A scheme that does not depend on permissions lists no cases, and is its own only case.
        let sole_case = overriding.cases.is_empty().then_some((&[][..], &overriding.summary));
        Some(cases.chain(sole_case).map(comparison).collect())
    }
}

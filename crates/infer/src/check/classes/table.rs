//! The method table: what is known so far of the methods of a group of classes.

use sfun_hir::{DataId, Db, Permission};
use sfun_lattice::{Lattice, Level};

use super::comparison::{Comparison, Ports, gives_state, narrowed};
use crate::scheme::form::Scheme;

#[derive(Default)]
pub(crate) struct Table {
    /// For each binding. `None` if its signature has an error.
    pub(super) schemes: Vec<Option<Scheme>>,
    /// For each binding, the places that its signature leaves to be inferred.
    pub(super) left_out: Vec<Vec<bool>>,
    /// For each binding, the methods of the group that replace it, each with its class.
    pub(super) overrides: Vec<Vec<(DataId, usize)>>,
    /// For each binding that is an override, how many parameters it has.
    pub(super) arities: Vec<usize>,
    /// For each class, the least and the greatest level that a new object may have for each parameter.
    pub(super) ranges: Vec<Vec<[Level; 2]>>,
    /// The same without what its overrides need.
    pub(super) made: Vec<Vec<[Level; 2]>>,
}

impl Table {
    /// A comparison for each case of the override `binding`, or `None` if its plain type differs
    /// from that of `replaced`. `known` has a range for each parameter of its class, or is empty.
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
        Some(
            cases
                .chain(overriding.cases.is_empty().then_some((&[][..], &overriding.summary)))
                .map(comparison)
                .collect(),
        )
    }
}

//! What a value is and holds: the levels that it gives out, and the declared types in it.
//!
//! ```text
//! codes = [pin, 0]   -- the list itself is Low, but its items are High
//! ```
//!
//! Only the places that a holder of the value can read count as inside it. The parameters and
//! effects of functions do not.

use sfun_hir::{Body, DataId, Db, Site};
use sfun_lattice::{Lattice, Level, Var};

use crate::declared::data::data_type;
use crate::head::{Slot, variances};
use crate::result::analysis::Analysis;
use crate::solver::types::{Flat, Types};

/// Finds the contents of the values in one body.
pub struct Inspector<'a> {
    db: &'a dyn Db,
    body: &'a Body,
    analysis: &'a Analysis,
    /// A copy, as looking a type up compresses paths.
    types: Types,
}

pub struct Contents {
    /// The level of the value itself.
    pub outer: Var,
    /// The levels of the value's parts, and of the results of the functions among them.
    pub inner: Vec<Var>,
    /// The type of the value, in prefix order.
    pub slots: Vec<Slot>,
}

impl Contents {
    /// The join of the least levels inside the value, without those that type declarations fix.
    pub fn inferred_inside(&self, analysis: &Analysis, lattice: &Lattice) -> Level {
        self.inner
            .iter()
            .fold(Level::BOTTOM, |joined, &var| lattice.join(joined, analysis.ranges.lower(var)))
    }

    pub fn declared_types(&self) -> impl Iterator<Item = DataId> {
        self.slots.iter().filter_map(|slot| match *slot {
            Slot::Data(data, _) => Some(data),
            _ => None,
        })
    }
}

impl<'a> Inspector<'a> {
    pub fn new(db: &'a dyn Db, body: &'a Body, analysis: &'a Analysis) -> Inspector<'a> {
        Inspector { db, body, analysis, types: analysis.types.clone() }
    }

    /// The contents of the value at `site`. A top-level name has the type that its users see.
    pub fn contents(&mut self, site: Site) -> Option<Contents> {
        let mut flat = Flat::default();
        if let Site::Local(name) = site
            && let Some(binding) = self.body.binding_named(name)
        {
            let exported =
                &self.analysis.provenance.generalised[self.analysis.bindings[binding].exported?];
            flat.slots =
                exported.scheme.slots[..Slot::type_length(&exported.scheme.slots)].to_vec();
            flat.levels.clone_from(&exported.ports);
        } else {
            // Of a type that is too large, the start will do.
            let _ = self.types.flatten(self.analysis.value_at(site)?, 0, &mut flat);
        }
        let variances = variances(&flat.slots, |data| &data_type(self.db, data).variances);
        let places = flat.slots.iter().zip(variances).zip(&flat.levels).skip(1);
        let given = places.filter(|((slot, variance), _)| variance.gives && **slot != Slot::Effect);
        Some(Contents {
            outer: flat.levels[0],
            inner: given.map(|(_, &var)| var).collect(),
            slots: flat.slots,
        })
    }

    /// The join of the least levels inside the value, with those that type declarations fix.
    pub fn level_inside(&self, contents: &Contents, lattice: &Lattice) -> Level {
        let is_function = contents.slots[0] == Slot::Function;
        let held = contents.declared_types().filter(|_| !is_function);
        let written =
            held.flat_map(|data| &data_type(self.db, data).inside).filter(|place| !place.is_effect);
        written.fold(contents.inferred_inside(self.analysis, lattice), |joined, place| {
            lattice.join(joined, place.level)
        })
    }
}

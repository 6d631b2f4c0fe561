//! What a value is and holds: the levels that it gives out, and the declared types in it.

use sfun_hir::{Body, DataId, Db, Site};
use sfun_lattice::{Lattice, Level, Var};

use crate::data::data_type;
use crate::types::{Flat, Types};
use crate::variance::variances;
use crate::{Analysis, Slot};

/// Answers for the sites of one body.
pub struct Inspector<'a> {
    db: &'a dyn Db,
    body: &'a Body,
    analysis: &'a Analysis,
    /// A copy, as looking a type up compresses paths.
    types: Types,
}

pub struct Contents {
    pub outer: Var,
    /// The levels of its parts, and of the results of the functions among those.
    pub inner: Vec<Var>,
    /// Its type, and those inside that.
    pub slots: Vec<Slot>,
}

impl Contents {
    /// The least level of all inside it, but for those that its declared types name.
    pub fn inferred_inside(&self, analysis: &Analysis, lattice: &Lattice) -> Level {
        self.inner
            .iter()
            .fold(Level::BOTTOM, |all, &it| lattice.join(all, analysis.ranges.lower(it)))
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

    /// A top-level name is taken as its users see it.
    pub fn contents(&mut self, site: Site) -> Option<Contents> {
        let mut flat = Flat::default();
        if let Site::Local(name) = site
            && let Some(binding) = self.body.binding_named(name)
        {
            let exported = &self.analysis.generalised[self.analysis.bindings[binding].exported?];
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
            inner: given.map(|it| *it.1).collect(),
            slots: flat.slots,
        })
    }

    /// The least level of all inside it, those that its declared types name included.
    pub fn level_inside(&self, contents: &Contents, lattice: &Lattice) -> Level {
        let is_function = contents.slots[0] == Slot::Function;
        let held = contents.declared_types().filter(|_| !is_function);
        let written =
            held.flat_map(|data| &data_type(self.db, data).inside).filter(|it| !it.is_effect);
        written.fold(contents.inferred_inside(self.analysis, lattice), |all, it| {
            lattice.join(all, it.level)
        })
    }
}

//! The levels that a scheme does not show, because the declaration of a type fixes them.

use sfun_hir::Db;
use sfun_lattice::{Lattice, Level};

use crate::declared::data::data_type;
use crate::head::Slot;
use crate::scheme::form::Scheme;

impl Scheme {
    /// The join of the levels that are written for the fields of the declared type at `slot`, and
    /// of the types that it holds. It is the bottom for any other type.
    pub fn declared_level(&self, db: &dyn Db, slot: usize, lattice: &Lattice) -> Level {
        let Slot::Data(data, _) = self.slots[slot] else { return Level::BOTTOM };
        let written = data_type(db, data).inside.iter().filter(|written| !written.is_effect);
        written.fold(Level::BOTTOM, |joined, written| lattice.join(joined, written.level))
    }
}

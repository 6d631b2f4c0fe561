//! One result of a search for flows, before it is put into words.

use sfun_hir::Item;

use crate::diagnostic::{Note, Place};
use crate::leak::path::route::Hop;
use crate::view::View;

/// The constraints between a value and one of its sources or destinations.
pub(super) struct Way<'db> {
    /// The item whose lattice names the levels.
    pub(super) home: Item<'db>,
    /// In the order in which the value takes them.
    pub(super) hops: Vec<Hop<'db>>,
    /// What happens at the end of the way, if no constraint says so.
    pub(super) last_step: Option<Note<Place<'db>>>,
}

/// A step at the name of an item that has state. `opening` is the sentence up to that name.
pub(super) fn state_of<'db>(view: &View<'db>, opening: &str) -> Note<Place<'db>> {
    Note {
        location: view.place(view.body.first_name()),
        message: format!("{opening} `{}`", view.body.name(0)),
    }
}
